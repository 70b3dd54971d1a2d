//! Lets a page on any origin call a guarded API with a key. Browsers never show such a page an
//! answer to a request with cookies, as the allowed origin is `*`.

use hyper::body::Bytes;
use hyper::header::{self, HeaderValue};
use hyper::{HeaderMap, Method, Request, Response, StatusCode};

use super::{answers, headers};

const ANY: HeaderValue = HeaderValue::from_static("*");

/// Returns the response to a browser's CORS preflight. A preflight never has the visitor's key, so
/// it is answered without checking access.
pub fn preflight<B>(request: &Request<B>) -> Option<Response<Bytes>> {
    let asked = |name| request.headers().get(name).cloned();
    let method = asked(header::ACCESS_CONTROL_REQUEST_METHOD)?;
    if request.method() != Method::OPTIONS {
        return None;
    }
    let mut response = answers::empty(StatusCode::NO_CONTENT);
    let headers = response.headers_mut();
    headers.insert(header::ACCESS_CONTROL_ALLOW_METHODS, method);
    // The requested header names are sent back one by one, because `*` doesn't cover
    // `Authorization`.
    let names = asked(header::ACCESS_CONTROL_REQUEST_HEADERS);
    headers.extend(names.map(|names| (header::ACCESS_CONTROL_ALLOW_HEADERS, names)));
    headers.insert(header::ACCESS_CONTROL_MAX_AGE, 7200.into());
    Some(response)
}

/// Replaces an answer's CORS headers with ours.
pub fn allow_any_origin(headers: &mut HeaderMap) {
    headers::retain(headers, |name, _| name != "access-control-allow-credentials");
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, ANY);
    headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, ANY);
}
