//! Forwards a guest's request to a language model, after checking it, reserving the most tokens
//! that it can use, and limiting its output to those.

use std::cell::RefCell;
use std::collections::HashMap;

use hyper::header::{self, HeaderValue};
use hyper::http::request::Parts;
use hyper::{Method, Request, Response, StatusCode};
use memchr::memmem;
use serde_json::Value;

use super::bill::Bill;
use super::body::ProxiedBody;
use super::forwarding::{Answer, Forwarding, bad_gateway, with_body};
use super::meter::Meter;
use super::reading::{self, MAX_CALL_BYTES};
use crate::domain::error::{Error, Result};
use crate::guard::model::bounds::{self, Bounds};
use crate::guard::model::call::ModelCall;
use crate::guard::model::endpoint::Endpoint;
use crate::guard::model::stored::StoredResponses;
use crate::guard::model::usage::{Ceiling, UsageReader};
use crate::guard::paths::AppKind;

/// If the Genie counts tokens, and neither the guest nor the owner limits a completion's length, it
/// is limited to this many tokens.
const USUAL_OUTPUT_TOKENS: i64 = 4096;
/// A request is refused if fewer output tokens than this are left for it, as OpenAI accepts no
/// lower limit.
const LEAST_OUTPUT_TOKENS: i64 = 16;
/// The estimate of a prompt adds at least this many tokens for the server's chat template.
const TEMPLATE_TOKENS: i64 = 64;
const MAX_ERROR_BYTES: usize = 64 << 10;
const MAX_REMEMBERED_MODELS: usize = 256;

/// The owner's restrictions on guests' requests to models, and what this proxy has learned about
/// each model from its responses.
pub struct Models {
    pub bounds: Bounds,
    pub stored: RefCell<StoredResponses>,
    habits: RefCell<HashMap<String, Habits>>,
}

#[derive(Clone, Copy, Default)]
pub struct Habits {
    /// The most tokens that the server has been seen to add to a prompt, such as a system prompt.
    pub added_tokens: i64,
    refuses_max_tokens: bool,
}

impl Models {
    pub fn new(bounds: Bounds) -> Self {
        Self { bounds, stored: RefCell::default(), habits: RefCell::default() }
    }

    fn habits_of(&self, model: &str) -> Habits {
        self.habits.borrow().get(model).copied().unwrap_or_default()
    }

    pub fn learn(&self, model: &str, change: impl FnOnce(&mut Habits)) {
        let mut habits = self.habits.borrow_mut();
        if habits.len() < MAX_REMEMBERED_MODELS || habits.contains_key(model) {
            change(habits.entry(model.to_owned()).or_default());
        }
    }
}

pub async fn forward(
    forwarding: &Forwarding<'_>,
    request: Request<ProxiedBody>,
    endpoint: Endpoint,
    is_counted: bool,
) -> Result<Answer> {
    let (mut head, body) = request.into_parts();
    let (body, _share) = reading::read(forwarding, body, MAX_CALL_BYTES).await?;
    let mut call = ModelCall::read(endpoint, &body, &forwarding.proxy().models.bounds)?;
    head.headers.remove(header::ACCEPT_ENCODING);
    if endpoint == Endpoint::Show {
        let request = with_body(&head, call.to_bytes()?.into());
        return filtered(forwarding.send(request, None).await?, bounds::filter_description).await;
    }

    let mut bill = match Bill::open(forwarding).await {
        Ok(bill) => bill,
        Err(over) => return Ok(forwarding.refuse(&over)),
    };
    let wanted = ceiling_of(forwarding, &call)?;
    if is_counted
        && let Some(over) =
            bill.hold(forwarding, wanted.answers, Some(tokens_to_hold(wanted))).await?
    {
        return Ok(forwarding.refuse(&over));
    }
    let mut drops_usage = false;
    match bill.held_tokens() {
        Some(_) if call.prompt.has_links => {
            let advice = "Tokens are counted here, so send the file itself and not its URL.";
            return Err(Error::forbidden(advice));
        }
        Some(held) => {
            let each = (held - wanted.prompt) / wanted.answers;
            call.bound_output(each)?;
            drops_usage = call.ask_for_usage()?;
            bill.usage = UsageReader::new(Ceiling { output: each * wanted.answers, ..wanted });
        }
        None => call.output_bound.map_or(Ok(()), |tokens| call.bound_output(tokens))?,
    }

    let outcome = send(forwarding, &head, &mut call, &bill).await;
    bill.settle_if_unanswered(&outcome).await;
    Meter::new(forwarding, bill, &call, drops_usage).apply_to(outcome?).await
}

