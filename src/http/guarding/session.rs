//! Serves `/.genie/session`, which sets, checks and clears the cookie with a visitor's access
//! token. No response body holds the token, as the proxied app's scripts can call this path too.

use actix_web::http::header::{CACHE_CONTROL, SET_COOKIE};
use actix_web::web::{Data, Payload};
use actix_web::{HttpRequest, HttpResponse};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Forwarded, actions, link};
use crate::db::{Conn, Queue};
use crate::domain::budget::Unit;
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::secret::{Secret, is_generated};
use crate::domain::time::Timestamp;
use crate::guard::decision::{self, Admitted};
use crate::guard::{headers, relay};
use crate::http::observe::Call;
use crate::http::request::Request;
use crate::http::shared::Shared;
use crate::http::{endpoint, envelope};
use crate::rules::budgets::{Judgement, LimitName};
use crate::services::Services;
use crate::store::tallies;

#[derive(Deserialize)]
struct SessionParams {
    token: Option<Secret>,
    pass: Option<Secret>,
    email: Option<String>,
    code: Option<String>,
}

#[derive(Serialize)]
struct Balance {
    remaining: Option<i64>,
    resets_at: Option<Timestamp>,
    reason: Option<LimitName>,
    unit: Unit,
}

pub async fn show(http: HttpRequest, services: Data<Services>) -> HttpResponse {
    let show = async {
        let request = Forwarded::read(&http, &services).await?;
        let admitted = request.admitted(&services).await?;
        let balance = match &admitted {
            Some(admitted) => balance(&services, request.genie, admitted).await.ok(),
            None => None,
        };
        let answer = json!({
            "balance": balance,
            "allowed": admitted.is_some(),
            "expires_at": admitted.and_then(|admitted| admitted.expires_at),
            "has_cookie": in_cookie(&request).is_some(),
            "is_api": headers::text(&request.headers, relay::BASE_PATH).is_some_and(|it| !it.is_empty()),
            "public_origin": request.headers.get(relay::FIXED_ORIGIN).map(|_| request.origin.to_string()),
        });
        Ok(HttpResponse::Ok().insert_header((CACHE_CONTROL, "no-store")).json(answer))
    };
    show.await.unwrap_or_else(envelope::failure)
}

/// Sets the visitor's cookie from a share link's `token` or an access token (`pass`). A browser
/// that already has access keeps its cookie, as otherwise any share link could switch it to another
/// identity. The exception is a link that gives longer access or more usage, such as the link that
/// is mailed when the owner approves the visitor's request.
pub async fn start(
    http: HttpRequest,
    payload: Payload,
    shared: Data<Shared>,
    services: Data<Services>,
) -> HttpResponse {
    let answer = async |body: Vec<u8>, call: &mut Call| {
        let request = from_own_page(&http, &services).await?;
        let SessionParams { token, mut pass, email, code } = serde_json::from_slice(&body)
            .map_err(|_| Error::invalid("The body must be JSON with a `token` or a `pass`."))?;
        if let Some(admitted @ Admitted { pass: Some(own), .. }) =
            &request.admitted(&services).await?
        {
            let gives_more = match &token {
                Some(token) => link::gives_more(&services, request.genie, admitted, token).await?,
                None => false,
            };
            if !gives_more {
                return Ok(setting_cookie(&request, Some(own)));
            }
            pass = Some(own.clone());
        }
        let redeem =
            json!({"action": "redeem", "token": token, "pass": pass, "email": email, "code": code});
        let redeem = Request::read(redeem.to_string().as_bytes(), false, services.user_ids)?;
        let reply = actions::perform(&http, redeem, &shared, &services, call).await?;

        // A public Genie may issue no access token, so a random cookie tells its visitors apart.
        let given = serde_json::from_slice::<SessionParams>(&reply.json)?.pass;
        let kept = given.or_else(|| in_cookie(&request)).unwrap_or_else(Secret::generate);
        Ok(setting_cookie(&request, Some(&kept)))
    };
    endpoint::with_body(&http, payload, &shared, answer).await
}

pub async fn end(http: HttpRequest, services: Data<Services>) -> HttpResponse {
    let request = from_own_page(&http, &services).await;
    request.map_or_else(envelope::failure, |request| setting_cookie(&request, None))
}

/// Returns how many messages or tokens a visitor with access may still use, as the `balance` API
/// action does.
async fn balance(services: &Services, genie: GenieId, admitted: &Admitted) -> Result<Balance> {
    let find = async |conn: &Conn| tallies::find(conn, genie, Some(&admitted.visitor.person)).await;
    let account = services.db.run(Queue::None, find).await?.ok_or_else(Error::no_genie)?;
    let Judgement { refused_by, remaining, resets_at, .. } =
        account.balance(admitted.is_owner).ok_or_else(decision::no_access)?;
    let (reason, unit) = (refused_by.map(|budget| budget.limit), account.limits.unit);
    Ok(Balance { remaining, resets_at, reason, unit })
}

async fn from_own_page(http: &HttpRequest, services: &Services) -> Result<Forwarded> {
    let request = Forwarded::read(http, services).await?;
    if !request.app_request().is_from_own_origin() {
        return Err(decision::foreign_origin(&request.origin));
    }
    Ok(request)
}

fn in_cookie(request: &Forwarded) -> Option<Secret> {
    let cookie = request.app_request().cookie();
    let pass = cookie.values(&request.headers).find(|pass| is_generated(pass))?;
    Some(pass.to_owned().into())
}

fn setting_cookie(request: &Forwarded, pass: Option<&Secret>) -> HttpResponse {
    HttpResponse::Ok()
        .insert_header((SET_COOKIE, request.app_request().cookie().set_to(pass)))
        .insert_header((CACHE_CONTROL, "no-store"))
        .json(json!({}))
}
