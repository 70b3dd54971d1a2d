//! What the guard says itself: a page for a navigation, and the error envelope for anything else.

use hyper::body::Bytes;
use hyper::header::{self, HeaderValue};
use hyper::{Response, StatusCode};

use crate::domain::error::{Failure, Refusal};
use crate::domain::links::GUARD_PATH;
use crate::web::{self, File};

/// Never a redirect. The visitor's page is shown at the address that was asked for, so that there is
/// no return address to forge.
pub fn refusal(refusal: Refusal, is_navigation: bool) -> Response<Bytes> {
    let status = StatusCode::from_u16(refusal.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let notice = |title| web::notice(GUARD_PATH, title, &refusal.message.replace('`', ""));
    let File { content_type, content } = match refusal.status {
        _ if !is_navigation => {
            let envelope = serde_json::to_vec(&Failure::from(refusal)).unwrap_or_default();
            File { content_type: "application/json", content: envelope.into() }
        }
        401 => web::visitor_at_guard(None),
        429 => notice("That’s all for today"),
        500.. => notice("This app isn’t available"),
        _ => notice("This page isn’t open to you"),
    };

    let mut response = start(status, content.into_owned().into());
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
    if status == StatusCode::UNAUTHORIZED {
        headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}

pub fn redirect(path: &'static str) -> Response<Bytes> {
    let mut response = start(StatusCode::FOUND, Bytes::new());
    response.headers_mut().insert(header::LOCATION, HeaderValue::from_static(path));
    response
}

fn start(status: StatusCode, body: Bytes) -> Response<Bytes> {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    for (name, value) in web::HEADERS.into_iter().chain([("cache-control", "no-store")]) {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