/// Forwards a request for the list of models, and leaves out those that guests may not use.
pub async fn list(
    forwarding: &Forwarding<'_>,
    mut request: Request<ProxiedBody>,
) -> Result<Answer> {
    let proxy = forwarding.proxy();
    let shows_all = proxy.models.bounds.models.is_empty() && proxy.paths.kind != AppKind::Ollama;
    if shows_all || request.method() != Method::GET {
        return forwarding.send(request, None).await;
    }
    request.headers_mut().remove(header::ACCEPT_ENCODING);
    let answer = forwarding.send(request, None).await?;
    filtered(answer, |listing| proxy.models.bounds.filter_listing(listing)).await
}

fn ceiling_of(forwarding: &Forwarding<'_>, call: &ModelCall) -> Result<Ceiling> {
    let (models, answers) = (&forwarding.proxy().models, call.answers.total());
    let stored =
        models.stored.borrow().tokens_of(&forwarding.admitted.visitor.id, &call.references)?;
    let (added, each) = match call.endpoint {
        Endpoint::Embeddings => (0, 0),
        _ => (
            models.habits_of(&call.model).added_tokens.max(TEMPLATE_TOKENS),
            call.output_bound.unwrap_or(USUAL_OUTPUT_TOKENS),
        ),
    };
    // The prompt's tokens are multiplied by the number of completions, because llama.cpp counts the
    // prompt again for each completion.
    let prompt = (call.prompt.tokens + added).saturating_add(stored);
    Ok(Ceiling {
        prompt: prompt.saturating_mul(call.answers.choices),
        output: each.saturating_mul(answers),
        answers,
        has_one_prompt: call.answers.prompts == 1,
        is_streamed: call.is_streamed,
    })
}

/// Returns the fewest tokens that must be reserved for a request, and the most that it can use.
fn tokens_to_hold(Ceiling { prompt, output, answers, .. }: Ceiling) -> (i64, i64) {
    let least_output = output.min(LEAST_OUTPUT_TOKENS.saturating_mul(answers));
    (prompt.saturating_add(least_output), prompt.saturating_add(output))
}

/// Sends a guest's request to the model's server. Its output is limited by `max_tokens`, which
/// every server either obeys or refuses. Some servers ignore the newer `max_completion_tokens`, so
/// that is sent instead only once a model has refused the older field.
async fn send(
    forwarding: &Forwarding<'_>,
    head: &Parts,
    call: &mut ModelCall<'_>,
    bill: &Bill,
) -> Result<Answer> {
    let send = async |call: &ModelCall<'_>| {
        forwarding.send(with_body(head, call.to_bytes()?.into()), Some(bill)).await
    };
    let models = &forwarding.proxy().models;
    if models.habits_of(&call.model).refuses_max_tokens {
        call.use_max_completion_tokens()?;
    }
    let answer = send(call).await?;
    if answer.status() != StatusCode::BAD_REQUEST {
        return Ok(answer);
    }
    let (answer_head, mut body) = answer.into_parts();
    let (error, _) = body.read_up_to(MAX_ERROR_BYTES).await.unwrap_or_default();
    if memmem::find(&error, b"max_completion_tokens").is_none()
        || !call.use_max_completion_tokens()?
    {
        return Ok(Response::from_parts(answer_head, body.after(error)));
    }
    let answer = send(call).await?;
    if answer.status().is_success() {
        models.learn(&call.model, |habits| habits.refuses_max_tokens = true);
    }
    Ok(answer)
}

async fn filtered(answer: Answer, filter: impl FnOnce(&mut Value)) -> Result<Answer> {
    if answer.status() != StatusCode::OK {
        return Ok(answer);
    }
    let (mut head, mut body) = answer.into_parts();
    let (json, _) = body.read_up_to(MAX_CALL_BYTES).await.unwrap_or_default();
    let mut json = serde_json::from_slice(&json)
        .map_err(|_| bad_gateway("The model's server didn't answer with JSON."))?;
    filter(&mut json);
    let json = json.to_string();
    head.headers.insert(header::CONTENT_LENGTH, HeaderValue::from(json.len()));
    Ok(Response::from_parts(head, hyper::body::Bytes::from(json).into()))
}
