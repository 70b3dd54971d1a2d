//! Decides which of a proxied app's paths visitors may use. The Genie's owner may use every path.

use hyper::Method;

use crate::domain::text::{percent_decode, percent_decode_nested};

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum AppKind {
    /// A website for browsers, such as a chat UI built with Gradio, Streamlit or Chainlit
    #[default]
    Web,
    /// A web UI built with Gradio, whose chat messages count towards the Genie's limits
    Gradio,
    /// Open WebUI, whose chat messages count towards the Genie's limits
    OpenWebui,
    /// The HTTP API of Ollama, a program that runs language models
    Ollama,
    /// A server or a provider with OpenAI's or Anthropic's API, such as vLLM or llama.cpp
    Openai,
    /// A Model Context Protocol (MCP) server that is reached over HTTP
    Mcp,
}

impl AppKind {
    /// Whether the proxied app is a website, rather than an API server such as Ollama.
    pub fn is_for_browsers(self) -> bool {
        matches!(self, Self::Web | Self::Gradio | Self::OpenWebui)
    }

    pub fn is_model_api(self) -> bool {
        matches!(self, Self::Ollama | Self::Openai)
    }

    /// The path that API clients append to the proxied app's scheme and host to get its base URL.
    pub fn base_path(self) -> &'static str {
        match self {
            Self::Web | Self::Gradio | Self::OpenWebui => "",
            Self::Ollama | Self::Openai => "/v1",
            Self::Mcp => "/mcp",
        }
    }

    fn is_needed_to_chat(self, method: &str, path: &str) -> bool {
        match (self, method, path) {
            (Self::Ollama, "GET", "/" | "/api/tags" | "/api/version")
            | (Self::Ollama, "POST", "/api/chat" | "/api/generate" | "/api/show")
            | (Self::Ollama, "POST", "/api/embed" | "/api/embeddings") => true,
            (Self::Ollama | Self::Openai, "GET", _) => is_under(path, "/v1/models"),
            (Self::Ollama | Self::Openai, "POST", _) => [
                "/v1/chat/completions",
                "/v1/completions",
                "/v1/responses",
                "/v1/messages",
                "/v1/embeddings",
            ]
            .contains(&path),
            (Self::Mcp, "GET" | "POST" | "DELETE", "/mcp" | "/mcp/")
            | (Self::Mcp, "GET", "/sse")
            | (Self::Mcp, "POST", "/messages" | "/messages/") => true,
            _ => false,
        }
    }
}

/// A URL path, such as `/admin`, together with every path below it.
#[derive(Clone)]
pub struct Subtree(String);

impl Subtree {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let is_plain = |c: char| c.is_ascii_graphic() && !"?#*".contains(c);
        let is_path = text.starts_with('/') && text.chars().all(is_plain);
        is_path.then(|| Self(text.trim_end_matches('/').to_owned())).ok_or(
            "it must be a path as it is in a URL, such as /admin, with no query and no wildcard",
        )
    }

    pub fn path(&self) -> &str {
        if self.0.is_empty() { "/" } else { &self.0 }
    }

    /// Whether the proxied app might treat the URL path in `segments` as this path or one below it.
    pub(super) fn might_contain(&self, segments: &[String]) -> bool {
        normalized_segments(&self.0).is_none_or(|root| segments.starts_with(&root))
    }
}

pub struct GuestPaths {
    pub kind: AppKind,
    pub allowed: Vec<Subtree>,
    pub denied: Vec<Subtree>,
}

impl GuestPaths {
    /// Whether visitors other than the Genie's owner may make this request. `allowed` is matched to
    /// the raw path and `denied` to the normalized path, so that URL encoding can't bypass either.
    pub fn admit(&self, method: &Method, path: &str) -> bool {
        let is_all_allowed = self.kind.is_for_browsers() && self.allowed.is_empty();
        // Guests may not POST to Open WebUI's automations. An automation prompts a model on a
        // schedule, without any request that the proxy could count towards the Genie's limits.
        let may_schedule = self.kind == AppKind::OpenWebui && method == Method::POST;
        if is_all_allowed && self.denied.is_empty() && !may_schedule {
            return true;
        }
        let Some(segments) = normalized_segments(path) else { return false };
        let is_denied = |subtree: &Subtree| subtree.might_contain(&segments);
        let method = if method == Method::HEAD { "GET" } else { method.as_str() };
        let is_allowed = is_all_allowed
            || self.kind.is_needed_to_chat(method, path)
            || self.allowed.iter().any(|Subtree(root)| is_under(path, root));
        let schedules = may_schedule && segments.iter().take(3).eq(["api", "v1", "automations"]);
        is_allowed && !schedules && !self.denied.iter().any(is_denied)
    }

    /// Returns where a guest can start in an app for browsers: its root, or else the first path that
    /// `--allow` opens.
    pub fn front_page(&self) -> Option<&str> {
        let mut paths = ["/"].into_iter().chain(self.allowed.iter().map(Subtree::path));
        paths.find(|path| self.admit(&Method::GET, path))
    }
}

fn is_under(path: &str, root: &str) -> bool {
    path.strip_prefix(root).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Splits a URL path into decoded, lower-case segments, as the most lenient web server would. Gives
/// `None` for a dot segment such as `..`, a control character or too deep percent-encoding.
pub(super) fn normalized_segments(path: &str) -> Option<Vec<String>> {
    let decoded = percent_decode_nested(path);
    if percent_decode(&decoded) != decoded || decoded.contains(char::is_control) {
        return None;
    }
    let mut segments = Vec::new();
    for segment in decoded.split(['/', '\\']) {
        let name = segment.split([';', '?', '#']).next().unwrap_or_default();
        match name.trim_end_matches(['.', ' ']) {
            "" if name.contains('.') => return None,
            "" => {}
            name => segments.push(name.to_lowercase()),
        }
    }
    Some(segments)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use url::Url;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, ..crate::domain::seeded() })]

        #[test]
        fn no_admitted_path_resolves_to_a_denied_one_or_out_of_an_allowed_one(
            path in "/(a/|a|b/|B|%62|/|\\.\\./|\\./|%2e|%2F|%5C|;x){0,7}"
        ) {
            let [a, b] = ["/a", "/a/b"].map(|root| vec![Subtree::parse(root).unwrap()]);
            let paths = GuestPaths { kind: AppKind::Web, allowed: a, denied: b };
            let decoded = percent_decode(&path).to_lowercase();
            let resolved = Url::parse(&format!("http://app{decoded}")).unwrap();

            if paths.admit(&Method::GET, &path) {
                prop_assert!(is_under(resolved.path(), "/a") && !is_under(resolved.path(), "/a/b"));
            }
        }
    }
}
