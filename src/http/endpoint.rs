//! The one endpoint: bytes, action, answer.

use actix_web::web::{Data, Payload};
use actix_web::{HttpRequest, HttpResponse};

use super::body::Received;
use super::envelope::{self, Framing};
use super::observe::Call;
use super::request::Request;
use super::shared::Shared;
use super::{body, headers, multipart, upload};
use crate::actions::reply::Reply;
use crate::auth::Identified;
use crate::db::deadline;
use crate::domain::error::Result;
use crate::services::Services;

pub const PATHS: [(&str, Framing); 4] = [
    ("/genie-access", Framing::Bare),
    ("/functions/v1/genie-access", Framing::Bare),
    ("/v1", Framing::Enveloped),
    ("/v1/genie-access", Framing::Enveloped),
];

pub async fn call(
    http: HttpRequest,
    mut payload: Payload,
    shared: Data<Shared>,
    services: Data<Services>,
) -> HttpResponse {
    let framing = http.app_data().copied().unwrap_or(Framing::Bare);
    let (mut call, mut share) = (Call::default(), shared.capacity.share());
    let answered = async {
        let reply = match body::read(&http, &mut payload, &mut share).await? {
            Received::Whole(body) => {
                share.hold_call()?;
                deadline::enforce(async {
                    let request = read(&http, body, &shared, &services).await?;
                    perform(&http, request, None, &shared, &services, &mut call).await
                })
                .await?
            }
            Received::Start(start) => {
                let upload =
                    upload::receive(&http, &mut payload, start, &mut share, &shared, &services);
                // Boxed, or every call would carry its state.
                let (request, sender) = Box::pin(upload).await?;
                deadline::enforce(perform(
                    &http,
                    request,
                    Some(sender),
                    &shared,
                    &services,
                    &mut call,
                ))
                .await?
            }
        };
        Ok(envelope::success(reply, framing))
    };
    respond(answered.await, payload, call)
}

/// Gives `answer` the body, within the limits on a call's size and time, and on calls in flight.
pub async fn with_body(
    http: &HttpRequest,
    mut payload: Payload,
    shared: &Shared,
    answer: impl AsyncFnOnce(Vec<u8>, &mut Call) -> Result<HttpResponse>,
) -> HttpResponse {
    let (mut call, mut share) = (Call::default(), shared.capacity.share());
    let answered = async {
        let Received::Whole(body) = body::read(http, &mut payload, &mut share).await? else {
            return Err(body::too_large());
        };
        share.hold_call()?;
        deadline::enforce(answer(body, &mut call)).await
    };
    respond(answered.await, payload, call)
}

fn respond(answered: Result<HttpResponse>, payload: Payload, call: Call) -> HttpResponse {
    let mut response =
        answered.unwrap_or_else(|error| body::hang_up_if_unread(envelope::failure(error), payload));
    response.extensions_mut().insert(call);
    response
}

pub async fn read(
    http: &HttpRequest,
    body: Vec<u8>,
    shared: &Shared,
    services: &Services,
) -> Result<Request> {
    let body = multipart::as_plain_form(http, body).await;
    body.and_then(|(body, is_form)| Request::read(&body, is_form, services.user_ids))
        .or_else(|error| shared.rate_limits.count(http, Err(&error)).and(Err(error)))
}

async fn perform(
    http: &HttpRequest,
    request: Request,
    already_identified: Option<Identified>,
    shared: &Shared,
    services: &Services,
    call: &mut Call,
) -> Result<Reply> {
    let (entry, admin_mode) = (request.entry(), request.admin_mode);
    call.action = Some(&entry.name);
    let identify = async {
        let identified = match already_identified {
            Some(identified) => identified,
            None => shared.identify(http, services, admin_mode).await?,
        };
        call.profile = identified.caller.id();
        Ok(identified)
    };

    let action = request.into_action(|name| headers::text(http, name));
    match action.and_then(|action| Ok((action, headers::idempotency_key(http)?))) {
        Ok((action, key)) => action.perform(services, identify, key).await,
        // A caller who may not use an action learns that before what is wrong with its parameters.
        Err(error) => identify.await?.caller.must_be_in(entry.audience).and(Err(error)),
    }
}
