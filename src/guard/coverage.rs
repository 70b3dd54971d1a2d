//! Describes, for a Genie's owner, which HTTP requests our reverse proxy counts towards the Genie's
//! usage limits, and where visitors could get past those limits.

use hyper::Method;

use super::messages::{Handling, MessagePaths};
use super::model::endpoint::Endpoint;
use super::paths::{AppKind, GuestPaths};
use crate::domain::budget::Unit;

/// Returns the URL paths at which a `POST` makes this kind of app run a model or a tool, and so
/// costs its owner something.
fn answering_paths(kind: AppKind) -> &'static [&'static str] {
    match kind {
        AppKind::Web => &[],
        AppKind::Gradio => &[
            "/gradio_api/queue/join",
            "/gradio_api/call/*",
            "/gradio_api/run/*",
            "/gradio_api/api/*",
            "/gradio_api/mcp",
        ],
        AppKind::OpenWebui => &[
            "/api/chat/completions",
            "/api/v1/chat/completions",
            "/api/v1/messages",
            "/api/message",
            "/api/embeddings",
            "/api/v1/embeddings",
            "/api/chat/actions/*",
            "/api/v1/tasks/*/completions",
            "/api/v1/images/generations",
            "/api/v1/images/edit",
            "/api/v1/chats/*/compact",
            "/api/v1/chats/*/messages/*/resolve",
            "/api/v1/channels/*/messages/post",
            "/openai/*",
            "/ollama/api/chat",
            "/ollama/api/generate",
            "/ollama/api/embed",
            "/ollama/api/embeddings",
            "/ollama/v1/chat/completions",
            "/ollama/v1/completions",
            "/ollama/v1/responses",
            "/ollama/v1/messages",
            "/ollama/v1/embeddings",
        ],
        AppKind::Ollama | AppKind::Openai => &[
            "/v1/chat/completions",
            "/v1/completions",
            "/v1/responses",
            "/v1/messages",
            "/v1/embeddings",
            "/api/chat",
            "/api/generate",
            "/api/embed",
            "/api/embeddings",
            "/chat/completions",
            "/completions",
            "/completion",
            "/infill",
            "/embeddings",
            "/v1/rerank",
        ],
        AppKind::Mcp => &["/mcp", "/messages"],
    }
}

pub struct Coverage {
    /// The HTTP requests that count towards the Genie's limits, such as `POST /v1/responses`.
    pub counted: Vec<String>,
    /// The paths that guests may use and that may cost the owner something, but whose requests
    /// don't count towards the Genie's limits.
    pub uncounted: Vec<String>,
    /// Whether guests may use a path whose requests count as messages, but whose token usage the
    /// proxy can't read.
    has_unmetered: bool,
    kind: AppKind,
}

impl Coverage {
    pub fn of(paths: &GuestPaths, messages: &MessagePaths) -> Self {
        let handling = |path: &str| messages.handling(&Method::POST, path);
        let open = answering_paths(paths.kind).iter().filter(|it| paths.admit(&Method::POST, it));
        let (counted, free): (Vec<&str>, Vec<&str>) =
            open.partition(|it| handling(it).is_counted());
        // We know which of an API server's usual paths cost something, but not what else `--allow`
        // opens.
        let allowed = paths.allowed.iter().filter(|_| !paths.kind.is_for_browsers());
        let (unknown, opened): (Vec<&str>, Vec<&str>) =
            allowed.map(|it| it.path()).partition(|path| {
                // Model providers offer batch jobs and stored chats below the paths of these three
                // endpoints, and those requests don't count towards the Genie's limits.
                let has_more =
                    |it| matches!(it, Endpoint::Chat | Endpoint::Responses | Endpoint::Messages);
                let usual = handling(path);
                !usual.is_counted()
                    || matches!(usual, Handling::Model { endpoint, .. } if has_more(endpoint))
            });

        let post = |path: &&str| format!("POST {path}");
        let unknown = unknown.iter().map(|path| format!("the rest of what --allow {path} opens"));
        Self {
            uncounted: free.iter().map(post).chain(unknown).collect(),
            counted: match messages.listed.as_slice() {
                [] => counted.iter().map(post).collect(),
                listed => listed.iter().map(ToString::to_string).collect(),
            },
            has_unmetered: opened.iter().any(|it| !matches!(handling(it), Handling::Model { .. })),
            kind: paths.kind,
        }
    }

    /// Explains to the owner why the proxy can't enforce usage limits that are in `unit`, and how
    /// to mend that. Returns `None` if it can enforce them.
    pub fn gap(&self, unit: Unit) -> Option<String> {
        let is_in_tokens = unit == Unit::Tokens;
        let gap = if self.counted.is_empty() {
            "The guard counts no requests, so limits and allowances aren't enforced unless the app \
             calls spend itself. Start the guard with --app gradio or another kind, name its chat \
             requests with --count, or have the app meter itself."
        } else if is_in_tokens && !self.kind.is_model_api() {
            "The guard can't see this app's tokens, so limits and allowances aren't enforced unless \
             the app calls spend itself. Change the Genie's unit to messages, or have the app meter \
             itself."
        } else if !self.uncounted.is_empty() {
            return Some(format!(
                "Guests can get past the limits and allowances, as the guard doesn't count {}. Add \
                 each with --count, or close it with --deny.",
                self.uncounted.join(", ")
            ));
        } else if is_in_tokens && self.has_unmetered {
            "The guard can't see the tokens of every path that --allow opens, so guests can get past \
             the limits and allowances there. Close those paths, or change the Genie's unit to messages."
        } else {
            return None;
        };
        Some(gap.to_owned())
    }
}
