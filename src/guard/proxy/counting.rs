//! Works out how many chat messages a guest's request to an app, an MCP server or a chat UI counts
//! as, charges those against the Genie's limits, and forwards the request.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use hyper::body::{Body, Bytes};
use hyper::header::{self, HeaderValue};
use hyper::http::request::Parts;
use hyper::{Request, StatusCode};
use serde_json::value::RawValue;
use tokio::time::Instant;

use super::bill::Bill;
use super::body::ProxiedBody;
use super::forwarding::{Answer, Forwarding, with_body};
use super::reading::{self, MAX_CALL_BYTES, MAX_MESSAGE_BYTES};
use crate::domain::error::Result;
use crate::guard::json::{self, Object};
use crate::guard::model::call::Answers;
use crate::guard::model::endpoint::Endpoint;
use crate::guard::over_limit::OverLimit;
use crate::guard::{answers, gradio, headers, mcp};

/// A Gradio app's config is cached this long, as the page sends several other requests along with
/// each chat message, and the config may be needed to classify each of them.
const GRADIO_CONFIG_LIFETIME: Duration = Duration::from_secs(5);

/// The Gradio app's config that was fetched last, with its URL path and the time of fetching it.
pub type GradioConfig = RefCell<Option<(String, Instant, Rc<gradio::Config>)>>;

/// Counts a request as this many chat messages and forwards it, or responds with 429 if they would
/// exceed a limit.
pub async fn forward(
    forwarding: &Forwarding<'_>,
    request: Request<ProxiedBody>,
    messages: i64,
) -> Result<Answer> {
    let answered = try_forward(forwarding, request, messages).await?;
    Ok(answered.unwrap_or_else(|over| forwarding.refuse(&over)))
}

async fn try_forward(
    forwarding: &Forwarding<'_>,
    request: Request<ProxiedBody>,
    messages: i64,
) -> Result<Result<Answer, OverLimit>> {
    if messages == 0 {
        return forwarding.send(request, None).await.map(Ok);
    }
    let mut bill = match Bill::open(forwarding).await {
        Ok(bill) => bill,
        Err(over) => return Ok(Err(over)),
    };
    if let Some(over) = bill.hold(forwarding, messages, None).await? {
        return Ok(Err(over));
    }
    let outcome = forwarding.send(request, Some(&bill)).await;
    bill.settle_if_unanswered(&outcome).await;
    let mut response = outcome?;
    bill.state_balance(response.headers_mut());
    Ok(Ok(response.map(|body| body.keeping(Rc::new(bill)))))
}

pub async fn forward_to_mcp(
    forwarding: &Forwarding<'_>,
    request: Request<ProxiedBody>,
) -> Result<Answer> {
    let (head, body) = request.into_parts();
    let (body, _share) = reading::read(forwarding, body, MAX_MESSAGE_BYTES).await?;
    let batch = mcp::Batch::read(&body)?;
    let reason =
        match try_forward(forwarding, with_body(&head, body.clone()), batch.tool_calls()).await? {
            Ok(answer) => return Ok(answer),
            Err(over) => over.message(),
        };
    if head.uri.path().trim_end_matches('/').ends_with("/messages") {
        return forwarding.send(with_body(&head, batch.without_tools(&reason)?.into()), None).await;
    }
    let refusal = batch.refusal(&reason);
    let refusal =
        refusal.map_or_else(|| answers::empty(StatusCode::ACCEPTED), |it| answers::json(&it));
    Ok(refusal.map(Into::into))
}

/// Forwards a request to Open WebUI, and counts each completion that it asks for as a chat message.
/// One request may prompt several models, with an entry for each in `message_ids`.
pub async fn forward_by_answers(
    forwarding: &Forwarding<'_>,
    request: Request<ProxiedBody>,
    endpoint: Endpoint,
) -> Result<Answer> {
    let (head, body) = request.into_parts();
    let (body, _share) = reading::read(forwarding, body, MAX_CALL_BYTES).await?;
    let fields = Object::read(&body)?;
    let mut models =
        fields.object("message_ids").map_or(0, |by_model| by_model.fields().count() as i64);
    json::for_each_item(fields.raw("message_ids").unwrap_or(RawValue::NULL), |_| {
        models += 1;
        Ok(())
    })?;
    let messages = Answers::of(endpoint, &fields)?.total().saturating_mul(models.max(1));
    forward(forwarding, with_body(&head, fields.to_bytes()?.into()), messages).await
}

/// Forwards a request to run a Gradio app's function. It counts as a chat message unless it is
/// known to be a thumbs-up or an update of the page.
pub async fn forward_to_gradio(
    forwarding: &Forwarding<'_>,
    request: Request<ProxiedBody>,
) -> Result<Answer> {
    if request.body().size_hint().exact().is_none_or(|bytes| bytes > MAX_CALL_BYTES as u64) {
        return forward(forwarding, request, 1).await;
    }
    let (head, body) = request.into_parts();
    let (body, _share) = reading::read(forwarding, body, MAX_CALL_BYTES).await?;
    let api_name = head.uri.path().trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    let is_message = match gradio::Event::read(&body) {
        Some(event) if !event.has_inputs => false,
        Some(event) if event.claims_to_be_a_like || api_name != "join" => {
            let config = gradio_config(forwarding, &head).await;
            config.is_none_or(|config| config.is_message(&event, api_name))
        }
        _ => true,
    };
    forward(forwarding, Request::from_parts(head, body.into()), is_message.into()).await
}

/// Fetches a Gradio app's config. The cookies and `Authorization` header of the guest's request
/// `event` are sent along, as the app may require its own login.
async fn gradio_config(forwarding: &Forwarding<'_>, event: &Parts) -> Option<Rc<gradio::Config>> {
    let path = format!("{}/config", event.uri.path().split_once("/gradio_api/")?.0);
    let kept = &forwarding.proxy().gradio_config;
    if let Some((kept_path, read_at, config)) = &*kept.borrow()
        && *kept_path == path
        && read_at.elapsed() < GRADIO_CONFIG_LIFETIME
    {
        return Some(config.clone());
    }
    let mut request = Request::get(&path).body(Bytes::new().into()).ok()?;
    *request.headers_mut() = event.headers.clone();
    headers::retain(request.headers_mut(), |name, _| matches!(name, "cookie" | "authorization"));
    request.headers_mut().insert(header::ACCEPT, HeaderValue::from_static("application/json"));
    let mut answer = forwarding.send(request, None).await.ok()?.into_body();
    let (json, _) = answer.read_up_to(MAX_CALL_BYTES).await.ok()?;
    let config: Rc<gradio::Config> = Rc::new(serde_json::from_slice(&json).ok()?);
    kept.replace(Some((path, Instant::now(), config.clone())));
    Some(config)
}
