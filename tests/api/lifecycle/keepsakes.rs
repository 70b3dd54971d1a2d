//! Creates one of each thing that depends on a stored secret, such as a link, a pass and a webhook,
//! so that a test can check that they all keep working.

use std::process::Command;

use super::folder::Folder;
use crate::support::{ADA, Canned, Client, Server, StandIn, Value, json, text};

pub struct Keepsakes {
    owner_key: String,
    service_key: String,
    genie: Value,
    created: Value,
    pass: String,
    webhook_secret: String,
    receiver: StandIn,
}

/// Starts the server with webhooks to 127.0.0.1 allowed, so that they can reach the test's
/// receiver.
pub fn serve(mut command: Command) -> Server {
    command.env("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1");
    Server::spawn(command)
}

fn create_link_once(owner: &Client, genie: &Value) -> Value {
    owner.header("idempotency-key", "once").call("create", json!({"id": genie})).created()
}

impl Keepsakes {
    pub fn make(folder: &Folder, server: &Server) -> Self {
        let owner = folder.caller("owner.key", server);
        let genie =
            owner.call("save-genie", json!({"name": "Kept"})).created()["genie"]["id"].take();
        let created = create_link_once(&owner, &genie);
        let pass = Client::new(&server.url).enter(&text(&created["grant"]["token"]));
        let receiver = StandIn::answering(Canned::json(200, json!({})));
        let webhook = json!({"id": genie, "url": receiver.url, "types": ["grant.redeemed"]});
        let webhook = owner.call("create-webhook", webhook).created();
        owner.call("revoke-address", json!({"id": genie, "email": ADA, "block": true})).ok();
        Self {
            owner_key: folder.read("owner.key"),
            service_key: folder.read("service.key"),
            webhook_secret: text(&webhook["webhook"]["secret"]),
            genie,
            created,
            pass,
            receiver,
        }
    }

    #[track_caller]
    pub fn assert_work_at(&self, server: &Server) {
        let visitor = Client::new(&server.url);
        let (owner, token) = (visitor.bearer(&self.owner_key), &self.created["grant"]["token"]);
        assert_eq!(create_link_once(&owner, &self.genie), self.created);
        assert_eq!(
            &owner.call("list", json!({"id": self.genie})).ok()["grants"][0]["token"],
            token
        );
        let check = json!({"id": self.genie, "pass": self.pass});
        assert_eq!(visitor.bearer(&self.service_key).call("check", check).ok()["allowed"], true);
        let preview = owner.call("preview-invite", json!({"id": self.genie, "emails": [ADA]}));
        assert_eq!(preview.ok()["blocked"], json!([ADA]));

        let heard = self.receiver.received().len();
        visitor.enter(&text(token));
        assert_signed(&self.receiver, heard, &self.webhook_secret);
    }
}

/// Waits for the webhook request at `index` to arrive, and verifies its signature with `secret`.
#[track_caller]
pub fn assert_signed(receiver: &StandIn, index: usize, secret: &str) {
    let call = receiver.wait_for(index + 1).remove(index);
    let headers = reqwest::header::HeaderMap::try_from(&call.headers).unwrap();
    standardwebhooks::Webhook::new(secret).unwrap().verify(call.body.as_bytes(), &headers).unwrap();
}
