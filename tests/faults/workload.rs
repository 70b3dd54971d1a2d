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
}

impl<'a> Workload<'a> {
    pub fn new(account: &'a Account, caller: Caller<'a>) -> Self {
        let [redeemable, checkable, revocable] = Default::default();
        Self { account, caller, redeemable, checkable, revocable }
    }

    pub fn step(&self, dice: &mut StdRng) {
        // The pause keeps the recorded history from growing too large on a fast machine.
        sleep(Duration::from_millis(8));
        match dice.random_range(0..100) {
            0..12 => self.create(dice),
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
        let body = json!({"action": "create", "id": self.account.genie, "label": label, "max_uses": limit});
        let grant = &self.caller.call(&self.as_owner(Create, &label, body), dice)?["grant"];
        self.redeemable.add(&label, json!({"action": "redeem", "token": grant["token"]}));
        self.revocable.add(&label, json!({"action": "delete", "id": grant["id"]}));
        Some(())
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
        let revoke = json!({"action": "delete-user", "agentId": genie, "userId": user});
        self.revocable.add(&email, revoke);
        Some(())
    }

    fn revoke(&self, dice: &mut StdRng) -> Option<()> {
        let (subject, body) = self.revocable.take(dice)?;
        self.caller.call(&self.as_owner(Revoke, &subject, body), dice).map(drop)
    }

    fn check(&self, dice: &mut StdRng) -> Option<()> {
        let (subject, body) = self.checkable.pick(dice)?;
        self.caller.call(&self.as_owner(Check, &subject, body), dice).map(drop)
    }
}
