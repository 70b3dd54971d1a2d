use crate::actions::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct Webhooks {
    webhooks: Vec<ListedWebhook>,
    #[serde(flatten)]
    more: More,
}

#[derive(Serialize, JsonSchema)]
struct ListedWebhook {
    #[serde(flatten)]
    webhook: Webhook,
    #[serde(flatten)]
    health: WebhookHealth,
}

pub async fn list_webhooks(cx: &Context<'_>, params: &ListByGenie) -> Result<Webhooks> {
    let Page { rows, more, .. } = cx
        .list(params.paging, async |listing| {
            store::activity::list_webhooks(listing, params.id).await
        })
        .await?;
    let webhooks = rows.into_iter().map(|(webhook, health)| ListedWebhook { webhook, health });
    Ok(Webhooks { webhooks: webhooks.collect(), more })
}
