use crate::actions::prelude::*;
use crate::store::webhooks::Scope;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RetryDeliveries {
    /// The Genie's id. Without it, this is about the calls to the caller's webhooks for all Genies.
    #[schemars(extend("x-needs-value" = true))]
    id: Option<GenieId>,
    /// True also retries the pending mails and webhook requests whose last attempt failed.
    failing: Option<bool>,
}

#[derive(Serialize, JsonSchema)]
pub struct RetriedDeliveries {
    /// The number of outgoing mails and webhook requests that had failed and are now queued again.
    retried: usize,
}

pub async fn retry_deliveries(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &RetryDeliveries,
) -> Result<RetriedDeliveries> {
    let scope = Scope::named(cx.caller, params.id)?;
    scope.lock(tx.conn, cx.caller).await?;
    let retried = store::deliveries::retry_failed(tx.conn, &scope, params.failing == Some(true));
    Ok(RetriedDeliveries { retried: retried.await? })
}
