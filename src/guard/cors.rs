//! Sets the CORS headers that let a web page on any origin call an API behind our reverse proxy
//! with a visitor's key. Other sites can't read responses by using the visitor's cookie, because
//! browsers withhold the response to a request with cookies when the allowed origin is `*`.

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
    // The header names that the browser asked for are echoed back, because the wildcard `*` would
    // not allow the `Authorization` header.
    let names = asked(header::ACCESS_CONTROL_REQUEST_HEADERS);
    headers.extend(names.map(|names| (header::ACCESS_CONTROL_ALLOW_HEADERS, names)));
    headers.insert(header::ACCESS_CONTROL_MAX_AGE, 7200.into());
    Some(response)
}

/// Overrides a response's CORS headers, so that a web page on any origin may read the response and
/// all of its headers, unless the request was sent with cookies.
pub fn allow_any_origin(headers: &mut HeaderMap) {
    headers::retain(headers, |name, _| name != "access-control-allow-credentials");
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, ANY);
    headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, ANY);
}
