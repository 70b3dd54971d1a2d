//! The service with a database and a data folder of its own, and the people who call it.

use std::fs;
use std::ops::Deref;
use std::path::PathBuf;
use std::process::Command;

use serde_json::json;
use tempfile::TempDir;

use super::mail::{self, Mail};
use super::server::Server;
use super::{Client, Database, Genie, eventually, new_id};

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

    /// Starts with more environment variables, which win over the harness's own.
    pub fn start_with(settings: &[(&str, &str)]) -> Self {
        Self::start_on(Database::create(), settings)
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
        ];
        let settings: Vec<_> = usual
            .iter()
            .chain(settings)
            .map(|&(name, value)| (name.to_owned(), value.to_owned()))
            .collect();
        let server = Server::spawn(command(&folder, &settings));
        Self { server, db, folder, settings }
    }

    /// The binary with this app's settings and nothing else in its environment.
    pub fn command(&self) -> Command {
        command(&self.folder, &self.settings)
    }

    /// Another instance on the same database and data folder. [`Client::at`] calls it.
    pub fn second_instance(&self) -> Server {
        Server::spawn(self.command())
    }

    /// Kills the server and starts another. It has a new port: see [`Client::at`].
    pub fn restart(&mut self) {
        self.server.kill();
        self.server = self.second_instance();
    }

    /// A caller with no credential.
    pub fn visitor(&self) -> Client {
        Client::new(&self.server.url)
    }

    /// The host application, acting for nobody.
    pub fn service(&self) -> Client {
        self.visitor().bearer(SERVICE_KEY)
    }

    /// A new profile, `<name>@example.com`.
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

    /// Gives a profile another address.
    #[track_caller]
    pub fn readdress(&self, person: &Person, email: &str) {
        self.service().call("save-profile", json!({"userId": person.id, "email": email})).ok();
    }

    /// A private Genie named Helper, with a new owner.
    #[track_caller]
    pub fn genie(&self) -> Genie {
        Genie::create(self, self.person(&format!("owner-{}", new_id())), "Helper")
    }

    pub fn mail_folder(&self) -> PathBuf {
        self.folder.path().join("data/mail")
    }

    /// Makes the file transport fail, by putting a file where its folder goes.
    pub fn break_mail(&self) {
        let folder = self.mail_folder();
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(folder.parent().unwrap()).unwrap();
        fs::write(folder, "").unwrap();
    }

    pub fn mend_mail(&self) {
        fs::remove_file(self.mail_folder()).unwrap();
    }

    /// All mail sent so far. It waits for the queue to empty, so what is missing was never queued.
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

    /// Asks to sign in, and gives the code from the one mail that the address then has.
    #[track_caller]
    pub fn sign_in_code(&self, address: &str) -> String {
        self.visitor().call("request-sign-in", json!({"email": address})).ok();
        let theirs =
            || mail::read_folder(&self.mail_folder()).into_iter().find(|mail| mail.to == address);
        let mail = eventually("the sign-in mail", theirs);
        mail.urls()[0].split_once("/console#code=").unwrap().1.to_owned()
    }

    /// Asks for a code, and gives it from the mail that follows.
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

    /// Comes in by a link that asks for an address, and gives the pass.
    #[track_caller]
    pub fn enter_as(&self, token: &str, address: &str) -> String {
        let proof =
            json!({"token": token, "email": address, "code": self.code_for(token, address)});
        super::text(&self.visitor().call("redeem", proof).ok()["pass"])
    }

    /// The one mail that `address` has had.
    #[track_caller]
    pub fn only_mail_to(&self, address: &str) -> Mail {
        let mut mail = self.mail_to(address);
        assert_eq!(mail.len(), 1, "mails to {address}");
        mail.remove(0)
    }
}

fn command(folder: &TempDir, settings: &[(String, String)]) -> Command {
    let built = env!("CARGO_BIN_EXE_genie-access");
    let mut command = Command::new(std::env::var_os("FAULT_BINARY").unwrap_or(built.into()));
    command.current_dir(folder).env_clear().envs(settings.iter().cloned());
    command
}

/// A profile, which calls as the host application's signed-in user.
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

    /// The secret of a new API key.
    #[track_caller]
    pub fn new_key(&self) -> String {
        super::text(&self.call("create-key", json!({})).created()["key"]["secret"])
    }

    #[track_caller]
    pub fn new_check_key(&self) -> String {
        super::text(&self.call("create-key", json!({"scope": "check"})).created()["key"]["secret"])
    }
}
