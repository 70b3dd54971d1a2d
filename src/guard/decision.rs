//! Whether one request may reach the app, and as whom. Every request is asked about afresh.

use futures_util::try_join;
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
use crate::store::pass_holders::ShownPass;
use crate::store::verdict::{Question, WaysIn};

/// Of each kind. A sibling subdomain can give a browser a second cookie of the same name.
const MOST_SHOWN: usize = 2;

pub struct Visit<'a> {
    pub genie: GenieId,
    pub origin: &'a Origin,
    pub method: &'a Method,
    pub headers: &'a HeaderMap,
}

pub struct Admitted {
    pub visitor: Visitor,
    /// `None` if they are in only because the Genie is public.
    pub pass: Option<Secret>,
    pub expires_at: Option<Timestamp>,
    pub is_owner: bool,
    /// Otherwise `Authorization` is the app's own.
    pub is_bearer_a_pass: bool,
    /// A `Set-Cookie` by which a stranger to a public Genie stays the same visitor.
    pub new_cookie: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Carrier {
    Header,
    Bearer,
    Cookie,
}

pub async fn decide(services: &Services, visit: &Visit<'_>) -> Result<Admitted> {
    let shown = visit.shown_passes();
    let digests = || shown.iter().map(|(_, pass)| Digest::of(pass));
    let mut questions: Vec<_> = digests().map(|pass| question(visit.genie, Some(pass))).collect();
    if shown.is_empty() {
        questions.push(question(visit.genie, None));
    }
    let (holders, verdicts) = try_join!(
        services.reads.ask_all(digests().map(ShownPass).collect()),
        services.reads.ask_all(questions)
    )?;

    let mut known = shown.iter().zip(&holders);
    let is_bearer_a_pass =
        known.any(|((by, _), holder)| *by == Carrier::Bearer && holder.is_some());
    let is_usable = |by: Carrier| by != Carrier::Cookie || visit.may_use_cookie();
    let mut refusal = no_access();
    for ((&(by, pass), holder), found) in shown.iter().zip(holders).zip(&verdicts) {
        let way = found.as_ref().and_then(|found| found.own_way);
        let visitor = holder.and_then(|holder| Visitor::holding(visit.genie, holder));
        match way.zip(visitor) {
            Some((way, visitor)) if is_usable(by) => {
                let (pass, is_owner) = (Some(pass.to_owned().into()), way.via == Via::Owner);
                return Ok(Admitted {
                    visitor,
                    pass,
                    expires_at: way.expires_at,
                    is_owner,
                    is_bearer_a_pass,
                    new_cookie: None,
                });
            }
            Some(_) => refusal = foreign_origin(visit.origin),
            None => {}
        }
    }
    let is_public = |found: &WaysIn| found.ways.iter().any(|way| way.via == Via::Public);
    if !verdicts.iter().flatten().any(is_public) {
        return Err(refusal);
    }

    let new_mark = Secret::generate();
    let mark = shown.iter().rfind(|(by, _)| is_usable(*by)).map(|(_, mark)| *mark);
    Ok(Admitted {
        visitor: Visitor::stranger(visit.genie, &Digest::of(mark.unwrap_or(new_mark.expose()))),
        pass: None,
        expires_at: None,
        is_owner: false,
        is_bearer_a_pass,
        // Any other request may lack the cookie only because it comes from another site.
        new_cookie: (shown.is_empty() && visit.opens_a_page())
            .then(|| visit.cookie().set_to(Some(&new_mark))),
    })
}

/// Whether someone who was admitted with this pass still is.
pub async fn still_allows(
    services: &Services,
    genie: GenieId,
    pass: Option<Digest>,
) -> Result<bool> {
    let found = services.reads.ask(question(genie, pass)).await?;
    Ok(found.is_some_and(|found| !found.ways.is_empty()))
}

fn question(genie: GenieId, pass: Option<Digest>) -> Question {
    Question { genie, user_id: None, pass }
}

impl<'a> Visit<'a> {
    pub fn cookie(&self) -> PassCookie {
        PassCookie::of(self.genie, self.origin)
    }

    /// `Origin` is missing from plain reads, and `null` under some referrer policies.
    pub fn is_from_own_origin(&self) -> bool {
        match text(self.headers, "origin") {
            None | Some("null") => text(self.headers, "sec-fetch-site") == Some("same-origin"),
            Some(origin) => Origin::parse(origin).as_ref() == Ok(self.origin),
        }
    }

    /// Not a fetch, and not a frame.
    pub fn opens_a_page(&self) -> bool {
        self.method == Method::GET
            && headers::is_navigation(self.headers)
            && text(self.headers, "sec-fetch-dest").is_none_or(|place| place == "document")
    }

    /// `SameSite` doesn't stop a sibling subdomain or another port, and many apps let any origin
    /// read their answers. So another origin may cause only reads whose answers it can't see.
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
            shown.extend(passes.take(MOST_SHOWN).map(|pass| (by, pass)));
        };
        add(Carrier::Header, &mut all(headers::PASS));
        add(Carrier::Bearer, &mut all("authorization").filter_map(bearer));
        add(Carrier::Cookie, &mut cookie.values(self.headers));
        shown
    }
}

fn bearer(authorization: &str) -> Option<&str> {
    let (scheme, token) = authorization.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(token)
}

fn no_access() -> Error {
    Code::Unauthorized.because(format!(
        "This app is private, and no live pass was sent as `Authorization: Bearer` or \
         `X-Genie-Pass`. Open {GUARD_PATH} in a browser to get one, or to request access."
    ))
}

pub fn foreign_origin(origin: &Origin) -> Error {
    Error::forbidden(format!("A browser may make this request only from a page of {origin}."))
}
