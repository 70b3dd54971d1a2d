//! Serves `/.genie/link`, which describes a share link to the visitor's page before it is redeemed:
//! the email domains that it is limited to, and the URL of the Genie's `/.genie/` page. This module
//! also decides whether a link may replace the access that a browser already has.

use actix_web::http::header::CACHE_CONTROL;
use actix_web::web::{Data, Payload};
use actix_web::{HttpRequest, HttpResponse};
use futures_util::try_join;
use serde::Deserialize;
use serde_json::json;

use super::Forwarded;
use crate::db::{Conn, Queue};
use crate::domain::error::{Error, Reason, Result};
use crate::domain::ids::GenieId;
use crate::domain::links::is_guard_page;
use crate::domain::secret::Secret;
use crate::guard::decision::Admitted;
use crate::http::endpoint;
use crate::http::observe::Call;
use crate::http::shared::Shared;
use crate::records::{Link, LinkState};
use crate::rules::budgets::LimitName;
use crate::services::Services;
use crate::store::genies::{self, Named};
use crate::store::{grants, tallies};

#[derive(Deserialize)]
struct LinkParams {
    token: Secret,
}

pub async fn describe(
    http: HttpRequest,
    payload: Payload,
    shared: Data<Shared>,
    services: Data<Services>,
) -> HttpResponse {
    let answer = async |body: Vec<u8>, _: &mut Call| {
        let request = Forwarded::read(&http, &services).await?;
        let LinkParams { token } = serde_json::from_slice(&body)
            .map_err(|_| Error::invalid("The body must be JSON with a `token`."))?;
        let (id, digest) = (request.genie, token.digest());
        let find = async |conn: &Conn| {
            try_join!(genies::find(conn, Named::by_id(id)), grants::with_token(conn, Some(&digest)))
        };
        let (genie, link) = services.db.run(Queue::None, find).await?;
        let found = genie.zip(link).filter(|(_, link)| link.grant.agent_id == id);
        let (genie, link) = found.ok_or_else(|| Error::private(Reason::Invalid))?;
        let gives_more = match request.admitted(&services).await? {
            Some(admitted) => gives_more(&services, id, &admitted, &token).await?,
            None => false,
        };
        Ok(HttpResponse::Ok().insert_header((CACHE_CONTROL, "no-store")).json(json!({
            "domains": link.grant.domains,
            "gives_more": gives_more,
            "guard_page": genie.url.filter(|url| is_guard_page(url)),
        })))
    };
    endpoint::with_body(&http, payload, &shared, answer).await
}

/// Whether the share link with this `token` gives longer access or more usage to a visitor who has
/// access through another link. Only such a link may replace the visitor's access token, because a
/// new token may change the visitor id by which the app knows them.
pub async fn gives_more(
    services: &Services,
    genie: GenieId,
    visitor: &Admitted,
    token: &Secret,
) -> Result<bool> {
    let (digest, person) = (token.digest(), Some(&visitor.visitor.person));
    let find = async |conn: &Conn| {
        try_join!(grants::with_token(conn, Some(&digest)), tallies::find(conn, genie, person))
    };
    let (Some(Link { grant, state, is_personal, .. }), Some(account)) =
        services.db.run(Queue::None, find).await?
    else {
        return Ok(false);
    };
    let is_another_link = visitor.grant_id.is_some_and(|own| own != grant.id);
    let gives_nothing = state == LinkState::Expired || grant.allowance == Some(0);
    if !is_another_link || grant.agent_id != genie || gives_nothing {
        return Ok(false);
    }
    let lasts_longer =
        visitor.expires_at.is_some_and(|own| grant.expires_at.is_none_or(|end| end > own));
    let own_budget = account.budgets().into_iter().find(|budget| !budget.limit.is_shared());
    let has_more_to_spend = own_budget.is_some_and(|own| {
        let is_allowance = own.limit == LimitName::Allowance;
        let is_larger = grant.allowance.map_or(is_allowance, |amount| amount > own.remaining);
        (is_allowance && own.remaining == 0) || (is_personal && is_larger)
    });
    Ok(lasts_longer || has_more_to_spend)
}
