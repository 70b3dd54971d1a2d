use crate::actions::prelude::*;
use crate::domain::names::WebUrl;
use crate::domain::secret::Secret;
use crate::outbox::webhook;
use crate::store::webhooks::{self, Scope};

const MOST_WEBHOOKS: usize = 20;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CreateWebhook {
    /// The Genie's id. Without it, the webhook is for all of the caller's Genies, present and
    /// future. For the service key alone, that is every Genie.
    #[schemars(extend("x-needs-value" = true))]
    id: Option<GenieId>,
    /// The URL to post the events to.
    url: WebUrl,
    /// The types of event to send. By default, all.
    #[schemars(length(min = 1, max = 100))]
    types: Option<Vec<EventType>>,
}

impl CreateWebhook {
    /// Refuses a webhook that would silently get fewer events than its maker asks for.
    fn require_deliverable(&self, caller: &Caller) -> Result<()> {
        let wants_deletion = self.types.iter().flatten().any(|it| *it == EventType::GenieDeleted);
        match self.id {
            Some(_) if wants_deletion => Err(Error::invalid(
                "`types` can't hold `genie.deleted`, as a Genie's webhooks are deleted with it. \
                 Leave out `id` to make a webhook for all of your Genies.",
            )),
            None if caller.actor().is_ok_and(|actor| actor.manager().is_none()) => {
                Err(Error::invalid(
                    "`adminMode` can't make a webhook for everyone's Genies. Use the service key \
                     for that, or leave out `adminMode` for your own Genies.",
                ))
            }
            _ => Ok(()),
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct NewWebhook {
    webhook: WebhookWithSecret,
}

#[derive(Serialize, JsonSchema)]
struct WebhookWithSecret {
    #[serde(flatten)]
    webhook: Webhook,
    /// The secret for verifying the signatures of webhook requests. Only this response shows it.
    secret: Secret,
}

pub async fn create_webhook(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &CreateWebhook,
) -> Result<Created<NewWebhook>> {
    params.require_deliverable(cx.caller)?;
    let scope = Scope::named(cx.caller, params.id)?;
    let ((), (), held) = try_join!(
        hold_subscriber(cx, tx.conn, &scope),
        scope.lock(tx.conn, cx.caller),
        webhooks::ids(tx.conn, &scope)
    )?;
    if held.len() >= MOST_WEBHOOKS {
        let whose = if params.id.is_some() { "A Genie" } else { "For all Genies, a caller" };
        return Err(Error::invalid(format!(
            "{whose} may have {MOST_WEBHOOKS} webhooks. Remove one with `delete-webhook` first."
        )));
    }

    let types = params.types.as_ref().map(|types| types.iter().map(|it| Some(it.name())).collect());
    let webhook = Webhook { id: Uuid::new_v4(), url: params.url.to_string(), types };
    let secret = webhook::new_secret();
    webhooks::add(tx, &scope, &webhook, &secret)?;
    Ok(Created(NewWebhook { webhook: WebhookWithSecret { webhook, secret } }))
}

/// Holds the profile that makes a webhook for all of its Genies, so that erasing the profile can't
/// overlook the webhook. A profile that can have no Genie is refused, as any visitor could
/// otherwise have the service call URLs.
async fn hold_subscriber(cx: &Context<'_>, conn: &Conn, scope: &Scope) -> Result<()> {
    let (Scope::Subscriber(_), Ok(actor)) = (scope, cx.actor()) else { return Ok(()) };
    let (profile, is_owner) =
        try_join!(profiles::hold(conn, actor.id), store::genies::any_owned_by(conn, actor.id))?;
    match profile.is_some() && (is_owner || actor.role.may_make_genies()) {
        true => Ok(()),
        false => {
            Err(Error::forbidden("Only someone who owns or may make Genies can have a webhook."))
        }
    }
}
