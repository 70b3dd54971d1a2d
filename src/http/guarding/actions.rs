//! Serves `/.genie/genie-access`, the part of our API that a proxied app's visitors may call.

use actix_web::web::{Data, Payload};
use actix_web::{HttpRequest, HttpResponse};

use super::genie_in_path;
use crate::actions::reply::Reply;
use crate::dispatch::Options;
use crate::domain::caller::Caller;
use crate::domain::error::{Error, Result};
use crate::http::envelope::{self, Framing};
use crate::http::observe::Call;
use crate::http::request::Request;
use crate::http::shared::Shared;
use crate::http::{endpoint, headers};
use crate::services::Services;

const VISITOR_ACTIONS: [&str; 8] = [
    "get-genie",
    "redeem",
    "request-code",
    "request-access",
    "resend-link",
    "check",
    "balance",
    "get-mail-status",
];

pub async fn call(
    http: HttpRequest,
    payload: Payload,
    shared: Data<Shared>,
    services: Data<Services>,
) -> HttpResponse {
    let answer = async |body, call: &mut Call| {
        let request = endpoint::read(&http, None, body, &shared, &services).await?;
        let reply = perform(&http, request, &shared, &services, call).await?;
        Ok(envelope::success(reply, Framing::Bare))
    };
    endpoint::with_body(&http, payload, &shared, answer).await
}

/// Runs an API action anonymously. Credentials are ignored, because the request came through a
/// public reverse proxy, which must not expose the possibly private API for managing Genies.
pub async fn perform(
    http: &HttpRequest,
    request: Request,
    shared: &Shared,
    services: &Services,
    call: &mut Call,
) -> Result<Reply> {
    let name = &request.entry().name;
    call.action = Some(name);
    shared.rate_limits.count_visitor(http)?;
    if !VISITOR_ACTIONS.contains(&name.as_str()) {
        let allowed = VISITOR_ACTIONS.join(", ");
        let message = format!("A guard takes only a visitor's actions: {allowed}.");
        return Err(Error::forbidden(message));
    }
    let request = request.about(genie_in_path(http, services).await?);
    let action = request.into_action(|name| headers::text(http, name))?;
    let visitor = async { Ok(Caller::Visitor.into()) };
    let options = Options { idempotency_key: headers::idempotency_key(http)?, chunk: None };
    action.perform(services, visitor, options).await
}
