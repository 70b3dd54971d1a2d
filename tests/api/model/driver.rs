//! Plays steps on the real service, and puts what it says into the model's words.

use super::steps::{Answer, End, PEOPLE, Step, Verdict, Via, View, Visitor};
use crate::support::*;

pub struct Driver<'a> {
    app: &'a App,
    seed: u64,
    genie: Genie,
    people: Vec<Person>,
    /// Every token seen, with the id of its grant.
    tokens: Vec<Grant>,
    passes: Vec<String>,
}

impl<'a> Driver<'a> {
    pub fn new(app: &'a App, seed: u64) -> Self {
        let people =
            (0..PEOPLE).map(|person| app.person(&format!("{person}.seed{seed}"))).collect();
        Self { app, seed, genie: app.genie(), people, tokens: Vec::new(), passes: Vec::new() }
    }

    pub fn play(&mut self, step: Step) -> Answer {
        let body = self.send(step).body;
        if let Some(error) = body.get("error") {
            return Answer::Refused(text(error.get("reason").unwrap_or(&error["code"])));
        }
        let Some(pass) = body.get("pass").map(text) else {
            return Answer::Done;
        };
        if !self.passes.contains(&pass) {
            self.passes.push(pass.clone());
        }
        Answer::Pass(self.passes.iter().position(|seen| *seen == pass).unwrap())
    }

    fn send(&self, step: Step) -> Reply {
        let (genie, owner) = (&self.genie, &self.genie.owner);
        let id = |token: usize| self.tokens[token].id;
        let about =
            |person: usize, action, params| genie.call_about(&self.people[person], action, params);
        match step {
            Step::Create { max_uses, end } => {
                genie.call("create", json!({"max_uses": max_uses, "expires_at": time(end)}))
            }
            Step::SetLimit { token, max_uses } => {
                owner.call("update", json!({"id": id(token), "max_uses": max_uses}))
            }
            Step::SetEnd { token, end } => {
                owner.call("update", json!({"id": id(token), "expires_at": time(end)}))
            }
            Step::Delete { token } => owner.call("delete", json!({"id": id(token)})),
            Step::Redeem { token, visitor } => self.redeem(&self.tokens[token].token, visitor),
            Step::PutOut { token } => {
                let newest = &genie.admissions(&self.tokens[token])[0];
                owner.call("delete-admission", json!({"id": newest["id"]}))
            }
            Step::AddUser { person, end } => {
                about(person, "add-user", json!({"expires_at": time(end)}))
            }
            Step::UpdateUser { person, end } => {
                about(person, "update-user", json!({"expires_at": time(end)}))
            }
            Step::DeleteUser { person } => about(person, "delete-user", json!({})),
            Step::Ask { address } => {
                let params = json!({"id": genie.id, "email": self.email(address)});
                self.app.visitor().call("request-access", params)
            }
            Step::Approve { address, end } => {
                let request = self.request_from(address);
                owner.call(
                    "resolve",
                    json!({"requestId": request, "solution": "approved", "expires_at": time(end)}),
                )
            }
            Step::Deny { address } => genie.resolve(&self.request_from(address), "denied"),
            Step::Invite { address, end } => genie
                .call("invite", json!({"emails": [self.email(address)], "expires_at": time(end)})),
            Step::Readdress { person, address } => {
                let params =
                    json!({"userId": self.people[person].id, "email": self.email(address)});
                self.app.service().call("save-profile", params)
            }
        }
    }

    fn redeem(&self, token: &str, visitor: Visitor) -> Reply {
        match visitor {
            Visitor::Unknown => self.app.visitor().redeem(token),
            Visitor::WithPass(pass) => self
                .app
                .visitor()
                .call("redeem", json!({"token": token, "pass": self.passes[pass]})),
            Visitor::Person(person) => self.people[person].redeem(token),
            Visitor::Owner => self.genie.owner.redeem(token),
        }
    }

    pub fn view(&mut self) -> View {
        let grants = self.genie.grants();
        self.learn_tokens(&grants);
        let grant = |row: &Value| {
            let token = self.tokens.iter().rposition(|grant| row["id"] == grant.id).unwrap();
            (token, (end_of(row), row["use_count"].as_u64().unwrap()))
        };
        let user = |row: &Value| {
            (
                self.people.iter().position(|person| row["user_id"] == person.id).unwrap(),
                end_of(row),
            )
        };
        View {
            people: self
                .people
                .iter()
                .map(|person| verdict(&self.genie.check_user(person)))
                .collect(),
            passes: self.passes.iter().map(|pass| verdict(&self.genie.check_pass(pass))).collect(),
            grants: grants.iter().map(grant).collect(),
            users: self.genie.users().iter().map(user).collect(),
            pending: self.pending().iter().map(address_of).collect(),
        }
    }

    /// Numbers new tokens as the model does: replacements in the order of the tokens they replace,
    /// after the token of a new grant.
    fn learn_tokens(&mut self, grants: &[Value]) {
        let mut new: Vec<_> = grants
            .iter()
            .filter_map(|row| {
                Some(Grant { id: row["id"].as_i64()?, token: row["token"].as_str()?.to_owned() })
            })
            .filter(|grant| self.tokens.iter().all(|seen| seen.token != grant.token))
            .collect();
        new.sort_by_key(|grant| self.tokens.iter().rposition(|seen| seen.id == grant.id));
        self.tokens.extend(new);
    }

    fn pending(&self) -> Vec<Value> {
        rows(&self.genie.call("requests", json!({"status": "pending"})).ok()["requests"])
    }

    fn request_from(&self, address: usize) -> String {
        text(&self.pending().iter().find(|row| address_of(row) == address).unwrap()["id"])
    }

    fn email(&self, address: usize) -> String {
        format!("{address}.seed{}@example.com", self.seed)
    }
}

fn address_of(row: &Value) -> usize {
    text(&row["email"]).split('.').next().unwrap().parse().unwrap()
}

fn time(end: End) -> Option<&'static str> {
    match end {
        End::Past => Some(PAST),
        End::Sooner => Some(SOONER),
        End::Later => Some(LATER),
        End::Never => None,
        End::InADay => panic!("only the service sets an owner's expiry"),
    }
}

fn end_of(row: &Value) -> End {
    let set_by_us = [End::Past, End::Sooner, End::Later, End::Never];
    set_by_us
        .into_iter()
        .find(|&end| time(end) == row["expires_at"].as_str())
        .unwrap_or(End::InADay)
}

fn verdict(answer: &Value) -> Verdict {
    let via = match answer["via"].as_str() {
        Some("grant") => Some(Via::Grant),
        Some("user") => Some(Via::User),
        Some("owner") => Some(Via::Owner),
        _ => None,
    };
    assert_eq!(answer["allowed"], via.is_some(), "{answer}");
    via.map(|via| (end_of(answer), via))
}
