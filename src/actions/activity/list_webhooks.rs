use super::Webhook;
use crate::access::listing::Listing;
use crate::actions::prelude::*;
use crate::domain::paging::More;

#[derive(Serialize, JsonSchema)]
pub struct Webhooks {
    webhooks: Vec<ListedWebhook>,
    #[serde(flatten)]
    more: More,
}

#[derive(Serialize, JsonSchema, QueryableByName)]
#[diesel(table_name = webhooks)]
struct ListedWebhook {
    #[serde(flatten)]
    #[diesel(embed)]
    webhook: Webhook,
    /// It answered 410 Gone, and gets nothing until one of its deliveries is retried.
    disabled: bool,
}

pub async fn list_webhooks(cx: &Context<'_>, params: &ListByGenie) -> Result<Webhooks> {
    let rows = "SELECT seq AS position, id, url, types, disabled FROM webhooks WHERE agent_id = $1";
    let (webhooks, more) =
        Listing::of(cx, Thing::Genie(params.id), params.window(), rows)?.load().await?;
    Ok(Webhooks { webhooks, more })
}
