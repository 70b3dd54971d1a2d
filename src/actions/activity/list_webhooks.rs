use crate::actions::prelude::*;
use crate::store::webhooks::Scope;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListWebhooks {
    /// The Genie's id. Without it, the caller's webhooks for all Genies are listed.
    #[schemars(extend("x-needs-value" = true))]
    id: Option<GenieId>,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Serialize, JsonSchema)]
pub struct Webhooks {
    webhooks: Vec<ListedWebhook>,
}

pub async fn list_webhooks(
    cx: &Context<'_>,
    conn: &Conn,
    params: &ListWebhooks,
) -> Result<Listed<Webhooks>> {
    let scope = Scope::named(cx.caller, params.id)?;
    let (webhooks, more) = store::webhooks::list(conn, cx.caller, &scope, params.paging).await?;
    Ok(Listed(Webhooks { webhooks }, more))
}
