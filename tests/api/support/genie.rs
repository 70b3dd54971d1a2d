//! A test's Genie, with helpers for the calls that set a test up. Each helper panics if its call
//! fails, unless it returns the [`Reply`].

use serde_json::{Value, json};

use super::{App, Client, Person, Reply, Server, rows, text};

pub struct Genie {
    pub id: String,
    pub url_name: String,
    pub owner: Person,
    visitor: Client,
}

pub struct Grant {
    pub id: i64,
    pub token: String,
}

impl Grant {
    #[track_caller]
    fn from_row(row: &Value) -> Self {
        Self { id: row["id"].as_i64().unwrap(), token: text(&row["token"]) }
    }
}

impl Genie {
    #[track_caller]
    pub fn create(app: &App, owner: Person, name: &str) -> Self {
        let genie = &owner.call("save-genie", json!({"name": name})).created()["genie"];
        Self {
            id: text(&genie["id"]),
            url_name: text(&genie["url_name"]),
            owner,
            visitor: app.visitor(),
        }
    }

    /// Returns a handle to this Genie whose calls go to another instance of the service.
    pub fn at(&self, server: &Server) -> Self {
        let (id, url_name) = (self.id.clone(), self.url_name.clone());
        Self { id, url_name, owner: self.owner.moved_to(server), visitor: self.visitor.at(server) }
    }

    /// Calls an action as the Genie's owner, with the Genie's id as `id`.
    pub fn call(&self, action: &str, mut params: Value) -> Reply {
        params["id"] = json!(self.id);
        self.owner.call(action, params)
    }

    /// Calls an action as the Genie's owner, with the Genie as `agentId` and `person` as `userId`.
    pub fn call_about(&self, person: &Person, action: &str, mut params: Value) -> Reply {
        params["agentId"] = json!(self.id);
        params["userId"] = json!(person.id);
        self.owner.call(action, params)
    }

    #[track_caller]
    pub fn grant(&self, params: Value) -> Grant {
        Grant::from_row(&self.call("create", params).created()["grant"])
    }

    #[track_caller]
    pub fn update(&self, grant: &Grant, mut changes: Value) -> Value {
        changes["id"] = json!(grant.id);
        self.owner.call("update", changes).ok()["grant"].take()
    }

    #[track_caller]
    pub fn delete(&self, grant: &Grant) {
        let answer = self.owner.call("delete", json!({"id": grant.id})).ok();
        assert_eq!(answer, json!({"deleted": true}));
    }

    #[track_caller]
    pub fn grants(&self) -> Vec<Value> {
        rows(&self.call("list", json!({})).ok()["grants"])
    }

    /// Returns the grant's row from the answer of `list`.
    #[track_caller]
    pub fn listed(&self, grant: &Grant) -> Value {
        self.grants().into_iter().find(|row| row["id"] == grant.id).expect("the grant is listed")
    }

    /// Returns the personal grant for an address, which must exist and not have expired.
    #[track_caller]
    pub fn personal_grant(&self, email: &str) -> Grant {
        let row = self.grants().into_iter().find(|row| row["email"] == email);
        Grant::from_row(&row.expect("the address has a personal grant"))
    }

    #[track_caller]
    pub fn admissions(&self, grant: &Grant) -> Vec<Value> {
        rows(&self.owner.call("list-admissions", json!({"id": grant.id})).ok()["admissions"])
    }

    #[track_caller]
    pub fn users(&self) -> Vec<Value> {
        rows(&self.call("all", json!({})).ok()["users"])
    }

    #[track_caller]
    pub fn add_user(&self, person: &Person, expires_at: Option<&str>) -> Value {
        self.call_about(person, "add-user", json!({"expires_at": expires_at}))
            .created()["agentUser"]
            .take()
    }

    #[track_caller]
    pub fn update_user(&self, person: &Person, expires_at: Option<&str>) -> Value {
        self.call_about(person, "update-user", json!({"expires_at": expires_at})).ok()["agentUser"]
            .take()
    }

    #[track_caller]
    pub fn delete_user(&self, person: &Person) {
        let answer = self.call_about(person, "delete-user", json!({})).ok();
        assert_eq!(answer, json!({"deleted": true}));
    }

    /// Invites one address, and returns its personal grant.
    #[track_caller]
    pub fn invite(&self, email: &str, expires_at: Option<&str>) -> Grant {
        self.call("invite", json!({"emails": [email], "expires_at": expires_at})).ok();
        self.personal_grant(email)
    }

    #[track_caller]
    pub fn block(&self, email: &str) {
        let answer = self.call("revoke-address", json!({"email": email, "block": true})).ok();
        assert_eq!(answer, json!({"deleted": true}));
    }

    /// Requests access for `email` as a visitor, and returns the id of the Genie's newest request.
    #[track_caller]
    pub fn ask(&self, email: &str) -> String {
        self.visitor.call("request-access", json!({"id": self.id, "email": email})).ok();
        text(&self.requests()[0]["id"])
    }

    #[track_caller]
    pub fn requests(&self) -> Vec<Value> {
        rows(&self.call("requests", json!({})).ok()["requests"])
    }

    /// Returns the Genie's newest row of `list-deliveries`, or null if there is none.
    pub fn newest_delivery(&self) -> Value {
        self.call("list-deliveries", json!({})).ok()["deliveries"][0].take()
    }

    pub fn resolve(&self, request: &str, solution: &str) -> Reply {
        self.owner.call("resolve", json!({"requestId": request, "solution": solution}))
    }

    /// Returns a pass for a person who already has access, and so needs no token to redeem.
    #[track_caller]
    pub fn pass_for(&self, person: &Person) -> String {
        text(&person.call("redeem", json!({"id": self.id})).ok()["pass"])
    }

    #[track_caller]
    pub fn check_pass(&self, pass: &str) -> Value {
        self.visitor.call("check", json!({"id": self.id, "pass": pass})).ok()
    }

    #[track_caller]
    pub fn check_user(&self, person: &Person) -> Value {
        self.call("check", json!({"userId": person.id})).ok()
    }
}
