//! Starts the service with a database and a data folder of its own, and makes callers for it.

use std::fs;
use std::ops::Deref;
use std::path::PathBuf;
use std::process::Command;

use serde_json::json;
use tempfile::TempDir;

use super::mail::{self, Mail};
use super::server::Server;
use super::{Client, Database, Genie, eventually, new_id, unique_name};

pub const SECRET_KEY: &str = "5ec2e75ec2e75ec2e75ec2e75ec2e75ec2e75ec2e75ec2e75ec2e75ec2e7abcd";
pub const SERVICE_KEY: &str = "the-service-key-of-the-host-application";

pub struct App {
    pub server: Server,
    pub db: Database,
    folder: TempDir,
    settings: Vec<(String, String)>,
}

impl App {
    pub fn start() -> Self {
        Self::start_with(&[])
    }

    /// Starts the service with extra environment variables, which override the harness's defaults.
    pub fn start_with(settings: &[(&str, &str)]) -> Self {
        Self::start_on(Database::migrated(), settings)
    }

    pub fn start_on(db: Database, settings: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        let data = folder.path().join("data");
        let usual = [
            ("DATABASE_URL", db.url.as_str()),
            ("GENIE_DATA_DIR", data.to_str().unwrap()),
            ("GENIE_BIND", "127.0.0.1:0"),
            ("GENIE_SECRET_KEY", SECRET_KEY),
            ("GENIE_SERVICE_KEY", SERVICE_KEY),
            ("GENIE_EMAIL_SIGN_IN", "true"),
            ("GENIE_TEST_OUTBOX_POLL_MS", "100"),
        ];
        let settings: Vec<_> = usual
            .iter()
            .chain(settings)
            .map(|&(name, value)| (name.to_owned(), value.to_owned()))
            .collect();
        let server = Server::spawn(command(&folder, &settings));
        Self { server, db, folder, settings }
    }

    /// Returns a command that runs the binary with only this app's settings in its environment.
    pub fn command(&self) -> Command {
        command(&self.folder, &self.settings)
    }

    /// Starts another instance on the same database and data folder. Call it with [`Client::at`].
    pub fn second_instance(&self) -> Server {
        Server::spawn(self.command())
    }

    /// Kills the server and starts another on a new port, so older clients need [`Client::at`].
    pub fn restart(&mut self) {
        self.server.kill();
        self.server = self.second_instance();
    }

    /// Returns a client that sends no credential.
    pub fn visitor(&self) -> Client {
        Client::new(&self.server.url)
    }

    /// Returns a client that sends the service key, without acting for any profile.
    pub fn service(&self) -> Client {
        self.visitor().bearer(SERVICE_KEY)
    }

    /// Creates a profile with the address `<name>@example.com`.
    #[track_caller]
    pub fn person(&self, name: &str) -> Person {
        self.person_with_role(name, "standard_user")
    }

    #[track_caller]
    pub fn person_with_role(&self, name: &str, role: &str) -> Person {
        let (id, email) = (new_id(), format!("{name}@example.com"));
        let profile = json!({"userId": id, "email": email, "full_name": name, "role": role});
        self.service().call("save-profile", profile).created();
        let client = self.service().header("x-user-id", &id);
        Person { id, email, client }
    }

    /// Changes a profile's email address.
    #[track_caller]
    pub fn readdress(&self, person: &Person, email: &str) {
        self.service().call("save-profile", json!({"userId": person.id, "email": email})).ok();
    }

    /// Creates a private Genie named Helper, with a new owner.
    #[track_caller]
    pub fn genie(&self) -> Genie {
        Genie::create(self, self.person(&format!("owner-{}", unique_name())), "Helper")
    }

    pub fn mail_folder(&self) -> PathBuf {
        self.folder.path().join("data/mail")
    }

    /// Makes sending mail fail, by putting a file where the folder for mail should be.
    pub fn break_mail(&self) {
        let folder = self.mail_folder();
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(folder.parent().unwrap()).unwrap();
        fs::write(folder, "").unwrap();
    }

    pub fn mend_mail(&self) {
        fs::remove_file(self.mail_folder()).unwrap();
    }

    /// Returns all mail sent so far, after waiting for the mail queue to empty.
    #[track_caller]
    pub fn mail(&self) -> Vec<Mail> {
        eventually("the mail queue to empty", || {
            (self.db.count("deliveries WHERE state = 'pending'") == 0).then_some(())
        });
        mail::read_folder(&self.mail_folder())
    }

    #[track_caller]
    pub fn mail_to(&self, address: &str) -> Vec<Mail> {
        let mut mail = self.mail();
        mail.retain(|mail| mail.to == address);
        mail
    }

    /// Requests a sign-in, and returns the code from the mail. The address must have no other mail.
    #[track_caller]
    pub fn sign_in_code(&self, address: &str) -> String {
        self.visitor().call("request-sign-in", json!({"email": address})).ok();
        let theirs =
            || mail::read_folder(&self.mail_folder()).into_iter().find(|mail| mail.to == address);
        let mail = eventually("the sign-in mail", theirs);
        mail.urls()[0].split_once("/console#code=").unwrap().1.to_owned()
    }

    /// Calls `request-code` for a link and an address, and returns the code from the mail.
    #[track_caller]
    pub fn code_for(&self, token: &str, address: &str) -> String {
        let codes = || -> Vec<String> {
            let mail = mail::read_folder(&self.mail_folder());
            mail.iter().filter(|mail| mail.to == address).filter_map(Mail::code).collect()
        };
        let earlier = codes();
        self.visitor().call("request-code", json!({"token": token, "email": address})).ok();
        eventually("the code's mail", || codes().into_iter().find(|code| !earlier.contains(code)))
    }

    /// Redeems a link that requires an address, proving it with a code, and returns the pass.
    #[track_caller]
    pub fn enter_as(&self, token: &str, address: &str) -> String {
        let proof =
            json!({"token": token, "email": address, "code": self.code_for(token, address)});
        super::text(&self.visitor().call("redeem", proof).ok()["pass"])
    }

    /// Returns the mail that was sent to `address`, and asserts that there is exactly one.
    #[track_caller]
    pub fn only_mail_to(&self, address: &str) -> Mail {
        let mut mail = self.mail_to(address);
        assert_eq!(mail.len(), 1, "mails to {address}");
        mail.remove(0)
    }
}

fn command(folder: &TempDir, settings: &[(String, String)]) -> Command {
    let mut command = binary();
    command.current_dir(folder).envs(settings.iter().cloned());
    command
}

/// The binary under test, with nothing in its environment.
pub(super) fn binary() -> Command {
    let built = env!("CARGO_BIN_EXE_genie-access");
    let mut command = Command::new(std::env::var_os("FAULT_BINARY").unwrap_or(built.into()));
    command.env_clear();
    command
}

/// A profile, with a client that calls the service as that signed-in user.
#[derive(Clone)]
pub struct Person {
    pub id: String,
    pub email: String,
    client: Client,
}

impl Deref for Person {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Person {
    pub(super) fn moved_to(&self, server: &Server) -> Self {
        Self { client: self.client.at(server), ..self.clone() }
    }

    /// Creates an API key for this person, and returns its secret.
    #[track_caller]
    pub fn new_key(&self) -> String {
        super::text(&self.call("create-key", json!({})).created()["key"]["secret"])
    }

    #[track_caller]
    pub fn new_check_key(&self) -> String {
        super::text(&self.call("create-key", json!({"scope": "check"})).created()["key"]["secret"])
    }
}
