use crate::actions::prelude::*;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RetryDeliveries {
    /// The Genie's id.
    id: GenieId,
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
    let genie = ownership::lock(tx.conn, cx.actor()?, Target::Genie(params.id)).await?;
    let retried = store::deliveries::retry_failed(tx.conn, &genie, params.failing == Some(true));
    Ok(RetriedDeliveries { retried: retried.await? })
}
