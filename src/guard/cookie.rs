//! Reads and sets the cookie in which our reverse proxy keeps a visitor's secret access token.

use hyper::HeaderMap;
use hyper::header::{COOKIE, HeaderValue};

use super::origin::Origin;
use crate::domain::ids::GenieId;
use crate::domain::secret::Secret;

const PREFIX: &str = "genie-pass-";
/// A cookie name prefix that stops sibling subdomains from setting the cookie. It requires HTTPS.
const HOST_ONLY: &str = "__Host-";
/// The cookie with a visitor's access token lasts as long as browsers allow, as the Genie's owner
/// may extend their access. The token is checked on every request, so an outdated one is harmless.
const MAX_AGE_SECONDS: u32 = 400 * 86_400;

pub struct PassCookie {
    /// The cookie's name. It includes the Genie's id, as all ports of one host share cookies.
    name: String,
    is_https: bool,
}

impl PassCookie {
    pub fn of(genie: GenieId, origin: &Origin) -> Self {
        let host_only = if origin.is_https { HOST_ONLY } else { "" };
        Self { name: format!("{host_only}{PREFIX}{}", genie.0.simple()), is_https: origin.is_https }
    }

    pub fn values<'a>(&self, headers: &'a HeaderMap) -> impl Iterator<Item = &'a str> {
        pairs(headers).filter_map(|pair| {
            let value = pair.trim_ascii().strip_prefix(self.name.as_bytes())?.strip_prefix(b"=")?;
            str::from_utf8(value).ok()
        })
    }

    /// Returns a `Set-Cookie` value that stores a visitor's access token, or clears it for `None`.
    pub fn set_to(&self, pass: Option<&Secret>) -> String {
        let (value, seconds) = pass.map_or(("", 0), |pass| (pass.expose(), MAX_AGE_SECONDS));
        let secure = if self.is_https { "; Secure" } else { "" };
        format!("{}={value}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}", self.name)
    }
}

/// Whether a `name=value` cookie is one of our access token cookies, rather than the proxied app's.
pub fn is_ours(pair: &[u8]) -> bool {
    let pair = pair.trim_ascii_start();
    pair.strip_prefix(HOST_ONLY.as_bytes()).unwrap_or(pair).starts_with(PREFIX.as_bytes())
}

/// Returns the `Cookie` header without our access token cookies, or `None` if no others remain.
pub fn app_cookies(headers: &HeaderMap) -> Option<HeaderValue> {
    let kept = pairs(headers).filter(|pair| !is_ours(pair)).collect::<Vec<_>>().join(&b';');
    HeaderValue::from_bytes(kept.trim_ascii_start()).ok().filter(|cookies| !cookies.is_empty())
}

fn pairs(headers: &HeaderMap) -> impl Iterator<Item = &[u8]> {
    headers.get_all(COOKIE).iter().flat_map(|line| line.as_bytes().split(|&byte| byte == b';'))
}
