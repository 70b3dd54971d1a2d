//! `genie-access guard`, before an app that each test plays. `scripts/test-apps` has the real ones.

mod command;
mod counting;
mod entering;
mod forward_auth;
mod headers;
mod paths;
mod streams;

use crate::support::*;

pub const WEBSOCKET: [&str; 3] =
    ["Connection: keep-alive, Upgrade", "Upgrade: websocket", "Sec-WebSocket-Key: a2V5"];
pub const NAVIGATION: [&str; 3] =
    ["Accept: text/html", "Sec-Fetch-Mode: navigate", "Sec-Fetch-Dest: document"];

/// A guarded app, and a visitor who came in by a link.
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
        let (genie, upstream) = (app.genie(), WiredApp::listen());
        let flags = [&["--genie", &genie.url_name], flags].concat();
        let guard = Guard::spawn(app.command(), &upstream.url, &flags);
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

    /// The request must reach the app. Gives it as the app got it.
    #[track_caller]
    pub fn passes(&self, line: &str, headers: &[&str]) -> Head {
        self.exchange(line, headers, &[]).0
    }

    /// Gives the request as the app got it, and the app's answer as the visitor got it.
    #[track_caller]
    pub fn exchange(&self, line: &str, headers: &[&str], answer: &[&str]) -> (Head, Head) {
        let mut visitor = self.ask(line, headers);
        let mut app = self.upstream.accept();
        let request = app.head();
        app.answer(204, answer);
        (request, visitor.head())
    }

    /// The request must not reach the app. Gives the status.
    #[track_caller]
    pub fn refusal(&self, line: &str, headers: &[&str]) -> u16 {
        let answer = self.ask(line, headers).head();
        assert!(self.upstream.is_untouched(), "{line} reached the app");
        answer.status()
    }
}

pub fn cookie(genie: &Genie, pass: &str) -> String {
    format!("genie-pass-{}={pass}", genie.id.replace('-', ""))
}
