//! Decides which of a guest's requests count towards a Genie's limits, and how they are measured.

use std::fmt;

use hyper::Method;

use super::model::endpoint::Endpoint;
use super::paths::{AppKind, normalized_segments};

pub struct MessagePaths {
    pub kind: AppKind,
    /// The requests that `--count` names. If it names none, `kind` decides which requests count
    /// towards the Genie's limits.
    pub listed: Vec<Pattern>,
}

/// What the proxy does with a guest's request before it forwards it.
#[derive(Clone, Copy, PartialEq)]
pub enum Handling {
    Free,
    /// The request counts as one chat message towards the Genie's limits, and its body isn't read.
    OneMessage,
    /// Each Model Context Protocol (MCP) tool call in the body counts as one chat message.
    Mcp,
    /// The request counts as a chat message if it runs one of the Gradio app's own functions,
    /// rather than an update of the page.
    Gradio,
    /// Each completion that the request asks Open WebUI for counts as a chat message.
    ByAnswers(Endpoint),
    /// The request to a language model is checked against the owner's restrictions, and its output
    /// is capped. If `is_counted` is true, its usage also counts towards the Genie's limits.
    Model {
        endpoint: Endpoint,
        is_counted: bool,
    },
    /// The answer lists models, of which a guest may see only some.
    ModelListing,
}

impl Handling {
    pub fn is_counted(self) -> bool {
        !matches!(self, Self::Free | Self::ModelListing | Self::Model { is_counted: false, .. })
    }
}

impl MessagePaths {
    /// Decides whether and how a request counts towards the Genie's limits. The path is normalized
    /// first, so that a guest can't avoid being charged by spelling the path differently.
    pub fn handling(&self, method: &Method, path: &str) -> Handling {
        if self.listed.is_empty() && self.kind == AppKind::Web {
            return Handling::Free;
        }
        let Some(segments) = normalized_segments(path) else {
            let may_count = !self.listed.is_empty() || method == Method::POST;
            return if may_count { Handling::OneMessage } else { Handling::Free };
        };
        let segments: Vec<&str> = segments.iter().map(String::as_str).collect();
        let is_listed = self.listed.iter().any(|pattern| pattern.matches(method, &segments));
        match usual_handling(self.kind, method, &segments) {
            usual if self.listed.is_empty() => usual,
            Handling::Model { endpoint, is_counted } => {
                Handling::Model { endpoint, is_counted: is_counted && is_listed }
            }
            usual @ Handling::ByAnswers(_) if is_listed => usual,
            Handling::ModelListing => Handling::ModelListing,
            _ if is_listed => Handling::OneMessage,
            _ => Handling::Free,
        }
    }
}

fn usual_handling(kind: AppKind, method: &Method, segments: &[&str]) -> Handling {
    let is_post = method == Method::POST;
    match (kind, segments) {
        (AppKind::Ollama | AppKind::Openai, [.., "models"] | ["api", "tags" | "ps"])
            if !is_post =>
        {
            Handling::ModelListing
        }
        _ if !is_post => Handling::Free,
        (AppKind::Ollama | AppKind::Openai, _) => match Endpoint::of(segments) {
            Some(endpoint) => Handling::Model { endpoint, is_counted: endpoint != Endpoint::Show },
            None => Handling::Free,
        },
        (AppKind::Mcp, _) => Handling::Mcp,
        (AppKind::Gradio, _) => in_gradio(segments),
        (AppKind::OpenWebui, _) => in_open_webui(segments),
        (AppKind::Web, _) => Handling::Free,
    }
}

fn in_gradio(segments: &[&str]) -> Handling {
    match segments {
        [.., "queue", "join"] | [.., "gradio_api", "run" | "api", _] => Handling::Gradio,
        [.., "call", _] | [.., "call", "v2", _] => Handling::OneMessage,
        _ if segments.windows(2).any(|pair| pair == ["gradio_api", "mcp"]) => Handling::Mcp,
        _ => Handling::Free,
    }
}

fn in_open_webui(segments: &[&str]) -> Handling {
    // Open WebUI can use several Ollama servers, and a path under `/ollama` may end in the index of
    // one of them. That index is dropped, so that the endpoint before it is recognized.
    let path = match segments {
        [path @ .., server]
            if segments.first() == Some(&"ollama") && !server.contains(char::is_alphabetic) =>
        {
            path
        }
        path => path,
    };
    match (path, Endpoint::of(path)) {
        (_, Some(Endpoint::Show)) => Handling::Free,
        (["ollama" | "openai", ..], Some(endpoint))
        | (["api", "chat", _] | ["api", "v1", "chat", _], Some(endpoint))
        | (["api", _] | ["api", "v1", _], Some(endpoint)) => Handling::ByAnswers(endpoint),
        (
            ["openai", ..]
            | ["api", "message"]
            | ["api", "chat", "actions", ..]
            | ["api", "v1", "tasks", _, "completions"]
            | ["api", "v1", "images", "generations" | "edit"]
            | ["api", "v1", "chats", .., "resolve" | "compact"]
            | ["api", "v1", "channels", _, "messages", "post"],
            _,
        ) => Handling::OneMessage,
        _ => Handling::Free,
    }
}

/// A value of `--count`, which names requests that count towards the Genie's limits. It matches a
/// URL path and every path below it, optionally for one method only. A `*` matches any one segment.
#[derive(Clone)]
pub struct Pattern {
    method: Option<Method>,
    path: String,
    segments: Vec<String>,
}

impl Pattern {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const FORM: &str = "it must be a path with no query, such as /ask, or a method and a path, \
                            such as 'POST /threads/*/runs', where * is one whole segment";
        let (method, path) = match text.split_whitespace().collect::<Vec<_>>()[..] {
            [path] => (None, path),
            [method, path] => {
                let known = [Method::GET, Method::POST, Method::PUT, Method::PATCH, Method::DELETE];
                let found = known.into_iter().find(|it| it.as_str().eq_ignore_ascii_case(method));
                (Some(found.ok_or("its method must be GET, POST, PUT, PATCH or DELETE")?), path)
            }
            _ => return Err(FORM),
        };
        let is_plain = |c: char| c.is_ascii_graphic() && !"?#".contains(c);
        let segments = normalized_segments(path)
            .filter(|_| path.starts_with('/') && path.chars().all(is_plain))
            .filter(|segments| segments.iter().all(|it| it == "*" || !it.contains('*')));
        Ok(Self { method, path: path.to_owned(), segments: segments.ok_or(FORM)? })
    }

    fn matches(&self, method: &Method, segments: &[&str]) -> bool {
        // Many apps answer a HEAD by running the handler of the GET.
        let method = if method == Method::HEAD { "GET" } else { method.as_str() };
        let is_alike = |(own, other): (&String, &&str)| own == "*" || own == other;
        self.method.as_ref().is_none_or(|own| own.as_str().eq_ignore_ascii_case(method))
            && self.segments.len() <= segments.len()
            && self.segments.iter().zip(segments).all(is_alike)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.method {
            Some(method) => write!(f, "{method} {}", self.path),
            None => write!(f, "{} (any method)", self.path),
        }
    }
}
