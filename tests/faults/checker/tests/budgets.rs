//! Tests the checker's rules about allowances, the monthly limit, holds and settling.

use super::*;
use crate::calendar::{DAYS_A_MONTH, Day};
use crate::history::{genie_of, metered_subject};
use crate::outcome::StoredHold;
use crate::terms::{ALLOWANCES, BUDGETED, Limit, MONTHLY, address_prefix};

const BY_DAY: Limit = ALLOWANCES[0];
const BY_MONTH: Limit = ALLOWANCES[1];
const IN_TOTAL: Limit = ALLOWANCES[2];

fn visitor(allowance: Limit, number: i64) -> String {
    let address = format!("{}{number}@example.com", address_prefix(allowance));
    metered_subject(&format!("{BUDGETED}genie"), &address)
}

impl Run {
    pub(super) fn count(&mut self, visitor: &str, day: Day, amount: i64) {
        for subject in [visitor, genie_of(visitor)] {
            *self.traces(subject).spent.entry(day).or_default() += amount;
        }
    }

    fn ask(&mut self, what: Operation, visitor: &str, day: Day, amount: i64) -> &mut Call {
        let call = self.call(what, visitor, Yes);
        (call.days, call.amount) = (day..=day, amount);
        call
    }

    fn allow(&mut self, visitor: &str, day: Day, amount: i64) {
        self.ask(Spend, visitor, day, amount);
        self.count(visitor, day, amount);
    }

    pub(super) fn refuse(&mut self, visitor: &str, day: Day, amount: i64, limit: Limit) {
        let call = self.ask(Spend, visitor, day, amount);
        (call.answer, call.reason) = (No, Some(limit.reason.into()));
    }

    /// Stores and counts a hold that no caller has been told of, and returns its id.
    fn store_hold(&mut self, visitor: &str, day: Day, amount: i64) -> String {
        let holds = &mut self.traces(visitor).holds;
        let id = format!("hold-{}", holds.len());
        holds.push(StoredHold { id: id.clone(), day, amount, settled: None });
        self.count(visitor, day, amount);
        id
    }

    fn hold(&mut self, visitor: &str, day: Day, amount: i64) {
        let id = self.store_hold(visitor, day, amount);
        self.ask(Hold, visitor, day, amount).hold = Some(id);
    }

    /// Makes a `settle` call on `day` for the visitor's first hold, and stores its effect.
    fn settle(&mut self, visitor: &str, day: Day, amount: i64) -> &mut Call {
        let hold = &mut self.traces(visitor).holds[0];
        let (id, held_on, is_open) = (hold.id.clone(), hold.day, hold.settled.is_none());
        let (change, settled) = (amount - hold.amount, *hold.settled.get_or_insert(amount));
        self.count(visitor, held_on, if is_open { change } else { 0 });
        let call = self.ask(Settle, visitor, day, amount);
        (call.hold, call.answer) = (Some(id), if settled == amount { Yes } else { No });
        call
    }

    /// Builds a valid run in which a hold of 5 on day 0 is settled at 2 in the next month.
    fn settled() -> (Self, String) {
        let (mut run, visitor) = (Self::sound(), visitor(BY_DAY, 0));
        run.allow(&visitor, 0, 4);
        run.hold(&visitor, 0, 5);
        run.allow(&visitor, DAYS_A_MONTH, 4);
        run.settle(&visitor, DAYS_A_MONTH, 2);
        run.is_clean();
        (run, visitor)
    }
}

#[test]
fn an_allowance_lasts_for_its_period() {
    for (allowance, last_day) in [(BY_DAY, 0), (BY_MONTH, DAYS_A_MONTH - 1), (IN_TOTAL, 100)] {
        let (mut run, visitor) = (Run::sound(), visitor(allowance, 0));
        run.allow(&visitor, 0, allowance.amount);
        run.refuse(&visitor, last_day, 1, allowance);
        if allowance != IN_TOTAL {
            run.allow(&visitor, last_day + 1, 1);
        }
        run.is_clean();
        run.allow(&visitor, last_day, 1);
        run.shows(&format!("overspent: {} of the allowance", allowance.amount + 1));
    }
}

#[test]
fn the_monthly_limit_lasts_for_its_month() {
    let mut run = Run::sound();
    for (number, day) in (0..MONTHLY.amount).zip((0..DAYS_A_MONTH).cycle()) {
        run.allow(&visitor(BY_DAY, number), day, 1);
    }
    let visitor = visitor(BY_DAY, 0);
    run.refuse(&visitor, DAYS_A_MONTH - 1, 1, MONTHLY);
    run.is_clean();
    run.refuse(&visitor, DAYS_A_MONTH, 1, MONTHLY);
    run.shows("though it had room");
    run.allow(&visitor, DAYS_A_MONTH - 1, 1);
    run.shows(&format!("overspent: {} of the monthly_limit", MONTHLY.amount + 1));
}

