//! The workload for budgets: it creates Genies with allowances and a monthly limit, and spends,
//! holds and settles on each until a month has ended.

use std::sync::atomic::{AtomicBool, Ordering};

use rand::RngExt;
use rand::rngs::StdRng;

use crate::calendar::{Calendar, DAYS_A_MONTH, Day};
use crate::history::Operation::*;
use crate::history::metered_subject;
use crate::metered::{Guest, Metered, VISITORS, at_once};
use crate::support::{Value, json, new_id};
use crate::targets::Targets;
use crate::terms::{self, BUDGETED, TIGHT, VISITOR_DAILY};

/// A Genie is used for longer than a month, so that every Genie sees a month end.
const DAYS_A_GENIE: Day = DAYS_A_MONTH + 2;

#[derive(Clone, Copy)]
enum Step {
    Charge,
    Settle,
}

/// These calls are made concurrently, so that refunds race with the amounts that they make room for.
const BURST: [Step; 6] =
    [Step::Charge, Step::Charge, Step::Charge, Step::Settle, Step::Settle, Step::Settle];

pub struct Budgeted<'a> {
    pub metered: &'a Metered<'a>,
    pub calendar: Calendar,
}

impl Budgeted<'_> {
    pub fn round(&self, done: &AtomicBool, dice: &mut StdRng) -> Option<()> {
        let name = format!("{}{}", if dice.random() { BUDGETED } else { TIGHT }, new_id());
        let [daily, monthly] = terms::limits_of(&name).try_into().unwrap();
        let save = json!({"action": "save-genie", "name": name,
                          "unit": if dice.random() { "messages" } else { "tokens" },
                          "visitor_daily_limit": VISITOR_DAILY.amount,
                          "daily_limit": daily.amount, "monthly_limit": monthly.amount});
        let genie = &self.metered.as_owner(Prepare, &name, save, dice)?["genie"]["id"];

        let mut guests = Vec::new();
        for visitor in &self.metered.visitors {
            let own = terms::limits_of(&metered_subject(&name, &visitor.email))[0];
            let mut create =
                json!({"action": "create", "id": genie, "label": name, "require_email": true});
            if own != VISITOR_DAILY {
                create["allowance"] = json!(own.amount);
                create["allowance_period"] = json!(own.period.name());
            }
            let token = &self.metered.as_owner(Prepare, &name, create, dice)?["grant"]["token"];
            guests.push(self.metered.admit(&name, visitor, token, dice));
        }

        let (holds, end) = (Targets::default(), self.calendar.today() + DAYS_A_GENIE);
        while self.calendar.today() < end && !done.load(Ordering::Relaxed) {
            at_once(BURST, dice, |step, dice| match step {
                Step::Charge => {
                    self.charge(genie, &guests[dice.random_range(0..VISITORS)], &holds, dice)
                }
                Step::Settle => self.settle(&holds, dice),
            });
        }
        Some(())
    }

    /// Spends or holds an amount. There is no `KeylessSpend` here, because an unanswered one leaves
    /// the right count uncertain, which could hide a second refund. An unanswered hold leaves a row.
    fn charge(
        &self,
        genie: &Value,
        guest: &Guest,
        holds: &Targets,
        dice: &mut StdRng,
    ) -> Option<Value> {
        let amount = dice.random_range(2..8);
        let mut body = guest.spend(genie, amount, dice);
        if dice.random_ratio(1, 6) {
            return self.metered.as_owner(Spend, &guest.subject, body, dice);
        }
        body["hold"] = json!(true);
        let operation = if dice.random() { Hold } else { KeylessHold };
        let answer = self.metered.as_owner(operation, &guest.subject, body, dice)?;
        // Half of the holds are refunded in full, which keeps a limit that was reached in contention.
        let used = if dice.random() { 0 } else { dice.random_range(1..amount + 3) };
        let settle =
            json!({"action": "settle", "id": genie, "hold_id": answer["hold_id"], "amount": used});
        holds.add(&guest.subject, settle);
        Some(answer)
    }

    /// Settles one of the latest holds, which may be settled already, or by another call at the
    /// same moment. A few calls give another amount, and a few holds are never picked.
    fn settle(&self, holds: &Targets, dice: &mut StdRng) -> Option<Value> {
        let (subject, mut body) = holds.pick(dice)?;
        if dice.random_ratio(1, 6) {
            body["amount"] = json!(body["amount"].as_i64()? + 1);
        }
        let operation = if dice.random() { Settle } else { KeylessSettle };
        self.metered.as_owner(operation, &subject, body, dice)
    }
}
