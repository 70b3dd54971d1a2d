//! Decides, without caching, whether a request may reach the proxied app, and who its sender is.

use hyper::{HeaderMap, Method};

use super::cookie::PassCookie;
use super::headers::{self, text};
use super::origin::Origin;
use crate::domain::error::{Code, Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::links::GUARD_PATH;
use crate::domain::secret::{Digest, Secret, is_generated};
use crate::domain::time::Timestamp;
use crate::rules::verdict::Via;
use crate::rules::visitors::Visitor;
use crate::services::Services;
use crate::store::checks::Question;

/// At most this many access tokens are tried from each request header that can carry them. One
/// isn't enough, as a sibling subdomain can set a second cookie with the same name as ours.
const MAX_PASSES_PER_CARRIER: usize = 2;

/// A visitor's HTTP request to the app behind a reverse proxy, with the parts that decide access.
pub struct AppRequest<'a> {
    pub genie: GenieId,
    pub origin: &'a Origin,
    pub method: &'a Method,
    pub headers: &'a HeaderMap,
    /// Whether a visitor's access token is accepted in the `x-api-key` header. It isn't behind an
    /// external proxy such as nginx, which would forward that header, token and all, to the app.
    pub reads_api_key: bool,
}

pub struct Admitted {
    pub visitor: Visitor,
    /// The visitor's access token, or `None` if they are allowed only because the Genie is public.
    pub pass: Option<Secret>,
    pub expires_at: Option<Timestamp>,
    /// The share link by which the visitor has access, unless they have it without one.
    pub grant_id: Option<i64>,
    pub is_owner: bool,
    /// Whether the request's `Authorization` header holds an access token that we issued to a
    /// visitor. If it doesn't, the header is forwarded to the proxied app.
    pub is_bearer_a_pass: bool,
    /// Whether the `x-api-key` header holds an access token that we issued to a visitor.
    pub is_api_key_a_pass: bool,
    /// A `Set-Cookie` value by which a public Genie will recognize this anonymous visitor again.
    pub new_cookie: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Carrier {
    Header,
    Bearer,
    ApiKey,
    Cookie,
}

pub async fn decide(services: &Services, request: &AppRequest<'_>) -> Result<Admitted> {
    let shown = request.shown_passes();
    let about = |pass| Question {
        genie: Some(request.genie),
        pass,
        wants_person: true,
        wants_recorded_id: true,
        ..Question::default()
    };
    let mut questions: Vec<_> =
        shown.iter().map(|(_, pass)| about(Some(Digest::of(pass)))).collect();
    if shown.is_empty() {
        questions.push(about(None));
    }
    let verdicts = services.reads.checks.verdicts(questions).await?;

    let is_public = verdicts.iter().flatten().any(|access| access.is_public);
    let found: Vec<_> =
        shown.iter().zip(verdicts).filter_map(|(&shown, access)| Some((shown, access?))).collect();
    let [is_bearer_a_pass, is_api_key_a_pass] = [Carrier::Bearer, Carrier::ApiKey].map(|carrier| {
        found.iter().any(|((by, _), access)| *by == carrier && access.is_known_pass)
    });
    let is_usable = |by: Carrier| by != Carrier::Cookie || request.may_use_cookie();
    let mut refusal = no_access();
    for ((by, pass), access) in found {
        let way = access.own_way();
        let visitor = access.person.and_then(|person| Visitor::of(request.genie, person));
        match way.zip(visitor) {
            Some((way, visitor)) if is_usable(by) => {
                let (pass, is_owner) = (Some(pass.to_owned().into()), way.via == Via::Owner);
                // The visitor's id is stored before the request is forwarded, because the app may
                // call our API with that id as soon as it gets the request.
                if access.recorded_id.as_ref() != Some(&visitor.id) {
                    services.charges.record_id(request.genie, &visitor, is_owner).await;
                }
                return Ok(Admitted {
                    visitor,
                    pass,
                    expires_at: way.expires_at,
                    grant_id: way.grant_id,
                    is_owner,
                    is_bearer_a_pass,
                    is_api_key_a_pass,
                    new_cookie: None,
                });
            }
            Some(_) => refusal = foreign_origin(request.origin),
            None => {}
        }
    }
    if !is_public {
        return Err(refusal);
    }

    let new_mark = Secret::generate();
    let mark = shown.iter().rfind(|(by, _)| is_usable(*by)).map(|(_, mark)| *mark);
    Ok(Admitted {
        visitor: Visitor::stranger(request.genie, &Digest::of(mark.unwrap_or(new_mark.expose()))),
        pass: None,
        expires_at: None,
        grant_id: None,
        is_owner: false,
        is_bearer_a_pass,
        is_api_key_a_pass,
        // Only a page load gets a new cookie. Other requests may omit a cookie that the browser
        // already has, and replacing that cookie would give the visitor a new id.
        new_cookie: (shown.is_empty() && request.opens_a_page())
            .then(|| request.cookie().set_to(Some(&new_mark))),
    })
}

/// Whether the Genie is public, or the access token whose hash is `pass` still gives access to it.
pub async fn still_allows(
    services: &Services,
    genie: GenieId,
    pass: Option<Digest>,
) -> Result<bool> {
    let question = Question { genie: Some(genie), pass, ..Question::default() };
    let access = services.reads.checks.verdict(question).await?;
    Ok(access.is_some_and(|access| access.way_in().is_some()))
}

impl<'a> AppRequest<'a> {
    pub fn cookie(&self) -> PassCookie {
        PassCookie::of(self.genie, self.origin)
    }

