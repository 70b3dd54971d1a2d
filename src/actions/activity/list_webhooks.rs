use crate::actions::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct Webhooks {
    webhooks: Vec<ListedWebhook>,
}

pub async fn list_webhooks(
    cx: &Context<'_>,
    conn: &Conn,
    params: &ListByGenie,
) -> Result<Listed<Webhooks>> {
    let Page { rows, more, .. } =
        store::webhooks::list(cx.listing(conn, params.paging)?, params.id).await?;
    Ok(Listed(Webhooks { webhooks: rows }, more))
}
