//! The API's single endpoint, which runs the operation named in a request's `action` field. It
//! also serves the aliases, such as `/genie-access/create`, whose path names the operation.

use actix_web::body::{BodySize, MessageBody};
use actix_web::http::{ConnectionType, Version};
use actix_web::web::{Data, Payload};
use actix_web::{HttpRequest, HttpResponse};

use super::body::Received;
use super::envelope::{self, Framing};
use super::observe::Call;
use super::request::Request;
use super::shared::Shared;
use super::{body, headers, long_answer, multipart, upload};
use crate::actions::reply::Reply;
use crate::auth::Identified;
use crate::db::deadline;
use crate::dispatch::{Action, Options};
use crate::domain::error::Result;
use crate::services::Services;

pub const PATHS: [(&str, Framing); 4] = [
    ("/genie-access", Framing::Bare),
    ("/functions/v1/genie-access", Framing::Bare),
    ("/v1", Framing::Enveloped),
    ("/v1/genie-access", Framing::Enveloped),
];

/// The name of the last segment in an alias's route pattern, which holds the name of the action.
pub const ACTION_SEGMENT: &str = "action";

pub async fn call(
    http: HttpRequest,
    mut payload: Payload,
    shared: Data<Shared>,
    services: Data<Services>,
) -> HttpResponse {
    let framing = http.app_data().copied().unwrap_or(Framing::Bare);
    let alias = http.match_info().get(ACTION_SEGMENT);
    let (mut call, mut share) = (Call::default(), shared.capacity.share());
    let answered = async {
        let (request, sender) = match body::read(&http, &mut payload, &mut share).await? {
            Received::Whole(body) => {
                share.hold_call()?;
                (read(&http, alias, body, &shared, &services).await?, None)
            }
            Received::Start(start) => {
                let upload = upload::receive(
                    &http,
                    alias,
                    &mut payload,
                    start,
                    &mut share,
                    &shared,
                    &services,
                );
                // The upload's future is boxed, or it would enlarge every request's future.
                Box::pin(upload).await.map(|(request, sender)| (request, Some(sender)))?
            }
        };
        let admin_mode = request.admin_mode;
        let (action, reply) =
            deadline::enforce(perform(&http, request, sender, &shared, &services, &mut call))
                .await?;
        if !long_answer::is_long(&reply) {
            return Ok(envelope::success(reply, framing));
        }
        let (http, its_shared, services) = (http.clone(), shared.clone(), services.clone());
        long_answer::stream(reply, framing, call.profile, &shared, async move |chunk| {
            // The caller is authenticated for each chunk, so a revoked credential ends the stream.
            let identify = its_shared.authenticate(&http, &services, admin_mode);
            let options = Options { idempotency_key: None, chunk: Some(chunk) };
            action.perform(&services, identify, options).await
        })
    };
    let mut response = respond(answered.await, payload, call);
    // nginx proxies with HTTP/1.0 by default. That version has no chunked encoding, so the end of a
    // streamed body is marked by closing the connection.
    if http.version() == Version::HTTP_10 && response.body().size() == BodySize::Stream {
        response.head_mut().no_chunking(true);
        response.head_mut().set_connection_type(ConnectionType::Close);
    }
    response
}

/// Reads the request's body and runs the handler `answer` on it, under size, time and load limits.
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

/// Parses a request's body. `alias` is the name of the action, if the request's path gives one.
pub async fn read(
    http: &HttpRequest,
    alias: Option<&str>,
    body: Vec<u8>,
    shared: &Shared,
    services: &Services,
) -> Result<Request> {
    let body = multipart::as_plain_form(http, body).await;
    body.and_then(|(body, is_form)| Request::read_at(alias, &body, is_form, services.user_ids))
        .or_else(|error| shared.rate_limits.count_visitor(http).and(Err(error)))
}

async fn perform(
    http: &HttpRequest,
    request: Request,
    mut already_identified: Option<Identified>,
    shared: &Shared,
    services: &Services,
    call: &mut Call,
) -> Result<(Action, Reply)> {
    let (entry, admin_mode) = (request.entry(), request.admin_mode);
    call.action = Some(&entry.name);
    // A client that was just rate-limited is authenticated before its action starts, so that
    // refusing it again runs no SQL beyond the authentication.
    if already_identified.is_none() && shared.rate_limits.has_just_refused(http) {
        already_identified = Some(shared.identify(http, services, admin_mode).await?);
    }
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
        Ok((action, idempotency_key)) => {
            let options = Options { idempotency_key, chunk: None };
            action.perform(services, identify, options).await.map(|reply| (action, reply))
        }
        // If the caller may not use this API action, that error replaces the validation error.
        Err(error) => identify.await?.caller.must_be_in(entry.audience).and(Err(error)),
    }
}
