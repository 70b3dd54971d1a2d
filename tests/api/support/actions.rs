//! A sample call of every action. A row here puts an action in the tests of callers, of
//! costs, of the OpenAPI document and of fuzzing.

use serde_json::{Value, json};

use super::{App, Canned, Client, Genie, Person, StandIn, new_address, new_id, unique_name};

/// The callers that an action is meant for.
#[derive(Clone, Copy)]
pub enum Audience {
    Anyone,
    AnyProfile,
    Owner,
    OwnerOrService,
    /// The action is for the profile that made the API key, which in the samples is the owner.
    KeyMaker,
    Service,
}

/// An action's name, the callers that it is for, and a function that makes valid parameters for it.
pub type Row = (&'static str, Audience, fn(&Scene) -> Value);

#[rustfmt::skip]
pub const ACTIONS: &[Row] = &[
    ("all", Audience::Owner, Scene::genie),
    ("list", Audience::Owner, Scene::genie),
    ("list-team-access", Audience::Owner, Scene::genie),
    ("create", Audience::Owner, Scene::genie),
    ("update", Audience::Owner, Scene::new_grant),
    ("delete", Audience::Owner, Scene::new_grant),
    ("update-user", Audience::Owner, Scene::new_agent_user),
    ("delete-user", Audience::Owner, Scene::new_agent_user),
    ("requests", Audience::Owner, Scene::genie),
    ("resolve", Audience::Owner, |s| json!({"requestId": s.new_request(&new_address()), "solution": "approved"})),
    ("redeem", Audience::Anyone, |s| json!({"token": s.genie.grant(json!({})).token})),
    ("check", Audience::Anyone, Scene::genie),
    ("check-many", Audience::Anyone, |s| json!({"checks": [s.genie()]})),
    ("spend", Audience::OwnerOrService, |s| json!({"id": s.genie.id, "userId": s.new_agent_user()["userId"]})),
    ("settle", Audience::OwnerOrService, |s| json!({"id": s.genie.id, "hold_id": s.new_hold(), "amount": 2})),
    ("balance", Audience::Anyone, Scene::genie),
    ("my-access", Audience::AnyProfile, |_| json!({})),
    ("usage", Audience::Owner, Scene::genie),
    ("request-code", Audience::Anyone, |s| json!({"token": s.genie.grant(json!({"require_email": true})).token, "email": new_address()})),
    ("resend-link", Audience::Anyone, |s| json!({"id": s.genie.id, "email": s.new_invited_address()})),
    ("list-people", Audience::Owner, Scene::genie),
    ("get-person", Audience::Owner, |s| json!({"id": s.genie.id, "userId": s.new_agent_user()["userId"]})),
    ("count-people", Audience::Owner, Scene::new_genie),
    ("revoke-address", Audience::Owner, |s| json!({"id": s.genie.id, "email": s.new_invited_address()})),
    ("list-blocks", Audience::Owner, Scene::genie),
    ("unblock-address", Audience::Owner, |s| json!({"id": s.genie.id, "email": s.blocked(new_address())})),
    ("preview-invite", Audience::Owner, |s| json!({"id": s.genie.id, "emails": [s.new_invited_address()]})),
    ("read-addresses", Audience::AnyProfile, |_| json!({"text": new_address()})),
    ("test-webhook", Audience::Owner, Scene::new_webhook),
    ("get-mail-status", Audience::Anyone, |_| json!({})),
    ("get-genie", Audience::Anyone, Scene::genie),
    ("request-access", Audience::Anyone, |s| json!({"id": s.genie.id, "email": new_address()})),
    ("add-user", Audience::Owner, |s| json!({"agentId": s.genie.id, "userId": s.new_person().id})),
    ("invite", Audience::Owner, |s| json!({"id": s.genie.id, "emails": [new_address()]})),
    ("save-genie", Audience::OwnerOrService, |s| json!({"id": s.genie.id, "name": "Renamed"})),
    ("list-genies", Audience::AnyProfile, |_| json!({})),
    ("delete-genie", Audience::Owner, Scene::new_genie),
    ("import", Audience::Service, Scene::exported_rows),
    ("list-admissions", Audience::Owner, Scene::new_grant),
    ("delete-admission", Audience::Owner, Scene::new_admission),
    ("save-profile", Audience::Service, |_| json!({"userId": new_id(), "email": new_address()})),
    ("delete-profile", Audience::Service, |s| json!({"userId": s.new_person().id})),
    ("events", Audience::OwnerOrService, Scene::genie),
    ("create-webhook", Audience::Owner, Scene::webhook),
    ("list-webhooks", Audience::Owner, Scene::genie),
    ("delete-webhook", Audience::Owner, Scene::new_webhook),
    ("list-deliveries", Audience::Owner, Scene::genie),
    ("retry-delivery", Audience::Owner, Scene::new_failed_delivery),
    ("retry-deliveries", Audience::Owner, Scene::genie),
    ("get-grant", Audience::Owner, Scene::new_grant),
    ("get-qr-code", Audience::Owner, Scene::new_grant),
    ("request-sign-in", Audience::Anyone, |_| json!({"email": new_address()})),
    ("sign-in", Audience::Anyone, |s| json!({"code": s.app.sign_in_code(&s.new_person().email)})),
    ("sign-out", Audience::AnyProfile, |_| json!({})),
    ("me", Audience::AnyProfile, |_| json!({})),
    ("create-key", Audience::AnyProfile, |_| json!({})),
    ("list-keys", Audience::AnyProfile, |_| json!({})),
    ("delete-key", Audience::KeyMaker, Scene::new_key),
];

/// These actions only read. The tests treat every other action as a write.
pub const READS: &[&str] = &[
    "all",
    "balance",
    "check",
    "check-many",
    "events",
    "get-genie",
    "get-grant",
    "get-person",
    "get-qr-code",
    "list",
    "list-admissions",
    "list-blocks",
    "list-deliveries",
    "list-genies",
    "list-keys",
    "list-team-access",
    "list-webhooks",
    "me",
    "my-access",
    "requests",
    "usage",
    "list-people",
    "count-people",
    "preview-invite",
    "read-addresses",
    "get-mail-status",
];

/// The service, Genie and webhook receiver that the sample calls refer to.
pub struct Scene {
    pub app: App,
    pub genie: Genie,
    receiver: StandIn,
}

impl Scene {
    pub fn new(app: App) -> Self {
        Self { genie: app.genie(), app, receiver: StandIn::answering(Canned::json(200, json!({}))) }
    }

    /// Returns a client that may make the sample calls for this audience.
    pub fn caller(&self, audience: Audience) -> Client {
        match audience {
            Audience::Service => self.app.service(),
            _ => Client::clone(&self.genie.owner),
        }
    }

    fn genie(&self) -> Value {
        json!({"id": self.genie.id})
    }

    fn new_genie(&self) -> Value {
        json!({"id": Genie::create(&self.app, self.genie.owner.clone(), "Spare").id})
    }

    fn exported_rows(&self) -> Value {
        json!({
            "id": self.genie.id,
            "grants": [{"token": new_id().replace('-', "").repeat(2), "max_uses": 5, "use_count": 2}],
            "users": [{"user_id": new_id(), "profile": {"email": new_address()}}],
            "requests": [{"id": new_id(), "email": new_address()}],
        })
    }

    fn new_grant(&self) -> Value {
        json!({"id": self.genie.grant(json!({})).id})
    }

    pub fn new_person(&self) -> Person {
        self.app.person(&unique_name())
    }

    /// Requests access for `email`, and returns the request's id. Only one request is listed to
    /// find it, as the Genie may have thousands.
    pub fn new_request(&self, email: &str) -> Value {
        let request = json!({"id": self.genie.id, "email": email});
        self.app.visitor().call("request-access", request).ok();
        self.genie.call("requests", json!({"limit": 1})).ok()["requests"][0]["id"].take()
    }

    pub fn new_invited_address(&self) -> String {
        let email = new_address();
        self.genie.call("invite", json!({"emails": [email]})).ok();
        email
    }

    /// Blocks `email` from the Genie, and returns it.
    pub fn blocked(&self, email: String) -> String {
        self.genie.block(&email);
        email
    }

    fn new_agent_user(&self) -> Value {
        let person = self.new_person();
        self.genie.add_user(&person, None);
        json!({"agentId": self.genie.id, "userId": person.id})
    }

    fn new_hold(&self) -> Value {
        let params = json!({"userId": self.new_agent_user()["userId"], "hold": true});
        self.genie.call("spend", params).ok()["hold_id"].take()
    }

    pub fn new_admission(&self) -> Value {
        let grant = self.genie.grant(json!({}));
        self.app.visitor().enter(&grant.token);
        json!({"id": self.genie.admissions(&grant)[0]["id"]})
    }

    /// Makes the parameters for a webhook on a new Genie, so that no Genie reaches the webhook
    /// limit.
    fn webhook(&self) -> Value {
        json!({"id": self.new_genie()["id"], "url": self.receiver.url})
    }

    fn new_webhook(&self) -> Value {
        json!({"id": self.genie.owner.call("create-webhook", self.webhook()).created()["webhook"]["id"]})
    }

    fn new_failed_delivery(&self) -> Value {
        let id = self.app.db.sql(&format!(
            "INSERT INTO deliveries (agent_id, kind, recipient, state, finished_at)
             VALUES ('{}', 'invitation', 'ada@example.com', 'failed', now()) RETURNING id",
            self.genie.id
        ));
        json!({"id": id[0]})
    }

    fn new_key(&self) -> Value {
        json!({"id": self.genie.owner.call("create-key", json!({})).created()["key"]["id"]})
    }
}
