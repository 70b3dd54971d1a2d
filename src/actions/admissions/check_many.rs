use super::{Asks, Check, Verdict};
use crate::actions::prelude::*;
use crate::services::Services;
use crate::store::verdict::WaysIn;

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

impl Asks for CheckMany {
    type Found = Vec<Option<WaysIn>>;

    async fn ask(&self, services: &Services) -> Result<Self::Found> {
        services.reads.ask_all(self.checks.iter().map(Check::question).collect()).await
    }
}

pub async fn check_many(
    cx: &Context<'_>,
    params: &CheckMany,
    found: Vec<Option<WaysIn>>,
) -> Result<Verdicts> {
    let verdict =
        |(check, found): (&Check, _)| Ok(check.verdict(cx.caller, found)?.unwrap_or_default());
    Ok(Verdicts { results: params.checks.iter().zip(found).map(verdict).collect::<Result<_>>()? })
}
