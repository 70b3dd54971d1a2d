//! The one endpoint: bytes, action, answer.

use actix_web::web::{Data, Payload};
use actix_web::{HttpMessage, HttpRequest, HttpResponse};

use super::envelope::{self, Framing};
use super::observe::Call;
use super::request::Request;
use super::{Shared, body, headers};
use crate::access::{Context, Services};
use crate::db::deadline;
use crate::dispatch::reply::Reply;
use crate::domain::caller::Caller;
use crate::domain::error::Result;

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
        deadline::enforce(answer(&http, &body, &shared, &services, &mut call)).await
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
    body: &[u8],
    shared: &Shared,
    services: &Services,
    call: &mut Call,
) -> Result<Reply> {
    let identified = async {
        let is_form = http.content_type().eq_ignore_ascii_case("application/x-www-form-urlencoded");
        let request = Request::read(body, is_form)?;
        call.action = Some(&request.entry().name);
        let presented = headers::presented(http, request.admin_mode)?;
        Ok((request, shared.authenticator.identify(services, &presented).await?))
    };
    let identified: Result<(Request, Caller)> = identified.await;
    shared.rate_limits.count(http, identified.as_ref().map(|(_, caller)| caller))?;
    let (request, caller) = identified?;
    call.profile = caller.id();

    // Before the parameters, so that a caller who may not use an action learns that first.
    caller.must_be_in(request.entry().audience)?;
    let action = request.into_action(headers::text(http, "x-agent-access-token")?)?;
    action
        .perform(&Context { services, caller: &caller }, headers::text(http, "idempotency-key")?)
        .await
}
