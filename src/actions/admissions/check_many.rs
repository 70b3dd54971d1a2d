use super::{Asks, Check, Verdict};
use crate::actions::prelude::*;
use crate::domain::caller::Caller;
use crate::store::verdict::{Question, WaysIn};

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
    fn questions(&self) -> Vec<Question> {
        self.checks.iter().flat_map(Check::questions).collect()
    }
}

pub fn check_many(
    caller: &Caller,
    params: &CheckMany,
    found: Vec<Option<WaysIn>>,
) -> Result<Verdicts> {
    let verdict =
        |(check, found): (&Check, _)| Ok(check.verdict(caller, found)?.unwrap_or_default());
    Ok(Verdicts { results: params.checks.iter().zip(found).map(verdict).collect::<Result<_>>()? })
}
