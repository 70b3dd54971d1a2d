use super::{Check, Verdict};
use crate::actions::prelude::*;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CheckMany {
    /// Each is what `check` takes. One that the caller may not ask fails the whole call.
    #[schemars(length(max = 100))]
    checks: Vec<Check>,
}

#[derive(Serialize, JsonSchema)]
pub struct Verdicts {
    /// In the order asked. A Genie that doesn't exist allows nobody.
    results: Vec<Verdict>,
}

pub async fn check_many(cx: &Context<'_>, params: &CheckMany) -> Result<Verdicts> {
    let questions = params.checks.iter().map(|check| check.question(cx.caller));
    let standings = cx.services.verdicts.ask_all(questions.collect::<Result<_>>()?).await?;
    let results = params.checks.iter().zip(standings).map(|(check, standing)| match standing {
        Some(standing) => check.verdict(cx.caller, standing),
        None => Ok(Verdict::default()),
    });
    Ok(Verdicts { results: results.collect::<Result<_>>()? })
}
