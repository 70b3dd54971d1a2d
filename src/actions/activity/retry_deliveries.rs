use crate::actions::prelude::*;
use crate::store::activity;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RetryDeliveries {
    /// The Genie.
    id: GenieId,
}

#[derive(Serialize, JsonSchema)]
pub struct RetriedDeliveries {
    /// How many had failed, and are pending again.
    retried: usize,
}

pub async fn retry_deliveries(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &RetryDeliveries,
) -> Result<RetriedDeliveries> {
    let genie = ownership::lock(tx.conn, cx.actor()?, Target::Genie(params.id)).await?;
    Ok(RetriedDeliveries { retried: activity::retry_failed(tx.conn, &genie).await? })
}
