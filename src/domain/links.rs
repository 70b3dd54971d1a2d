//! Builds the URLs that are given to people: share links, sign-in links and admin web UI pages.

use std::borrow::Cow;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::ids::GenieId;
use super::secret::Secret;

/// The URL path under which our reverse proxy serves its own pages, rather than the proxied app's.
pub const GUARD_PATH: &str = "/.genie/";

pub struct Links {
    template: String,
    console: String,
    public_url: String,
}

impl Links {
    pub fn new(public_url: &str, template: Option<&str>) -> Self {
        // A share link's token goes in the URL fragment, to keep it out of logs and `Referer`.
        let standard = || format!("{public_url}/g/{{url_name}}#token={{token}}");
        Self {
            template: template.map_or_else(standard, str::to_owned),
            console: format!("{public_url}/console"),
            public_url: public_url.to_owned(),
        }
    }

    pub fn console(&self) -> &str {
        &self.console
    }

    pub fn root(&self) -> String {
        format!("{}/", self.public_url)
    }

    pub fn tab_of(&self, id: GenieId, tab: &str) -> String {
        format!("{}#/genies/{}/{tab}", self.console, id.0)
    }

    /// Returns the URL of a Genie's "request access" form. The `#request` fragment makes the page
    /// show the form even to a visitor who still has access, so that they can ask for more time.
    pub fn request_form(&self, url_name: &str, url: Option<&str>) -> String {
        match url.filter(|url| is_guard_page(url)) {
            Some(page) => format!("{page}#request"),
            None => format!("{}/g/{url_name}#request", self.public_url),
        }
    }

    /// Returns a sign-in URL for the admin web UI. Merely opening it doesn't use up `code`.
    pub fn sign_in(&self, code: &Secret) -> Secret {
        format!("{}#code={}", self.console, code.expose()).into()
    }

    pub fn signed_in(&self, session: &Secret) -> Secret {
        format!("{}#token={}", self.console, session.expose()).into()
    }

    /// Returns the template for a Genie's share links. If the Genie's `url` is the visitor page of
    /// our reverse proxy, the links lead there. Otherwise they follow the service's own template.
    pub fn to(&self, id: GenieId, url_name: &str, url: Option<&str>) -> GenieLinks {
        if let Some(page) = url.filter(|url| is_guard_page(url)) {
            return GenieLinks(format!("{page}#token={{token}}"));
        }
        GenieLinks(self.template.replace("{id}", &id.0.to_string()).replace("{url_name}", url_name))
    }
}

/// Whether a Genie's `url` is the address of our reverse proxy's own page.
pub fn is_guard_page(url: &str) -> bool {
    let is_origin = |start: &str| start.matches('/').count() == 2 && !start.contains(['?', '#']);
    url.strip_suffix(GUARD_PATH).is_some_and(is_origin)
}

pub struct GenieLinks(String);

impl GenieLinks {
    /// Returns the link for `token`. An imported token may have `+` or `/`, which are encoded, as a
    /// query string would read the first as a space, and a path the second as a separator.
    pub fn with(&self, token: &Secret) -> Secret {
        const RESERVED: &AsciiSet = &CONTROLS.add(b'+').add(b'/');
        self.0.replace("{token}", &Cow::from(utf8_percent_encode(token.expose(), RESERVED))).into()
    }
}
