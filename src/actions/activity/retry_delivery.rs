use crate::actions::prelude::*;
use crate::store::deliveries::Retried;
use crate::store::webhooks::Scope;

#[derive(Serialize, JsonSchema)]
pub struct QueuedDelivery {
    pub(super) delivery: Delivery,
}

pub async fn retry_delivery(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &ByRowId,
) -> Result<QueuedDelivery> {
    Scope::lock_of(tx.conn, cx.caller, Target::Delivery(params.id)).await?;
    match store::deliveries::retry(tx.conn, params.id).await? {
        Retried::Queued(delivery) => Ok(QueuedDelivery { delivery }),
        Retried::AlreadyDelivered => Err(Error::invalid(
            "This has been delivered already. To mail a link again, use `invite`.",
        )),
        Retried::LinkExpired => Err(Error::invalid(
            "The link in this mail has expired. To mail one that works, use `invite`.",
        )),
    }
}
