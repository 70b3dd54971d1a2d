use crate::actions::prelude::*;
use crate::actions::reply::Written;
use crate::db::Line;
use crate::domain::names::UrlName;
use crate::domain::text::Message;
use crate::letters::{self, Kind};
use crate::rules::changes::Mail;
use crate::rules::quota::REQUEST_NOTICES;
use crate::store::genies::{self, Named};
use crate::store::quotas;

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

pub async fn request_access(
    cx: &Context<'_>,
    params: &RequestAccess,
) -> Result<Written<Requested>> {
    let named = Named {
        id: params.id,
        url_name: params.url_name.as_ref().map(UrlName::as_str),
        token: None,
    };
    if named.id.is_none() && named.url_name.is_none() {
        return Err(Error::invalid("Name the Genie with `id` or `url_name`."));
    }
    // All who ask for one Genie wait for its lock, whoever they are.
    let line = named.id.map_or(Line::of(named.url_name), |id| Line::of(Some(id)));
    cx.write_in(line, async |tx| ask(cx, tx, named, params).await).await
}

async fn ask(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    named: Named<'_>,
    params: &RequestAccess,
) -> Result<Requested> {
    let askers_address = async {
        match (&params.email, cx.caller.signed_in()) {
            (None, Some(id)) => {
                Ok(profiles::hold(tx.conn, id).await?.and_then(|profile| profile.email))
            }
            (given, _) => Ok(given.clone()),
        }
    };
    let (email, genie) = try_join!(askers_address, genies::lock(tx.conn, named))?;
    let genie = genie.ok_or_else(Error::no_genie)?;
    if genie.is_public {
        return Err(Error::invalid(
            "This Genie is public, so it needs no request. Open it directly.",
        ));
    }
    let email = email.ok_or_else(|| {
        Error::invalid("`email` is required, unless the visitor is signed in and has an address.")
    })?;
    let (is_repeat, owner, notices, now) = try_join!(
        store::requests::is_pending(tx.conn, genie.id, &email),
        profiles::find(tx.conn, genie.owner_id),
        quotas::lock(tx.conn, REQUEST_NOTICES, genie.id.0),
        clock::now(tx.conn),
    )?;
    if is_repeat {
        return Ok(REQUESTED);
    }

    let message = params.message.as_ref().map(Message::as_str);
    let mut changes = Changes::default();
    changes.add_request(genie.id, email.clone(), message.map(str::to_owned), now);
    if let Some(to) = owner.and_then(|owner| owner.email)
        && notices.spend(tx, 1, now)?.is_none()
    {
        let letter = letters::request_notice(
            &email,
            &genie.name,
            message,
            cx.services.links.tab_of(genie.id, "requests"),
        );
        changes.mail.push(Mail {
            genie: Some(genie.id),
            kind: Kind::RequestNotice,
            to,
            about: Some(email),
            letter,
        });
    }
    tx.store(changes)?;
    Ok(REQUESTED)
}
