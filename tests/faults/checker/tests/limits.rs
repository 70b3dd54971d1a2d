//! Tests the checker's rules about daily limits and proved addresses.

use super::*;
use crate::history::metered_subject;
use crate::terms::{DAILY, Limit, VISITOR_DAILY};

const GENIE: &str = "metered-genie";
const VISITOR_LIMIT: i64 = VISITOR_DAILY.amount;
const TOTAL_LIMIT: usize = DAILY.amount as usize;

fn visitor(number: usize) -> String {
    metered_subject(GENIE, &format!("{number}@example.com"))
}

impl Run {
    /// Builds a valid run with one visitor for each entry of `amounts`, who is admitted and then
    /// spends that amount.
    fn metered(amounts: &[i64]) -> Self {
        let mut run = Self::sound();
        for (number, &amount) in amounts.iter().enumerate() {
            run.call(Redeem, &visitor(number), Yes);
            run.traces(&visitor(number)).admissions = 1;
            run.traces(GENIE).use_count += 1;
            run.call(Spend, &visitor(number), Yes).amount = amount;
            run.store(number, amount);
        }
        run
    }

    fn store(&mut self, number: usize, amount: i64) {
        self.count(&visitor(number), 0, amount);
    }

    /// Adds a spend by the first visitor, which `limit` refused.
    fn refusal(&mut self, amount: i64, limit: Limit) {
        self.refuse(&visitor(0), 0, amount, limit);
    }
}

#[test]
fn either_limit_may_be_reached_but_not_passed() {
    Run::metered(&[VISITOR_LIMIT; 3]).is_clean();
    Run::metered(&[VISITOR_LIMIT + 1]).shows(&format!("{}: overspent", visitor(0)));
    Run::metered(&[1; TOTAL_LIMIT + 1]).shows(&format!("{GENIE}: overspent"));
}

#[test]
fn an_unanswered_call_does_not_excuse_passing_a_limit() {
    let mut run = Run::metered(&[VISITOR_LIMIT]);
    run.call(KeylessSpend, &visitor(0), Unknown).amount = 1;
    run.is_clean();
    run.store(0, 1);
    run.shows("overspent");
}

#[test]
fn an_acknowledged_amount_must_be_stored() {
    let mut run = Run::metered(&[2]);
    run.call(KeylessSpend, &visitor(0), Yes).amount = 1;
    run.shows("lost or refunded twice: 2 stored of 3");
}

#[test]
fn only_an_unanswered_call_explains_a_further_amount() {
    let mut run = Run::metered(&[2]);
    run.history.last_mut().unwrap().attempts = 2;
    run.refusal(VISITOR_LIMIT, VISITOR_DAILY);
    run.store(0, 2);
    run.shows("second effect: 4 stored of 2");
    run.call(KeylessSpend, &visitor(0), Unknown).amount = 2;
    run.is_clean();
}

#[test]
fn a_refusal_needs_a_limit_that_the_amount_would_pass() {
    let cases = [(&[VISITOR_LIMIT - 1][..], 1, VISITOR_DAILY), (&[1; TOTAL_LIMIT - 2], 2, DAILY)];
    for (amounts, left, limit) in cases {
        let mut run = Run::metered(amounts);
        run.refusal(left + 1, limit);
        run.is_clean();
        run.refusal(left, limit);
        run.shows("though it had room");
    }
    let mut run = Run::metered(&[VISITOR_LIMIT]);
    run.refusal(1, DAILY);
    run.shows("though it had room");
}

#[test]
fn a_total_must_agree_with_its_visitors() {
    let mut run = Run::metered(&[2]);
    run.call(KeylessSpend, &visitor(0), Unknown).amount = 1;
    run.traces(GENIE).spent.insert(0, 3);
    run.shows("half done: 3 in total, not 2");
    run.traces(GENIE).use_count += 1;
    run.shows("half done: 2 uses, not 1");
}

#[test]
fn an_address_has_one_admission_however_many_devices_it_has() {
    let mut run = Run::metered(&[1]);
    run.call(KeylessRedeem, &visitor(0), Yes);
    run.is_clean();
    run.traces(&visitor(0)).admissions = 2;
    run.shows("one address has 2 admissions");
    run.traces(&visitor(0)).admissions = 0;
    run.shows("lost write: an admission");
    run.call(Redeem, &visitor(1), No);
    run.shows("a proved address was kept out");
}

#[test]
fn limits_that_refused_nothing_prove_nothing() {
    let mut run = Run::metered(&[1]);
    for limit in [DAILY, VISITOR_DAILY] {
        let gap = format!("the {} (day) refused an amount", limit.reason);
        assert!(unreached(&run.history, 4).concat().contains(&gap));
        run.refusal(1, limit);
        assert!(!unreached(&run.history, 4).concat().contains(&gap));
    }
}

#[test]
fn spending_that_was_never_retried_proves_nothing() {
    let mut run = Run::metered(&[1]);
    let wants_a_retry =
        |run: &Run| unreached(&run.history, 8).concat().contains("spend succeeded by a retry");
    assert!(wants_a_retry(&run));
    run.history.last_mut().unwrap().attempts = 2;
    assert!(!wants_a_retry(&run));
}
