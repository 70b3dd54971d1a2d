use hyper::HeaderMap;
use hyper::header::{self, AsHeaderName, HeaderName, HeaderValue};

pub const PASS: &str = "x-genie-pass";
/// Anthropic's and LangGraph's clients send their key in this header.
pub const API_KEY: &str = "x-api-key";
/// This header tells OpenAI's and Anthropic's clients whether to try a failed call again.
pub const SHOULD_RETRY: &str = "x-should-retry";

pub fn text(headers: &HeaderMap, name: impl AsHeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// Whether a browser is loading the response as a page. Browsers send `Sec-Fetch-Mode` only over
/// HTTPS and to loopback, so `Accept` is the fallback. `Accept` is also used if the mode is
/// `same-origin`, as a page load has that mode once an app's service worker has rebuilt it.
pub fn is_navigation(headers: &HeaderMap) -> bool {
    match text(headers, "sec-fetch-mode") {
        None | Some("same-origin") => {
            text(headers, header::ACCEPT).is_some_and(|types| types.starts_with("text/html"))
        }
        Some(mode) => mode == "navigate",
    }
}

/// WebSocket is the only protocol upgrade that our reverse proxy forwards. After an upgrade to
/// HTTP/2, further requests on the connection would reach the proxied app without an access check.
pub fn asks_for_websocket(headers: &HeaderMap) -> bool {
    text(headers, header::UPGRADE).is_some_and(|to| to.eq_ignore_ascii_case("websocket"))
}

/// Replaces a header name's punctuation with hyphens, as many web servers read `X_A` as `X-A`.
pub fn hyphenated(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "-")
}

/// Whether a response is a stream of events or of JSON lines.
pub fn is_stream(headers: &HeaderMap) -> bool {
    let kinds = ["text/event-stream", "application/x-ndjson"];
    text(headers, header::CONTENT_TYPE)
        .is_some_and(|kind| kinds.iter().any(|it| kind.starts_with(it)))
}

/// Removes each header that has a value for which `keep` is false.
pub fn retain(headers: &mut HeaderMap, keep: impl Fn(&str, &HeaderValue) -> bool) {
    let unwanted = headers.iter().filter(|(name, value)| !keep(name.as_str(), value));
    for name in unwanted.map(|(name, _)| name.clone()).collect::<Vec<_>>() {
        headers.remove(name);
    }
}

/// Returns the items of a header whose value is a list with commas.
pub fn items(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let lists =
        headers.get_all(name).into_iter().flat_map(|list| list.as_bytes().split(|&b| b == b','));
    lists.filter_map(|item| str::from_utf8(item.trim_ascii()).ok()).filter(|item| !item.is_empty())
}
