//! One log line and one count for each request, under an id that its response carries too.
//! Paths and bodies stay out of it, because a client may have put a secret there.

use std::time::Instant;

use actix_web::body::MessageBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::header::{HeaderName, HeaderValue};
use actix_web::middleware::Next;
use actix_web::web::Data;
use tracing::field::display;
use tracing::{error, info};
use uuid::Uuid;

use super::envelope::{self, Outcome};
use super::shared::Shared;
use crate::domain::error::Error;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// What the endpoint learned about a request.
#[derive(Clone, Copy, Default)]
pub struct Call {
    pub action: Option<&'static str>,
    pub profile: Option<Uuid>,
}

pub async fn request(
    request: ServiceRequest,
    next: Next<impl MessageBody + 'static>,
) -> actix_web::Result<ServiceResponse<impl MessageBody>> {
    let started = Instant::now();
    let request_id = Uuid::new_v4().to_string();
    let mut response = next.call(request).await?.map_into_boxed_body();
    // The framework's own refusals, such as of a preflight, get the envelope too.
    if let Some(refusal) = response.response().error().map(ToString::to_string) {
        response = response.into_response(envelope::failure(Error::invalid(format!("{refusal}."))));
    }
    note(&response, &request_id, started);
    response.headers_mut().insert(REQUEST_ID, HeaderValue::try_from(request_id)?);
    Ok(response)
}

fn note<B>(response: &ServiceResponse<B>, request_id: &str, started: Instant) {
    let extensions = response.response().extensions();
    let Call { action, profile } = extensions.get().copied().unwrap_or_default();
    let outcome = extensions.get::<Outcome>();
    let route = action.is_none().then(|| response.request().match_pattern()).flatten();
    let profile = profile.map(display);
    let status = response.status().as_u16();
    let code = outcome.map(|outcome| outcome.code.name());
    let took = started.elapsed();
    if let Some(shared) =
        response.request().app_data::<Data<Shared>>().filter(|_| extensions.contains::<Call>())
    {
        shared.counters.count(action, outcome.map(|outcome| outcome.code), took);
    }
    let micros = u64::try_from(took.as_micros()).unwrap_or(u64::MAX);
    match outcome.and_then(|outcome| outcome.cause.as_deref()) {
        Some(cause) => {
            error!(request_id, action, route, profile, status, code, micros, cause, "request")
        }
        None => info!(request_id, action, route, profile, status, code, micros, "request"),
    }
}
