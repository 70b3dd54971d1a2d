use super::{DELIVERY_COLUMNS, Delivery};
use crate::actions::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct RetriedDelivery {
    delivery: Delivery,
}

pub async fn retry_delivery(tx: &mut Tx<'_>, params: &ByRowId) -> Result<RetriedDelivery> {
    own(tx, Thing::Delivery(params.id)).await?;
    // The lease stays, so a job that is being sent right now isn't sent twice.
    let retry = sql(format!(
        "
        WITH retried AS (
            UPDATE deliveries
            SET state = 'pending', finished_at = NULL, next_attempt_at = now(),
                attempts = CASE WHEN state = 'failed' THEN 0 ELSE attempts END
            WHERE id = $1 AND state <> 'delivered'
            RETURNING *
        ), enabled AS (
            UPDATE webhooks SET disabled = false WHERE id = (SELECT webhook_id FROM retried)
        )
        SELECT {DELIVERY_COLUMNS} FROM retried"
    ));
    let delivery = retry.bind(params.id.0).get_result(tx.conn).await.optional()?;
    let delivery = delivery.ok_or_else(|| {
        Error::invalid("This has been delivered already. To mail a link again, use `invite`.")
    })?;
    Ok(RetriedDelivery { delivery })
}
