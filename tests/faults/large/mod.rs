//! Simulates the large owner, whose many rows and slow work must not affect other owners. It has
//! one permanent Genie, which gets the usual calls and the row locks, and it keeps creating and
//! deleting other Genies.

mod bulk;
mod locking;
mod seeding;

use std::time::Duration;

use rand::rngs::StdRng;

pub use locking::Row;
use seeding::Seeder;

use crate::caller::{Caller, Plan, Who};
use crate::deployment::Deployment;
use crate::history::{Operation, Recorder};
use crate::owner::Account;
use crate::support::{Canned, StandIn, Value, json, new_id};
use crate::targets::Targets;
use crate::workload::Workload;

pub struct Large<'a> {
    pub workload: Workload<'a>,
    /// The server that receives the large owner's webhooks, and never answers them.
    pub silent: StandIn,
    account: &'a Account,
    recorder: &'a Recorder,
    caller: Caller<'a>,
    pub seeder: Seeder,
    /// The share link that the contending callers redeem while a row is locked. It has no rows
    /// seeded by SQL, so the checker can verify all of its uses.
    door: Value,
    redeemable: Targets,
    checkable: Targets,
}

impl<'a> Large<'a> {
    pub fn new(
        account: &'a Account,
        admissions: usize,
        deployment: &Deployment,
        recorder: &'a Recorder,
        dice: &mut StdRng,
    ) -> Self {
        let caller = || Caller::new(account.owner, deployment.addresses.clone(), recorder);
        let never = Canned { status: 200, delay: Duration::from_secs(3600), ..Canned::default() };
        let mut large = Self {
            workload: Workload::new(account, caller()),
            silent: StandIn::answering(never),
            account,
            recorder,
            caller: caller(),
            seeder: Seeder { url: deployment.app.db.url.clone(), admissions },
            door: Value::Null,
            redeemable: Targets::default(),
            checkable: Targets::default(),
        };
        large.add_webhooks(&account.genie, dice).expect("the large owner's webhooks");
        large.filled_link(&account.genie, dice).expect("a filled link");
        let label = format!("link-{}", new_id());
        let create = json!({"action": "create", "id": account.genie, "label": label});
        large.door = large.call(Operation::Create, &label, create, dice).unwrap()["grant"].take();
        large
    }

    fn call(
        &self,
        operation: Operation,
        subject: &str,
        body: Value,
        dice: &mut StdRng,
    ) -> Option<Value> {
        let who = self.account.who();
        self.caller.call(&Plan { operation, subject, who, body, persists: true }, dice)
    }

    fn as_visitor(
        &self,
        operation: Operation,
        subject: &str,
        body: Value,
        dice: &mut StdRng,
    ) -> Option<Value> {
        let persists = operation != Operation::KeylessRedeem;
        self.caller.call(&Plan { operation, subject, who: Who::Visitor, body, persists }, dice)
    }
}
