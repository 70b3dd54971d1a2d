use super::{Check, ExplainedVerdict, ReadsAccess};
use crate::actions::prelude::*;
use crate::rules::verdict::Access;
use crate::services::Services;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CheckMany {
    /// The access checks, each with the `check` action's parameters. If the caller isn't permitted
    /// to make one of them, the whole API call fails.
    #[schemars(length(max = 100))]
    checks: Vec<Check>,
}

#[derive(Serialize, JsonSchema)]
pub struct Verdicts {
    /// The result of each access check, in the order requested. An unknown Genie allows nobody.
    results: Vec<ExplainedVerdict>,
}

impl ReadsAccess for CheckMany {
    type Found = Vec<Option<Access>>;

    async fn ask(&self, services: &Services) -> Result<Self::Found> {
        services.reads.checks.verdicts(self.checks.iter().map(Check::question).collect()).await
    }
}

pub async fn check_many(
    cx: &Context<'_>,
    params: &CheckMany,
    found: Vec<Option<Access>>,
) -> Result<Verdicts> {
    let verdict = |(check, found): (&Check, Option<_>)| {
        let verdict = check.verdict(cx.caller, found.as_ref())?.unwrap_or_default();
        Ok(check.explain(cx.caller, verdict))
    };
    Ok(Verdicts { results: params.checks.iter().zip(found).map(verdict).collect::<Result<_>>()? })
}
