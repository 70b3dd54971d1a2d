use crate::access::quota::{REQUEST_NOTICES, Spending};
use crate::access::records::{AccessRequest, Genie};
use crate::access::{locks, people};
use crate::actions::prelude::*;
use crate::domain::email::Email;
use crate::domain::names::UrlName;
use crate::domain::text::Message;
use crate::outbox::mail::letters::{self, Kind};
use crate::outbox::mail::{self, Mail};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RequestAccess {
    /// The Genie. Give this or `url_name`.
    id: Option<GenieId>,
    /// The Genie's name in its links.
    url_name: Option<UrlName>,
    /// Where the link goes on approval. By default, the signed-in visitor's address.
    email: Option<Email>,
    /// A note for the owner.
    message: Option<Message>,
}

pub async fn request_access(tx: &mut Tx<'_>, params: &RequestAccess) -> Result<Requested> {
    locks::hold_addresses(tx.conn).await?;
    let genie = lock_genie(tx, params).await?;
    if genie.is_public {
        return Err(Error::invalid(
            "This Genie is public, so it needs no request. Open it directly.",
        ));
    }
    let email = askers_address(tx, params).await?;

    // A repeat inserts nothing, and is answered like the first.
    let recorded: Option<AccessRequest> = sql("
        INSERT INTO agent_access_requests (agent_id, email, message) VALUES ($1, $2, $3)
        ON CONFLICT DO NOTHING RETURNING *")
    .bind(genie.id)
    .bind(email)
    .bind(params.message.as_ref().map(Message::as_str))
    .get_result(tx.conn)
    .await
    .optional()?;
    if let Some(request) = recorded {
        tx.record(Event::created(EventType::RequestCreated, &request));
        notify_owner(tx, &genie, request).await?;
    }
    Ok(REQUESTED)
}

async fn lock_genie(tx: &mut Tx<'_>, params: &RequestAccess) -> Result<Genie> {
    if params.id.is_none() && params.url_name.is_none() {
        return Err(Error::invalid("Name the Genie with `id` or `url_name`."));
    }
    let genie = sql("
        SELECT * FROM agents
        WHERE id = coalesce($1, (SELECT id FROM agents WHERE url_name = $2))
          AND url_name = coalesce($2, url_name)
        FOR NO KEY UPDATE")
    .bind(params.id)
    .bind(params.url_name.as_ref().map(UrlName::as_str));
    genie.get_result(tx.conn).await.optional()?.ok_or_else(Error::no_genie)
}

async fn askers_address(tx: &mut Tx<'_>, params: &RequestAccess) -> Result<Email> {
    let email = match (&params.email, tx.caller.signed_in()) {
        (None, Some(id)) => people::find(tx.conn, id).await?.and_then(|profile| profile.email),
        (given, _) => given.clone(),
    };
    email.ok_or_else(|| {
        Error::invalid("`email` is required, unless the visitor is signed in and has an address.")
    })
}

async fn notify_owner(tx: &mut Tx<'_>, genie: &Genie, request: AccessRequest) -> Result<()> {
    if let Some(to) = people::find(tx.conn, genie.owner_id).await?.and_then(|owner| owner.email)
        && let Spending::Done = REQUEST_NOTICES.spend(tx.conn, genie.id.0, 1).await?
    {
        let letter = letters::request_notice(
            &request.email,
            &genie.name,
            request.message.as_deref(),
            tx.links.requests_of(genie.id),
        );
        let notice = Mail { to, about: Some(request.email), letter };
        mail::post(tx.conn, tx.keyring, Some(genie.id), Kind::RequestNotice, &[notice]).await?;
    }
    Ok(())
}
