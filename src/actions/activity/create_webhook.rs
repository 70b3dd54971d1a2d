use super::Webhook;
use crate::actions::prelude::*;
use crate::domain::names::WebUrl;
use crate::domain::secret::Secret;
use crate::outbox::webhook;

const MOST_WEBHOOKS: i64 = 20;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CreateWebhook {
    /// The Genie.
    id: GenieId,
    /// Where to post its events.
    url: WebUrl,
    /// The types of event to send. By default, all.
    #[schemars(length(min = 1, max = 100))]
    types: Option<Vec<EventType>>,
}

#[derive(Serialize, JsonSchema)]
pub struct NewWebhook {
    webhook: WebhookWithSecret,
}

#[derive(Serialize, JsonSchema)]
struct WebhookWithSecret {
    #[serde(flatten)]
    webhook: Webhook,
    /// Verifies the signatures. Shown only this once.
    secret: Secret,
}

pub async fn create_webhook(
    tx: &mut Tx<'_>,
    params: &CreateWebhook,
) -> Result<Created<NewWebhook>> {
    let genie = own(tx, Thing::Genie(params.id)).await?;
    let held: i64 =
        webhooks::table.filter(webhooks::agent_id.eq(genie.id)).count().get_result(tx.conn).await?;
    if held >= MOST_WEBHOOKS {
        return Err(Error::invalid(format!(
            "A Genie may have {MOST_WEBHOOKS} webhooks. Remove one with `delete-webhook` first."
        )));
    }

    let secret = webhook::new_secret();
    let types: Option<Vec<String>> = serde_json::from_value(serde_json::to_value(&params.types)?)?;
    let webhook = sql("INSERT INTO webhooks (agent_id, url, types, secret_sealed)
                       VALUES ($1, $2, $3, $4) RETURNING *")
    .bind(genie.id)
    .bind(params.url.as_str())
    .bind(types)
    .bind(tx.keyring.seal(secret.expose())?)
    .get_result(tx.conn)
    .await?;
    Ok(Created(NewWebhook { webhook: WebhookWithSecret { webhook, secret } }))
}
