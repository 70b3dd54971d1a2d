//! Generates the random API calls of one owner's clients. The clients share links and people, so
//! that their calls contend with each other.

use std::thread::sleep;
use std::time::Duration;

use rand::RngExt;
use rand::rngs::StdRng;

use crate::caller::{Caller, Plan, Who};
use crate::history::Operation::{self, *};
use crate::owner::Account;
use crate::support::{Value, json, new_id, rows, text};
use crate::targets::Targets;

pub struct Workload<'a> {
    account: &'a Account,
    caller: Caller<'a>,
    redeemable: Targets,
    checkable: Targets,
    revocable: Targets,
    imported: Targets,
}

impl<'a> Workload<'a> {
    pub fn new(account: &'a Account, caller: Caller<'a>) -> Self {
        let [redeemable, checkable, revocable, imported] = Default::default();
        Self { account, caller, redeemable, checkable, revocable, imported }
    }

    pub fn step(&self, dice: &mut StdRng) {
        // The pause keeps the recorded history from growing too large on a fast machine.
        sleep(Duration::from_millis(8));
        match dice.random_range(0..100) {
            0..8 => self.create(dice),
            8..11 => self.import(dice),
            11..12 => self.import_again(dice),
            12..42 => self.redeem(Redeem, dice),
            42..60 => self.redeem(KeylessRedeem, dice),
            60..68 => self.ask_and_approve(dice),
            68..78 => self.revoke(dice),
            _ => self.check(dice),
        };
    }

    fn as_owner<'b>(&'b self, operation: Operation, subject: &'b str, body: Value) -> Plan<'b> {
        Plan { operation, subject, who: self.account.who(), body, persists: true }
    }

    fn create(&self, dice: &mut StdRng) -> Option<()> {
        let (label, limit) = (format!("link-{}", new_id()), dice.random_range(0..5));
        let body = json!({
            "action": "create", "id": self.account.genie, "label": label, "external_id": label, "max_uses": limit,
        });
        self.offer(&label, &self.caller.call(&self.as_owner(Create, &label, body), dice)?["grant"]);
        Some(())
    }

    fn import(&self, dice: &mut StdRng) -> Option<()> {
        let (label, genie) = (format!("link-{}", new_id()), &self.account.genie);
        let token = [new_id(), new_id()].concat().replace('-', "");
        let row = json!({"token": token, "label": label, "external_id": label, "max_uses": dice.random_range(0..5)});
        let body = json!({"action": "import", "id": genie, "grants": [row]});
        self.caller.call(
            &Plan { who: Who::Service, ..self.as_owner(Import, &label, body.clone()) },
            dice,
        )?;
        self.imported.add(&label, body);
        let find = json!({"action": "list", "id": genie, "external_id": label});
        self.offer(
            &label,
            &self.caller.call(&self.as_owner(Prepare, &label, find), dice)?["grants"][0],
        );
        Some(())
    }

    fn import_again(&self, dice: &mut StdRng) -> Option<()> {
        let (label, body) = self.imported.pick(dice)?;
        self.caller
            .call(&Plan { who: Who::Service, ..self.as_owner(Prepare, &label, body) }, dice)
            .map(drop)
    }

    /// Lets later steps redeem and delete a new link.
    fn offer(&self, label: &str, grant: &Value) {
        self.redeemable.add(label, json!({"action": "redeem", "token": grant["token"]}));
        self.revocable.add(label, json!({"action": "delete", "id": grant["id"]}));
    }

    fn redeem(&self, operation: Operation, dice: &mut StdRng) -> Option<()> {
        let (label, body) = self.redeemable.pick(dice)?;
        let persists = operation == Redeem;
        let plan = Plan { operation, subject: &label, who: Who::Visitor, body, persists };
        let pass = &self.caller.call(&plan, dice)?["pass"];
        self.checkable
            .add(&label, json!({"action": "check", "id": self.account.genie, "pass": pass}));
        Some(())
    }

    fn ask_and_approve(&self, dice: &mut StdRng) -> Option<()> {
        let (genie, user) = (&self.account.genie, new_id());
        let email = format!("{user}@example.com");
        let plan =
            |operation, who, body| Plan { operation, subject: &email, who, body, persists: true };

        let profile = json!({"action": "save-profile", "userId": user, "email": email});
        self.caller.call(&plan(Prepare, Who::Service, profile), dice)?;
        let request = json!({"action": "request-access", "id": genie});
        self.caller.call(&plan(Request, Who::Profile(&user), request), dice)?;
        let list = json!({"action": "requests", "id": genie, "status": "pending", "limit": 100});
        let listed = self.caller.call(&self.as_owner(Prepare, &email, list), dice)?;
        let request = rows(&listed["requests"]).into_iter().find(|row| row["email"] == email)?;

        let approve =
            json!({"action": "resolve", "requestId": text(&request["id"]), "solution": "approved"});
        // Some approvals are never retried, as a retry could hide a write that a fault left half
        // done.
        let persists = dice.random_bool(0.6);
        self.caller.call(&Plan { persists, ..self.as_owner(Approve, &email, approve) }, dice)?;
        self.checkable.add(&email, json!({"action": "check", "id": genie, "userId": user}));
        self.checkable.add(&email, json!({"action": "my-access"}));
        let revoke = match dice.random_bool(0.5) {
            true => json!({"action": "delete-user", "agentId": genie, "userId": user}),
            false => {
                json!({"action": "revoke-address", "id": genie, "email": email, "block": true})
            }
        };
        self.revocable.add(&email, revoke);
        Some(())
    }

    fn revoke(&self, dice: &mut StdRng) -> Option<()> {
        let (subject, body) = self.revocable.take(dice)?;
        self.caller.call(&self.as_owner(Revoke, &subject, body), dice).map(drop)
    }

    fn check(&self, dice: &mut StdRng) -> Option<()> {
        let (subject, body) = self.checkable.pick(dice)?;
        let mut plan = self.as_owner(Check, &subject, body);
        if plan.body["action"] == "my-access" {
            plan.who = Who::Profile(subject.split_once('@')?.0);
        }
        self.caller.call(&plan, dice).map(drop)
    }
}
