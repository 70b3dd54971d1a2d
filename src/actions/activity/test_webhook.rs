use super::QueuedDelivery;
use crate::actions::prelude::*;
use crate::store::webhooks::Scope;

pub async fn test_webhook(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &ByUuid,
) -> Result<QueuedDelivery> {
    let scope = Scope::lock_of(tx.conn, cx.caller, Target::Webhook(params.id)).await?;
    Ok(QueuedDelivery { delivery: store::webhooks::test(tx, &scope, params.id).await? })
}