    /// Whether a page of the proxied app made this request. `Sec-Fetch-Site` is the fallback, as
    /// browsers omit `Origin` from most GETs, and send `null` under some referrer policies.
    pub fn is_from_own_origin(&self) -> bool {
        match text(self.headers, "origin") {
            None | Some("null") => text(self.headers, "sec-fetch-site") == Some("same-origin"),
            Some(origin) => Origin::parse(origin).as_ref() == Ok(self.origin),
        }
    }

    /// Whether this request loads a top-level browser page, rather than a frame or other resource.
    pub fn opens_a_page(&self) -> bool {
        self.method == Method::GET
            && headers::is_navigation(self.headers)
            && text(self.headers, "sec-fetch-dest").is_none_or(|place| place == "document")
    }

    /// Whether an access token in a cookie may authorize this request. To prevent CSRF from sibling
    /// subdomains, other origins may use it only for a GET or HEAD without CORS or WebSocket.
    fn may_use_cookie(&self) -> bool {
        let has = |name| self.headers.contains_key(name);
        let is_plain_read = matches!(*self.method, Method::GET | Method::HEAD)
            && !["origin", "upgrade", "sec-websocket-key"].into_iter().any(has);
        is_plain_read || self.is_from_own_origin()
    }

    fn shown_passes(&self) -> Vec<(Carrier, &'a str)> {
        let all = |name| self.headers.get_all(name).iter().filter_map(|value| value.to_str().ok());
        let cookie = self.cookie();
        let mut shown = Vec::new();
        let mut add = |by, values: &mut dyn Iterator<Item = &'a str>| {
            let passes = values.map(str::trim).filter(|value| is_generated(value));
            shown.extend(passes.take(MAX_PASSES_PER_CARRIER).map(|pass| (by, pass)));
        };
        add(Carrier::Header, &mut all(headers::PASS));
        add(Carrier::Bearer, &mut all("authorization").filter_map(bearer));
        add(Carrier::ApiKey, &mut all(headers::API_KEY).filter(|_| self.reads_api_key));
        add(Carrier::Cookie, &mut cookie.values(self.headers));
        shown
    }
}

fn bearer(authorization: &str) -> Option<&str> {
    let (scheme, token) = authorization.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(token)
}

/// Builds the 401 error. Its wording is the same whatever was sent, so that it doesn't reveal
/// whether a share link's token is valid.
pub fn no_access() -> Error {
    Code::Unauthorized.because(format!(
        "This app is private, and no live pass was sent as `Authorization: Bearer` or \
         `X-Genie-Pass`. A share link's token is not a pass: open the link in a browser to get \
         your pass, which is also your API key. Without a link, open {GUARD_PATH} to request access."
    ))
}

pub fn foreign_origin(origin: &Origin) -> Error {
    Error::forbidden(format!("A browser may make this request only from a page of {origin}."))
}
