//! The responses that our access-checking reverse proxy builds itself, without the app behind it.

use hyper::body::Bytes;
use hyper::header::{self, HeaderValue};
use hyper::{HeaderMap, Response, StatusCode};
use serde_json::Value;

use super::headers;
use crate::domain::budget::Unit;
use crate::domain::error::{ErrorBody, Refusal};
use crate::domain::links::GUARD_PATH;
use crate::rules::budgets::Budget;
use crate::web::{self, File};

/// Builds an error response: HTML for a page load, and JSON otherwise. The 401 page itself holds
/// the form for getting access. Redirecting to that form instead would need a URL to return to
/// afterwards, which an attacker could forge.
pub fn refusal(refusal: Refusal, is_navigation: bool) -> Response<Bytes> {
    let status = StatusCode::from_u16(refusal.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let retry_after = refusal.retry_after.map(|wait| (header::RETRY_AFTER, wait.as_secs().into()));
    let notice = |title| web::notice(GUARD_PATH, title, &refusal.message.replace('`', ""), None);
    let body = match refusal.status {
        _ if !is_navigation => {
            let envelope = serde_json::to_vec(&ErrorBody::from(refusal)).unwrap_or_default();
            File { content_type: "application/json", content: envelope.into() }
        }
        401 => web::visitor_at_guard(None),
        429 => notice("A limit has been reached"),
        500.. => notice("This app isn’t available"),
        _ => notice("This page isn’t open to you"),
    };

    let mut response = file(status, body);
    let headers = response.headers_mut();
    headers.extend(retry_after);
    if status == StatusCode::UNAUTHORIZED {
        headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}

/// Builds the 403 page for a visitor who has access, but asked for a part of the proxied app that
/// the Genie's owner has closed to visitors. It links to `open_path`, a page that they may open.
pub fn closed_page(open_path: Option<&str>) -> Response<Bytes> {
    let text = "You have access, but the owner keeps this part of the app from guests.";
    let page = web::notice(GUARD_PATH, "This page isn’t open to you", text, open_path);
    file(StatusCode::FORBIDDEN, page)
}

/// Builds the script that a browser without access gets when it checks for an update to the proxied
/// app's service worker. The script replaces that worker and then unregisters itself, because the
/// app's worker might otherwise keep showing a cached page instead of our page for getting access.
pub fn retiring_worker() -> Option<Response<Bytes>> {
    let mut response = file(StatusCode::OK, web::asset("visitor/retiring-worker.js")?);
    response.headers_mut().insert("service-worker-allowed", HeaderValue::from_static("/"));
    Some(response)
}

pub fn redirect(path: &'static str) -> Response<Bytes> {
    let mut response = uncached(StatusCode::FOUND, Bytes::new());
    response.headers_mut().insert(header::LOCATION, HeaderValue::from_static(path));
    response
}

pub fn empty(status: StatusCode) -> Response<Bytes> {
    uncached(status, Bytes::new())
}

pub fn json(body: &Value) -> Response<Bytes> {
    let mut response = uncached(StatusCode::OK, body.to_string().into());
    response
        .headers_mut()
        .insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}

/// Reports how much of the usage limit `budget` is left, in the `x-ratelimit-*` response headers
/// that OpenAI's API uses. Any such headers that the proxied app sent are removed.
pub fn state_balance(headers: &mut HeaderMap, budget: &Budget, unit: Unit) {
    headers::retain(headers, |name, _| !name.starts_with("x-ratelimit-"));
    let [limit, remaining, reset] = match unit {
        Unit::Tokens => {
            ["x-ratelimit-limit-tokens", "x-ratelimit-remaining-tokens", "x-ratelimit-reset-tokens"]
        }
        Unit::Messages => [
            "x-ratelimit-limit-requests",
            "x-ratelimit-remaining-requests",
            "x-ratelimit-reset-requests",
        ],
    };
    headers.insert(limit, budget.amount.into());
    headers.insert(remaining, budget.remaining.into());
    let wait = budget.resets_at.map(|time| format!("{}s", time.seconds_from_now() + 1));
    if let Some(wait) = wait.and_then(|wait| wait.parse().ok()) {
        headers.insert(reset, wait);
    }
}

fn file(status: StatusCode, File { content_type, content }: File) -> Response<Bytes> {
    let mut response = uncached(status, content.into_owned().into());
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}

fn uncached(status: StatusCode, body: Bytes) -> Response<Bytes> {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    for (name, value) in web::HEADERS.into_iter().chain([("cache-control", "no-store")]) {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
