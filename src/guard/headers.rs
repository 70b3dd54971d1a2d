//! What a request's headers say.

use hyper::HeaderMap;
use hyper::header::{self, AsHeaderName, HeaderName};

pub const PASS: &str = "x-genie-pass";

pub fn text(headers: &HeaderMap, name: impl AsHeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// Browsers send `Sec-Fetch-Mode` only over HTTPS and to loopback.
pub fn is_navigation(headers: &HeaderMap) -> bool {
    match text(headers, "sec-fetch-mode") {
        Some(mode) => mode == "navigate",
        None => text(headers, header::ACCEPT).is_some_and(|types| types.starts_with("text/html")),
    }
}

/// No other upgrade is passed on: after one to HTTP/2, further requests would go unjudged.
pub fn asks_for_websocket(headers: &HeaderMap) -> bool {
    text(headers, header::UPGRADE).is_some_and(|to| to.eq_ignore_ascii_case("websocket"))
}

/// Many servers take an underscore for a hyphen.
pub fn usual_spelling(name: &HeaderName) -> String {
    name.as_str().replace(|letter: char| !letter.is_ascii_alphanumeric(), "-")
}
