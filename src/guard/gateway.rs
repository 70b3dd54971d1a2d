//! The duties that RFC 9110 and RFC 9112 give a gateway, beyond removing hop-by-hop headers.

use hyper::body::Bytes;
use hyper::header::{self, HeaderValue};
use hyper::{HeaderMap, Method, Request, Response, StatusCode, Version};

use super::{answers, headers};
use crate::domain::error::{Error, Result};

/// Refuses a request that the app and this proxy could parse differently. If the request's target
/// is an absolute URL, the `Host` header is set to that URL's host.
pub fn check<B>(request: &mut Request<B>) -> Result<()> {
    let hosts = request.headers().get_all(header::HOST).iter().count();
    if hosts > 1 || (hosts == 0 && request.version() == Version::HTTP_11) {
        return Err(Error::invalid("The request must have exactly one `Host` header."));
    }
    if !request.uri().path().starts_with('/') {
        return Err(Error::invalid("The request's target must be a path."));
    }
    let mut codings = headers::items(request.headers(), header::TRANSFER_ENCODING);
    if codings.any(|coding| !coding.eq_ignore_ascii_case("chunked")) {
        return Err(Error::invalid_as(501, "The only `Transfer-Encoding` here is `chunked`."));
    }
    drop(codings);
    if let Some(host) = request.uri().authority().and_then(|host| host.as_str().parse().ok()) {
        request.headers_mut().insert(header::HOST, host);
    }
    Ok(())
}

/// Decrements the `Max-Forwards` header of an `OPTIONS` or `TRACE` request. If the header is
/// already 0, the request may not be forwarded, so this returns the proxy's own response to it.
pub fn count_hop<B>(request: &mut Request<B>) -> Option<Response<Bytes>> {
    let left: u64 = headers::text(request.headers(), header::MAX_FORWARDS)?.parse().ok()?;
    match (request.method(), left) {
        (&Method::OPTIONS, 0) => return Some(answers::empty(StatusCode::NO_CONTENT)),
        (&Method::TRACE, 0) => return Some(answers::empty(StatusCode::NOT_IMPLEMENTED)),
        (&Method::OPTIONS | &Method::TRACE, _) => {
            request.headers_mut().insert(header::MAX_FORWARDS, (left - 1).into());
        }
        _ => {}
    }
    None
}

pub fn add_via(headers: &mut HeaderMap, version: Version) {
    let via = if version == Version::HTTP_10 { "1.0 genie-access" } else { "1.1 genie-access" };
    headers.append(header::VIA, HeaderValue::from_static(via));
}
