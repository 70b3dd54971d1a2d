//! The cookie that holds a browser's pass. An app's own cookies are never parsed, only passed on.

use hyper::HeaderMap;
use hyper::header::{COOKIE, HeaderValue};

use super::origin::Origin;
use crate::domain::ids::GenieId;
use crate::domain::secret::Secret;

const PREFIX: &str = "genie-pass-";
/// With it, a browser refuses the cookie from a sibling subdomain. It needs HTTPS.
const HOST_ONLY: &str = "__Host-";
/// The most that browsers allow. It is the verdict that ends access, and an expiry may be moved.
const LASTS_SECONDS: u32 = 400 * 86_400;

pub struct PassCookie {
    /// It names the Genie, because guards on different ports of one host share their cookies.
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

    /// The value of a `Set-Cookie`. `None` removes the cookie.
    pub fn set_to(&self, pass: Option<&Secret>) -> String {
        let (value, seconds) = pass.map_or(("", 0), |pass| (pass.expose(), LASTS_SECONDS));
        let secure = if self.is_https { "; Secure" } else { "" };
        format!("{}={value}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}", self.name)
    }
}

/// Whether a `name=value` is the cookie of any guard.
pub fn is_ours(pair: &[u8]) -> bool {
    let pair = pair.trim_ascii_start();
    pair.strip_prefix(HOST_ONLY.as_bytes()).unwrap_or(pair).starts_with(PREFIX.as_bytes())
}

/// A request's other cookies, byte for byte.
pub fn of_app(headers: &HeaderMap) -> Option<HeaderValue> {
    let kept = pairs(headers).filter(|pair| !is_ours(pair)).collect::<Vec<_>>().join(&b';');
    HeaderValue::from_bytes(kept.trim_ascii_start()).ok().filter(|cookies| !cookies.is_empty())
}

fn pairs(headers: &HeaderMap) -> impl Iterator<Item = &[u8]> {
    headers.get_all(COOKIE).iter().flat_map(|line| line.as_bytes().split(|&byte| byte == b';'))
}
