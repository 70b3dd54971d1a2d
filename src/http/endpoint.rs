//! The one endpoint: bytes, action, answer.

use actix_web::web::{Data, Payload};
use actix_web::{HttpRequest, HttpResponse};

use super::envelope::{self, Framing};
use super::observe::Call;
use super::request::Request;
use super::shared::Shared;
use super::{body, headers, multipart};
use crate::actions::reply::Reply;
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
    let (mut call, mut share) = (Call::default(), shared.capacity.share());
    let answered = async {
        let body = body::read(&http, &mut payload, &mut share).await?;
        share.hold_call()?;
        deadline::enforce(answer(&http, body, &shared, &services, &mut call)).await
    };
    let mut response = match answered.await {
        Ok(reply) => envelope::success(reply, http.app_data().copied().unwrap_or(Framing::Bare)),
        Err(error) => body::hang_up_if_unread(envelope::failure(error), payload),
    };
    response.extensions_mut().insert(call);
    response
}

async fn answer(
    http: &HttpRequest,
    body: Vec<u8>,
    shared: &Shared,
    services: &Services,
    call: &mut Call,
) -> Result<Reply> {
    let body = multipart::as_plain_form(http, body).await;
    let request =
        match body.and_then(|(body, is_form)| Request::read(&body, is_form, services.user_ids)) {
            Ok(request) => request,
            Err(error) => return shared.rate_limits.count(http, Err(&error)).and(Err(error)),
        };
    let (entry, admin_mode) = (request.entry(), request.admin_mode);
    call.action = Some(&entry.name);
    let identify = async {
        let identified = shared.identify(http, services, admin_mode).await?;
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
