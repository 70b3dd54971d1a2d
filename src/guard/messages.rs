//! Which requests are messages, and how to tell an app's clients that the day's are used up.

use hyper::body::Bytes;
use hyper::header::{self, HeaderValue};
use hyper::{Method, Response};
use serde_json::{Value, json};

use super::answers;
use super::paths::{AppKind, Subtree, loose_segments};
use crate::domain::error::{Code, Failure, Refusal};
use crate::domain::time::Timestamp;
use crate::rules::allowance::Denial;

pub struct MessagePaths {
    pub kind: AppKind,
    /// If there are any, they replace the kind's own.
    pub listed: Vec<Subtree>,
}

#[derive(PartialEq)]
pub enum Counted {
    No,
    Once,
    /// Only the body tells: see `tool_calls`.
    ByToolCall,
    /// Gradio also queues steps such as unlocking the text box: see `has_no_inputs`.
    IfItHasInputs,
}

impl MessagePaths {
    /// A path counts in every spelling that an app might read alike.
    pub fn count(&self, method: &Method, path: &str) -> Counted {
        let is_chat = self.kind != AppKind::Web && method == Method::POST;
        if self.listed.is_empty() && !is_chat {
            return Counted::No;
        }
        let Some(segments) = loose_segments(path) else { return Counted::Once };
        if !self.listed.is_empty() {
            let is_listed = self.listed.iter().any(|subtree| subtree.might_hold(&segments));
            return if is_listed { Counted::Once } else { Counted::No };
        }
        let segments: Vec<&str> = segments.iter().map(String::as_str).collect();
        match (self.kind, segments.as_slice()) {
            (AppKind::Mcp, _) => Counted::ByToolCall,
            (AppKind::Gradio, [.., "queue", "join"]) => Counted::IfItHasInputs,
            (AppKind::Gradio, [.., "call", _] | [.., "call", "v2", _])
            | (AppKind::Ollama, ["api", "chat" | "generate"])
            | (AppKind::Ollama | AppKind::Openai, [.., "completions" | "responses"]) => {
                Counted::Once
            }
            _ => Counted::No,
        }
    }
}

/// How many MCP tools a body calls, and its request's id. One that can't be read counts as a call, as
/// the server might read it.
pub fn tool_calls(body: &[u8]) -> (usize, Value) {
    let Ok(sent) = serde_json::from_slice::<Value>(body) else { return (1, Value::Null) };
    let calls_a_tool = |request: &&Value| {
        let mut members = request.as_object().into_iter().flatten();
        members.any(|(name, value)| name.eq_ignore_ascii_case("method") && value == "tools/call")
    };
    let requests = sent.as_array().map_or(std::slice::from_ref(&sent), Vec::as_slice);
    (requests.iter().filter(calls_a_tool).count(), sent.get("id").cloned().unwrap_or_default())
}

/// Gradio runs a function only with all of its inputs, so such an event can't carry a message.
pub fn has_no_inputs(event: &[u8]) -> bool {
    serde_json::from_slice::<Value>(event).is_ok_and(|event| event.get("data") == Some(&json!([])))
}

/// A message that a daily limit has refused.
pub struct OverLimit {
    pub denial: Denial,
    pub resets_at: Timestamp,
    pub request_id: Value,
}

impl OverLimit {
    pub fn answer(self, kind: AppKind, path: &str, is_navigation: bool) -> Response<Bytes> {
        let whose = if self.denial == Denial::DailyLimit { "This app has" } else { "You have" };
        let message = format!(
            "{whose} reached today's limit. It starts afresh on {}.",
            self.resets_at.in_words()
        );
        let refusal: Refusal = Code::RateLimitExceeded.refusal(&message);
        let mut response = answers::refusal(refusal.clone(), is_navigation);

        let body = match kind {
            AppKind::Ollama if path.starts_with("/api/") => json!({"error": message}),
            AppKind::Mcp => {
                json!({"jsonrpc": "2.0", "id": self.request_id, "error": {"code": -32000, "message": message}})
            }
            // OpenAI's clients show the envelope's `error.message`, and Gradio's show `detail`.
            _ => json!(WithDetail { envelope: refusal.into(), detail: message }),
        };
        if !is_navigation {
            *response.body_mut() = body.to_string().into();
        }
        let headers = response.headers_mut();
        headers.insert("x-should-retry", HeaderValue::from_static("false"));
        headers.insert(header::RETRY_AFTER, (self.resets_at.seconds_from_now() + 1).into());
        response
    }
}

#[derive(serde::Serialize)]
struct WithDetail {
    #[serde(flatten)]
    envelope: Failure,
    detail: String,
}
