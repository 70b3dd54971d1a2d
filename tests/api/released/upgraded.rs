//! Runs the current binary on an earlier release's database. The helpers here use only the API and
//! not SQL, because migrations change the tables.

use std::process::Command;

use super::recording::Recording;
use crate::support::*;

pub struct Upgraded {
    pub recording: Recording,
    app: App,
    /// A fake server that acts as the Resend mail API, and as the receiver of every webhook.
    pub outside: StandIn,
}

impl Upgraded {
    /// Starts the current binary on each earlier release's database in turn.
    pub fn each() -> impl Iterator<Item = Self> {
        Recording::each().map(|recording| Self::start(recording, ""))
    }

    /// Loads `recording` into a new database, runs the SQL in `adjustment` on the old schema, and
    /// then starts the current binary, which migrates the database.
    pub fn start(recording: Recording, adjustment: &str) -> Self {
        let (db, outside) =
            (recording.load(), StandIn::answering(Canned::json(200, json!({"id": "1"}))));
        let url = outside.url.as_str();
        db.sql(&format!("UPDATE webhooks SET url = '{url}' || substring(url FROM '/\\w+$')"));
        db.sql(adjustment);
        let mut settings = vec![
            ("GENIE_MAIL", "resend"),
            ("RESEND_API_KEY", "re_test"),
            ("RESEND_BASE_URL", url),
            ("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1"),
        ];
        settings.extend(recording.pairs("settings").chain(recording.pairs("keys")));
        let app = App::start_on(db, &settings);
        Self { recording, app, outside }
    }

    /// Returns a command that runs the binary with the same settings as the running instance.
    pub fn command(&self) -> Command {
        self.app.command()
    }

    #[track_caller]
    pub fn caller(&self, name: &str) -> Client {
        self.recording.caller(name, &self.app.server)
    }

    pub fn visitor(&self) -> Client {
        self.app.visitor()
    }

    /// Returns a client that calls with the API key of the recorded private Genie's owner.
    pub fn owner(&self) -> Client {
        self.caller("full key")
    }

    #[track_caller]
    pub fn named(&self, group: &str, name: &str) -> &Value {
        self.recording.secrets[group].get(name).expect("a name that was recorded")
    }

    pub fn genie(&self) -> &Value {
        self.named("genies", "private")
    }

    /// Calls `action` on the recorded private Genie as its owner, and asserts that the call
    /// succeeds.
    #[track_caller]
    pub fn manage(&self, action: &str, mut params: Value) -> Value {
        params["id"] = self.genie().clone();
        self.owner().call(action, params).ok()
    }

    /// Calls `action` as the owner, on the recorded link that is named `link`.
    pub fn on_link(&self, link: &str, action: &str, mut params: Value) -> Reply {
        params["id"] = self.named("links", link)["id"].clone();
        self.owner().call(action, params)
    }

    /// Calls `action` as the owner, on the access that `person` has to the recorded private Genie.
    pub fn on_user(&self, person: &str, action: &str, mut params: Value) -> Reply {
        params["agentId"] = self.genie().clone();
        params["userId"] = self.named("people", person).clone();
        self.owner().call(action, params)
    }

    #[track_caller]
    pub fn token(&self, link: &str) -> String {
        text(&self.named("links", link)["token"])
    }

    pub fn redeem(&self, link: &str) -> Reply {
        self.visitor().redeem(&self.token(link))
    }

    /// Returns the kind of access that `pass` gives to the recorded private Genie, or null if the
    /// pass is denied.
    #[track_caller]
    pub fn via(&self, pass: &Value) -> Value {
        self.verdict(json!({"pass": pass}))
    }

    #[track_caller]
    pub fn pass_via(&self, name: &str) -> Value {
        self.via(self.named("passes", name))
    }

    #[track_caller]
    pub fn user_via(&self, person: &str) -> Value {
        self.verdict(json!({"userId": self.named("people", person)}))
    }

    /// Checks all the passes that were recorded for the user `member`, and returns how many are
    /// allowed and how many are denied.
    #[track_caller]
    pub fn many_passes(&self) -> (usize, usize) {
        let (client, passes) = (self.visitor(), rows(&self.recording.secrets["many_passes"]));
        let check = |pass| client.call("check", json!({"id": self.genie(), "pass": pass})).ok();
        let working = passes.iter().filter(|&pass| check(pass)["allowed"] == true).count();
        (working, passes.len() - working)
    }

    #[track_caller]
    fn verdict(&self, mut subject: Value) -> Value {
        subject["id"] = self.genie().clone();
        let mut verdict = self.caller("service").call("check", subject).ok();
        assert_eq!(verdict["allowed"], !verdict["via"].is_null());
        verdict["via"].take()
    }
}
