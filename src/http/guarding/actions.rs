//! `/.genie/genie-access`: a visitor's actions on this Genie, and no others.

use actix_web::web::{Data, Payload};
use actix_web::{HttpRequest, HttpResponse};

use super::genie_in_path;
use crate::actions::reply::Reply;
use crate::domain::caller::Caller;
use crate::domain::error::{Error, Result};
use crate::http::envelope::{self, Framing};
use crate::http::observe::Call;
use crate::http::request::Request;
use crate::http::shared::Shared;
use crate::http::{endpoint, headers};
use crate::services::Services;

const OF_VISITORS: [&str; 7] = [
    "get-genie",
    "redeem",
    "request-code",
    "request-access",
    "resend-link",
    "check",
    "get-mail-status",
];

pub async fn call(
    http: HttpRequest,
    payload: Payload,
    shared: Data<Shared>,
    services: Data<Services>,
) -> HttpResponse {
    let answer = async |body, call: &mut Call| {
        let request = endpoint::read(&http, body, &shared, &services).await?;
        let reply = perform(&http, request, &shared, &services, call).await?;
        Ok(envelope::success(reply, Framing::Bare))
    };
    endpoint::with_body(&http, payload, &shared, answer).await
}

/// Credentials are not read: this address is public, while the service's own may not be.
pub async fn perform(
    http: &HttpRequest,
    request: Request,
    shared: &Shared,
    services: &Services,
    call: &mut Call,
) -> Result<Reply> {
    let name = &request.entry().name;
    call.action = Some(name);
    shared.rate_limits.count(http, Ok(&Caller::Visitor))?;
    if !OF_VISITORS.contains(&name.as_str()) {
        let allowed = OF_VISITORS.join(", ");
        return Err(Error::forbidden(format!(
            "A guard takes only a visitor's actions: {allowed}."
        )));
    }
    let request = request.about(genie_in_path(http, services).await?);
    let action = request.into_action(|name| headers::text(http, name))?;
    let visitor = async { Ok(Caller::Visitor.into()) };
    action.perform(services, visitor, headers::idempotency_key(http)?).await
}
