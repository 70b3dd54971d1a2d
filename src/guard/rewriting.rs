//! Rewrites the HTTP headers that our reverse proxy forwards between a client and the proxied app.

use std::net::IpAddr;

use anyhow::Result;
use hyper::HeaderMap;
use hyper::header::{self, HeaderValue};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::{Host, Position, Url};

use super::cookie;
use super::decision::Admitted;
use super::headers::{self, API_KEY, PASS, hyphenated, items, text};
use super::origin::Origin;
use super::upstream::Upstream;
use crate::rules::visitors::Visitor;

const VISITOR: &str = "x-genie-visitor";
const EMAIL: &str = "x-genie-email";

const HOP_BY_HOP: [&str; 10] = [
    "connection",
    "keep-alive",
    "proxy-connection",
    "proxy-authenticate",
    "proxy-authorization",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
    "expect",
];

/// Web apps trust headers with these prefixes to give the caller's identity and IP address, or the
/// real method and path. Our reverse proxy removes such headers so that a client can't forge them.
const TRUSTED_BY_APPS: [&str; 8] = [
    "x-genie-",
    "x-forwarded-",
    "forwarded",
    "x-real-ip",
    "x-http-method",
    "x-method-override",
    "x-original-",
    "x-rewrite-url",
];

/// A CDN obeys these headers, and those such as `CDN-Cache-Control`, in place of `Cache-Control`.
const FOR_CDNS: [&str; 3] = ["surrogate-control", "edge-control", "x-accel-expires"];

const ENCODED_IN_LOCAL_PART: &AsciiSet = &CONTROLS.add(b'%');

/// Returns the headers that tell the proxied app who the visitor is and hide their access token.
/// Each replaces the incoming request's header of that name, and `None` removes the header.
pub fn identity(
    headers: &HeaderMap,
    admitted: &Admitted,
) -> Result<[(&'static str, Option<HeaderValue>); 5]> {
    let authorization = headers.get(header::AUTHORIZATION).filter(|_| !admitted.is_bearer_a_pass);
    Ok([
        (VISITOR, Some(admitted.visitor.id.parse()?)),
        (EMAIL, Some(ascii_address(&admitted.visitor).parse()?)),
        (PASS, None),
        ("cookie", cookie::app_cookies(headers)),
        ("authorization", authorization.cloned()),
    ])
}

/// Applies the headers that `identity` returns, and removes every other header that holds the
/// visitor's access token, as some clients send their API key in several headers.
pub fn identify(headers: &mut HeaderMap, admitted: &Admitted) -> Result<()> {
    for (name, value) in identity(headers, admitted)? {
        match value {
            Some(value) => headers.insert(name, value),
            None => headers.remove(name),
        };
    }
    let pass = admitted.pass.as_ref().map(|pass| pass.expose().as_bytes());
    headers::retain(headers, |name, value| {
        Some(value.as_bytes()) != pass && !(name == API_KEY && admitted.is_api_key_a_pass)
    });
    Ok(())
}

fn ascii_address(Visitor { id, person }: &Visitor) -> String {
    let parts = person.email.as_ref().and_then(|email| email.as_str().rsplit_once('@'));
    let Some((mailbox, domain)) = parts else { return format!("{id}@visitor.invalid") };
    let ascii = Host::parse(domain).ok().filter(|_| !domain.is_ascii());
    let domain = ascii.map_or_else(|| domain.to_owned(), |host| host.to_string());
    format!("{}@{domain}", utf8_percent_encode(mailbox, ENCODED_IN_LOCAL_PART))
}

/// Removes a request's hop-by-hop and forgeable headers, and sets `X-Forwarded-*`. Call it before
/// adding other headers, or a visitor could have those removed by listing them in `Connection`.
pub fn prepare_request(headers: &mut HeaderMap, origin: &Origin, client: IpAddr) -> Result<()> {
    remove_hop_by_hop(headers);
    headers::retain(headers, |name, _| {
        let name = hyphenated(name);
        !TRUSTED_BY_APPS.iter().any(|start| name.starts_with(start))
    });
    headers.insert(header::HOST, origin.host.parse()?);
    headers.insert("x-forwarded-host", origin.host.parse()?);
    headers.insert("x-forwarded-proto", HeaderValue::from_static(origin.scheme()));
    headers.insert("x-forwarded-for", client.to_string().parse()?);
    Ok(())
}

pub fn remove_hop_by_hop(headers: &mut HeaderMap) {
    if headers.contains_key(header::TRANSFER_ENCODING) {
        headers.remove(header::CONTENT_LENGTH);
    }
    let named: Vec<String> = items(headers, header::CONNECTION).map(str::to_owned).collect();
    for name in named.iter().map(String::as_str).chain(HOP_BY_HOP) {
        headers.remove(name);
    }
}

pub fn upgrade_to_websocket(headers: &mut HeaderMap) {
    headers.insert(header::CONNECTION, HeaderValue::from_static("Upgrade"));
    headers.insert(header::UPGRADE, HeaderValue::from_static("websocket"));
}

/// Rewrites the proxied app's response headers. The app may not set the cookie that holds a
/// visitor's access token, and its redirects to itself are pointed at the proxy's public origin.
pub fn prepare_response(
    headers: &mut HeaderMap,
    origin: &Origin,
    upstream: &Upstream,
) -> Result<()> {
    remove_hop_by_hop(headers);
    if let header::Entry::Occupied(cookies) = headers.entry(header::SET_COOKIE) {
        let cookies: Vec<_> = cookies.remove_entry_mult().1.collect();
        for kept in cookies.into_iter().filter(|set| !cookie::is_ours(set.as_bytes())) {
            headers.append(header::SET_COOKIE, kept);
        }
    }

    let location = text(headers, header::LOCATION).and_then(|url| Url::parse(url).ok());
    let is_public_host = |url: &Url| Origin::of_url(url).is_some_and(|to| to.host == origin.host);
    if let Some(url) = location.filter(|url| upstream.is_host_of(url) || is_public_host(url)) {
        let on_origin = format!("{origin}{}", upstream.public_target(&url[Position::BeforePath..]));
        headers.insert(header::LOCATION, on_origin.parse()?);
    }

    // Responses are marked private, or a CDN in front of this proxy could serve them to anyone.
    let is_for_shared_caches = |rule: &str| {
        let rule = rule.to_ascii_lowercase();
        ["public", "private", "s-maxage"].iter().any(|start| rule.starts_with(start))
    };
    let rules = items(headers, header::CACHE_CONTROL).filter(|rule| !is_for_shared_caches(rule));
    let rules = rules.chain(["private"]).collect::<Vec<_>>().join(", ");
    headers.insert(header::CACHE_CONTROL, rules.parse()?);
    headers::retain(headers, |name, _| {
        !name.ends_with("-cache-control") && !FOR_CDNS.contains(&name)
    });

    if headers::is_stream(headers) {
        headers.insert("x-accel-buffering", HeaderValue::from_static("no"));
    }
    // Under `no-referrer`, a browser posts the app's own forms with `Origin: null`, and over plain
    // HTTP no other header shows their origin, so our CSRF check would refuse them. The policy
    // `same-origin` keeps `Origin`, and still sends no referrer to other sites.
    if !origin.is_https && items(headers, header::REFERRER_POLICY).last() == Some("no-referrer") {
        headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("same-origin"));
    }
    Ok(())
}