#[test]
fn a_spend_across_midnight_counts_on_one_of_its_days() {
    for day in [0, 1] {
        let (mut run, visitor) = (Run::sound(), visitor(BY_DAY, 0));
        run.ask(Spend, &visitor, 0, 3).days = 0..=1;
        run.shows("0 stored of 3 in month 0");
        run.count(&visitor, day, 3);
        run.is_clean();
        run.count(&visitor, 1 - day, 3);
        run.shows("second effect: 6 stored of 3 in month 0");
    }
}

#[test]
fn a_repeated_settle_must_not_refund_again() {
    let (mut run, visitor) = Run::settled();
    run.settle(&visitor, DAYS_A_MONTH, 2);
    run.is_clean();
    run.count(&visitor, 0, -3);
    run.shows("refunded twice: 3 stored of 6 in day 0");
}

#[test]
fn a_refund_must_reach_the_day_of_its_hold() {
    let (mut run, visitor) = Run::settled();
    run.count(&visitor, 0, 3);
    run.count(&visitor, DAYS_A_MONTH, -3);
    run.shows("9 stored of 6 in day 0");
    run.shows("1 stored of 4 in month 1");
}

#[test]
fn a_stored_hold_must_be_what_its_callers_were_told() {
    type Change = fn(&mut StoredHold);
    let changes: [(Change, &str); 5] = [
        (|hold| hold.id.clear(), "lost write: hold"),
        (|hold| hold.amount = 4, "is not 5"),
        (|hold| hold.day = 1, "on days 0..=0"),
        (|hold| hold.settled = None, "was settled at 2"),
        (|hold| hold.settled = Some(3), "was settled at 2"),
    ];
    for (change, finding) in changes {
        let (mut run, visitor) = Run::settled();
        change(&mut run.traces(&visitor).holds[0]);
        run.shows(finding);
    }
}

#[test]
fn only_an_unanswered_call_explains_another_hold_or_a_settlement() {
    let (mut run, visitor) = Run::settled();
    run.history.last_mut().unwrap().answer = Unknown;
    run.is_clean();
    run.history.pop();
    run.shows("no call settled");
    run.settle(&visitor, 1, 2);

    run.store_hold(&visitor, 1, 5);
    run.shows("no call made");
    run.ask(KeylessHold, &visitor, 1, 5).answer = Unknown;
    run.is_clean();
    run.store_hold(&visitor, 1, 5);
    run.shows("no call made");
}

#[test]
fn a_hold_is_settled_at_one_amount() {
    let (mut run, visitor) = Run::settled();
    run.settle(&visitor, DAYS_A_MONTH, 3);
    run.is_clean();
    run.settle(&visitor, DAYS_A_MONTH, 2).answer = No;
    run.shows("refused to settle");
    run.history.pop();
    run.settle(&visitor, DAYS_A_MONTH, 3).answer = Yes;
    run.shows("was settled at 3");
}

#[test]
fn a_later_refund_does_not_excuse_passing_a_limit() {
    let (mut run, visitor) = (Run::sound(), visitor(BY_DAY, 0));
    run.hold(&visitor, 0, BY_DAY.amount);
    run.allow(&visitor, 0, 1);
    run.settle(&visitor, 0, 0);
    run.shows("overspent");
    // The spend may have followed the refund, if the settle's first attempt overlapped it.
    let settle = run.history.last_mut().unwrap();
    settle.failures.push(Failure { status: None, ticks: settle.start - 8..settle.start - 7 });
    run.is_clean();
}

#[test]
fn a_settle_may_pass_a_limit_but_nothing_may_follow_it() {
    let (mut run, visitor) = (Run::sound(), visitor(BY_DAY, 0));
    run.hold(&visitor, 0, 1);
    run.allow(&visitor, 0, 1);
    run.settle(&visitor, 0, BY_DAY.amount + 1);
    run.refuse(&visitor, 0, 1, BY_DAY);
    run.is_clean();
    run.allow(&visitor, 0, 1);
    run.shows("overspent");
}

#[test]
fn a_refund_must_make_room() {
    let (mut run, visitor) = (Run::sound(), visitor(BY_DAY, 0));
    run.hold(&visitor, 0, BY_DAY.amount);
    run.refuse(&visitor, 0, 1, BY_DAY);
    run.settle(&visitor, 0, 0);
    run.is_clean();
    run.refuse(&visitor, 0, 1, BY_DAY);
    run.shows("though it had room");
}

#[test]
fn a_run_in_which_no_period_ended_proves_nothing() {
    let (mut run, visitor) = (Run::sound(), visitor(BY_MONTH, 0));
    let lacks = |run: &Run, case| unreached(&run.history, 16).concat().contains(case);
    let (reset, late) = ("allowance (month) was reached and then reset", "after its month ended");
    run.hold(&visitor, 0, BY_MONTH.amount);
    run.refuse(&visitor, 0, 1, BY_MONTH);
    run.settle(&visitor, 1, 0);
    run.allow(&visitor, 1, 1);
    assert!(lacks(&run, reset) && lacks(&run, late) && !lacks(&run, "after its day ended"));
    run.allow(&visitor, DAYS_A_MONTH, 1);
    assert!(!lacks(&run, reset));
    assert!(!lacks(&Run::settled().0, late));
}
