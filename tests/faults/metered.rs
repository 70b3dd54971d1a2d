//! The workload for daily limits: it creates Genies with limits, and spends until nothing is left.

use std::thread::{self, sleep};
use std::time::Duration;

use rand::RngExt;
use rand::rngs::StdRng;

use crate::caller::{Caller, Plan, Who};
use crate::fork;
use crate::history::Operation::{self, *};
use crate::history::{METERED, metered_subject};
use crate::owner::Account;
use crate::support::{App, Person, Value, json, new_id};
use crate::terms::{ALLOWANCES, DAILY, VISITOR_DAILY, address_prefix};

/// Each entry lists the visitors, by number, who call `spend` concurrently in one burst. The order
/// makes the first visitors reach their own daily limit before the later visitors reach the Genie's
/// total limit.
const BURSTS: [[usize; 3]; 8] =
    [[0, 0, 0], [0, 0, 1], [0, 1, 1], [1, 1, 2], [2, 2, 3], [2, 3, 3], [1, 2, 3], [2, 3, 3]];
pub const VISITORS: usize = 4;

pub struct Metered<'a> {
    account: &'a Account,
    caller: Caller<'a>,
    pub visitors: [Person; VISITORS],
}

/// A visitor who has been admitted to one Genie.
pub struct Guest {
    pub subject: String,
    profile: String,
    passes: Vec<Value>,
}

impl Guest {
    /// Builds the body of a `spend` that names the visitor by their profile or one of their passes.
    pub fn spend(&self, genie: &Value, amount: i64, dice: &mut StdRng) -> Value {
        let mut body = json!({"action": "spend", "id": genie, "amount": amount});
        match self.passes.get(dice.random_range(0..3)) {
            Some(pass) => body["pass"] = pass.clone(),
            None => body["userId"] = json!(self.profile),
        }
        body
    }
}

impl<'a> Metered<'a> {
    pub fn new(app: &App, account: &'a Account, caller: Caller<'a>) -> Self {
        let [day, month, total] = ALLOWANCES.map(address_prefix);
        let visitors = [METERED.to_owned(), day, month, total]
            .map(|prefix| app.person(&format!("{prefix}{}", new_id())));
        Self { account, caller, visitors }
    }

    pub fn round(&self, dice: &mut StdRng) -> Option<()> {
        let name = format!("{METERED}{}", new_id());
        let save = json!({"action": "save-genie", "name": name,
                          "visitor_daily_limit": VISITOR_DAILY.amount, "daily_limit": DAILY.amount});
        let genie = &self.as_owner(Prepare, &name, save, dice)?["genie"]["id"];
        let create = json!({"action": "create", "id": genie, "label": name, "require_email": true});
        let token = &self.as_owner(Prepare, &name, create, dice)?["grant"]["token"];

        let guests =
            self.visitors.each_ref().map(|visitor| self.admit(&name, visitor, token, dice));
        for burst in BURSTS {
            at_once(burst, dice, |number, dice| {
                let body = guests[number].spend(genie, dice.random_range(1..4), dice);
                let operation = if dice.random() { Spend } else { KeylessSpend };
                self.as_owner(operation, &guests[number].subject, body, dice)
            });
        }
        Some(())
    }

    /// Redeems a link of the Genie called `name` from two of a visitor's devices at once.
    pub fn admit(&self, name: &str, visitor: &Person, token: &Value, dice: &mut StdRng) -> Guest {
        let (subject, who) = (metered_subject(name, &visitor.email), Who::Profile(&visitor.id));
        let devices = at_once([Redeem, KeylessRedeem], dice, |operation, dice| {
            let (body, persists) =
                (json!({"action": "redeem", "token": token}), operation == Redeem);
            let plan = Plan { operation, subject: &subject, who, body, persists };
            Some(self.caller.call(&plan, dice)?["pass"].take())
        });
        let passes = devices.into_iter().flatten().collect();
        Guest { subject, profile: visitor.id.clone(), passes }
    }

    pub fn as_owner(
        &self,
        operation: Operation,
        subject: &str,
        body: Value,
        dice: &mut StdRng,
    ) -> Option<Value> {
        let (who, persists) =
            (self.account.who(), !matches!(operation, KeylessSpend | KeylessHold));
        self.caller.call(&Plan { operation, subject, who, body, persists }, dice)
    }
}

pub fn at_once<T: Send, const N: usize>(
    items: [T; N],
    dice: &mut StdRng,
    call: impl Fn(T, &mut StdRng) -> Option<Value> + Sync,
) -> [Option<Value>; N] {
    // The pause keeps the recorded history from growing too large on a fast machine.
    sleep(Duration::from_millis(40));
    thread::scope(|scope| {
        let calls = items.map(|item| {
            let (call, mut dice) = (&call, fork(dice));
            scope.spawn(move || call(item, &mut dice))
        });
        calls.map(|call| call.join().unwrap())
    })
}
