use crate::actions::prelude::*;
use crate::rules::moving_in::{
    Export, ExportedGrant, ExportedRequest, ExportedUser, ImportCounts, Plan, SkippedRow,
};
use crate::store::moving_in;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Import {
    /// The id of the Genie that gets the rows.
    id: GenieId,
    /// Share links, as the `list` action gives them.
    #[schemars(length(max = 1000))]
    grants: Option<Vec<ExportedGrant>>,
    /// Users with direct access, as the `all` action gives them.
    #[schemars(length(max = 1000))]
    users: Option<Vec<ExportedUser>>,
    /// Requests for access, as the `requests` action gives them.
    #[schemars(length(max = 1000))]
    requests: Option<Vec<ExportedRequest>>,
}

#[derive(Serialize, JsonSchema)]
pub struct Imported {
    imported: ImportCounts,
    /// The rows that were left out, each with the reason.
    skipped: Vec<SkippedRow>,
}

impl Import {
    /// All imports share one queue for database connections, so that however many run at once, and
    /// to however many Genies, they leave most connections to other API calls.
    pub fn queue(&self, _: &Caller) -> Option<Queue> {
        Some(Queue::rarely_slow("imports"))
    }
}

pub async fn import(_: &Context<'_>, tx: &mut Tx<'_>, params: &Import) -> Result<Imported> {
    let export = Export {
        users: params.users.as_deref().unwrap_or_default(),
        grants: params.grants.as_deref().unwrap_or_default(),
        requests: params.requests.as_deref().unwrap_or_default(),
    };
    let (destination, facts) = moving_in::lock(tx.conn, params.id, export).await?;
    let plan = Plan::of(export, &facts, destination.to)?;

    let (mut roster, mut others) = moving_in::make_profiles_and_load(tx, params.id, &plan).await?;
    plan.apply(&mut roster)?;
    others.iter_mut().try_for_each(|other| plan.bind_invitations(other))?;
    moving_in::store(tx, &destination, &plan, (roster.changes, Changes::of(others)))?;
    Ok(Imported { imported: plan.counts(), skipped: plan.skipped })
}
