use crate::actions::prelude::*;
use crate::domain::names::UrlName;
use crate::domain::text::Message;
use crate::mail_templates::{self, MailKind};
use crate::rules::changes::Mail;
use crate::rules::quota::REQUEST_NOTICES;
use crate::store::genies::{self, Named};
use crate::store::{quotas, requests};
use std::time::Duration;

/// The most access requests that may be pending for one Genie, so strangers can't fill the disk.
const MOST_PENDING: i32 = 5000;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RequestAccess {
    /// The Genie's id. Give this or `url_name`.
    id: Option<GenieId>,
    /// The name that identifies the Genie in URLs.
    url_name: Option<UrlName>,
    /// The email address to send a share link to on approval. By default, the signed-in user's.
    email: Option<Email>,
    /// A note for the Genie's owner from the person who is asking for access.
    message: Option<Message>,
}

impl RequestAccess {
    /// Requests for access are queued by Genie and not by caller, as each locks the Genie's row.
    pub fn queue(&self, _: &Caller) -> Option<Queue> {
        let url_name = self.url_name.as_ref().map(UrlName::as_str);
        Some(if self.id.is_some() { Queue::of(self.id) } else { Queue::of(url_name) })
    }
}

pub async fn request_access(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &RequestAccess,
) -> Result<Requested> {
    let url_name = params.url_name.as_ref().map(UrlName::as_str);
    let named = Named { id: params.id, url_name, token: None };
    if named.id.is_none() && named.url_name.is_none() {
        return Err(Error::invalid("Name the Genie with `id` or `url_name`."));
    }
    let signed_in = cx.caller.signed_in();
    let askers_address = async {
        let (None, Some(id)) = (&params.email, signed_in) else { return Ok(params.email.clone()) };
        Ok(profiles::hold(tx.conn, id).await?.and_then(|profile| profile.email))
    };
    let (email, genie, inbox) = try_join!(
        askers_address,
        genies::lock(tx.conn, named),
        requests::inbox(tx.conn, named, params.email.as_ref(), signed_in),
    )?;
    let (genie, inbox) = genie.zip(inbox).ok_or_else(Error::no_genie)?;
    if genie.is_public {
        let message = "This Genie is public, so it needs no request. Open it directly.";
        return Err(Error::invalid(message));
    }
    let email = email.ok_or_else(|| {
        Error::invalid("`email` is required, unless the visitor is signed in and has an address.")
    })?;
    // When a Genie has too many pending requests, a repeated request is refused like a new one.
    // Otherwise a success would reveal that this email address has already asked for access.
    let room = room(tx.conn, genie.id, inbox.room).await?;
    if inbox.has_asked || inbox.is_blocked {
        return Ok(REQUESTED);
    }

    let message = params.message.as_ref().map(Message::as_str);
    let mut changes = Changes::default();
    changes.add_request(genie.id, email.clone(), message.map(str::to_owned), inbox.now);
    if let Some(to) = inbox.owners_address
        && quotas::spend(tx.conn, REQUEST_NOTICES, genie.id.0, 1).await?.is_none()
    {
        let console = cx.services.links.tab_of(genie.id, "requests");
        let draft = mail_templates::request_notice(&email, &genie.name, message, console);
        let notice = Mail::of(genie.id, MailKind::RequestNotice, to, draft);
        changes.mail.push(Mail { about: Some(email), ..notice });
    }
    requests::set_room(tx, genie.id, room - 1)?;
    tx.store(changes)?;
    Ok(REQUESTED)
}

/// Returns how many more pending access requests a Genie can take, or an error if none. `stored` is
/// that number as last saved, so the requests are recounted only once it has dropped to 0.
async fn room(conn: &Conn, genie: GenieId, stored: i32) -> Result<i32> {
    if stored > 0 {
        return Ok(stored);
    }
    let room = MOST_PENDING - requests::count_pending(conn, genie, MOST_PENDING).await?;
    let cause = "This Genie's owner has too many requests to answer, so yours was not added.";
    (room > 0).then_some(room).ok_or_else(|| Error::rate_limited(cause, Duration::from_secs(3600)))
}
