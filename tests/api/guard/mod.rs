//! Tests `genie-access guard`, the access-checking reverse proxy, in front of a fake app that each
//! test controls. `scripts/test-apps` tests the guard with real apps.

mod app_pages;
mod command;
mod counting;
mod coverage;
mod entering;
mod forward_auth;
mod headers;
mod models;
mod paths;
mod proxying;
mod several;
mod streams;

use crate::support::*;

pub const WEBSOCKET: [&str; 3] =
    ["Connection: keep-alive, Upgrade", "Upgrade: websocket", "Sec-WebSocket-Key: a2V5"];
pub const NAVIGATION: [&str; 3] =
    ["Accept: text/html", "Sec-Fetch-Mode: navigate", "Sec-Fetch-Dest: document"];

/// A fixture of a fake app behind the guard's proxy, and a visitor who has entered by a share link.
pub struct Guarded {
    pub guard: Guard,
    pub upstream: WiredApp,
    pub genie: Genie,
    pub grant: Grant,
    pub pass: String,
    pub app: App,
}

impl Guarded {
    pub fn start(flags: &[&str]) -> Self {
        Self::on(App::start(), flags)
    }

    pub fn on(app: App, flags: &[&str]) -> Self {
        Self::with(app, "", &[], flags)
    }

    /// Gives the app's URL a `base_path`, and the guard alone some further `settings`.
    pub fn with(app: App, base_path: &str, settings: &[(&str, &str)], flags: &[&str]) -> Self {
        let (genie, upstream, mut command) = (app.genie(), WiredApp::listen(), app.command());
        let flags = [&["--genie", &genie.url_name], flags].concat();
        command.envs(settings.iter().copied());
        let guard = Guard::spawn(command, &format!("{}{base_path}", upstream.url), &flags);
        accept_probe(&upstream);
        let grant = genie.grant(json!({}));
        let pass = app.visitor().enter(&grant.token);
        Self { guard, upstream, genie, grant, pass, app }
    }

    pub fn by_header(&self) -> String {
        format!("X-Genie-Pass: {}", self.pass)
    }

    pub fn cookie(&self) -> String {
        cookie(&self.genie, &self.pass)
    }

    pub fn by_cookie(&self) -> String {
        format!("Cookie: {}", self.cookie())
    }

    pub fn ask(&self, line: &str, headers: &[&str]) -> Wire {
        Wire::asking(&self.guard.url, line, headers)
    }

    /// Sends a whole `POST`, with the header `pass`, before it reads anything.
    pub fn post(&self, path: &str, pass: &str, body: &str) -> Wire {
        let length = format!("Content-Length: {}", body.len());
        let mut wire = self.ask(&format!("POST {path}"), &[pass, &length]);
        wire.send(body);
        wire
    }

    /// Returns what the Genie's visitors have spent or hold.
    pub fn spent(&self) -> u64 {
        let days = rows(&self.genie.call("usage", json!({"days": 2})).ok()["days"]);
        days.iter().map(|day| day["spent"].as_u64().unwrap()).sum()
    }

    /// Sends a request through the guard, and asserts that it reaches the app. Returns the
    /// request's head as the app received it.
    #[track_caller]
    pub fn passes(&self, line: &str, headers: &[&str]) -> Head {
        self.exchange(line, headers, &[]).0
    }

    /// Sends a request through the guard, and has the app respond with the headers in `answer`.
    /// Returns the request as the app received it, and the response as the visitor received it.
    #[track_caller]
    pub fn exchange(&self, line: &str, headers: &[&str], answer: &[&str]) -> (Head, Head) {
        let mut visitor = self.ask(line, headers);
        let mut app = self.upstream.accept();
        let request = app.head();
        app.answer(204, answer);
        (request, visitor.head())
    }

    /// Sends a request to the guard, and asserts that it doesn't reach the app. Returns the status
    /// of the guard's response.
    #[track_caller]
    pub fn refusal(&self, line: &str, headers: &[&str]) -> u16 {
        let answer = self.ask(line, headers).head();
        assert!(self.upstream.is_untouched(), "{line} reached the app");
        answer.status()
    }
}

/// Accepts the connection by which a starting guard finds out whether `app` is listening, and
/// asserts that the guard sends nothing on it.
#[track_caller]
fn accept_probe(app: &WiredApp) {
    assert_eq!(app.accept().rest(), b"");
}

pub fn cookie(genie: &Genie, pass: &str) -> String {
    format!("genie-pass-{}={pass}", genie.id.replace('-', ""))
}
