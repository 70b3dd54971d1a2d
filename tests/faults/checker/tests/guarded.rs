//! Tests the checker's rules about the guards' verdicts and charges.

use super::*;
use crate::history::GUARDED;
use crate::model::{Arrival, PROMPT_TOKENS};
use crate::outcome::StoredHold;
use crate::terms::{LEAST_OUTPUT, NO_ACCESS, TOKENS};

const GUEST: &str = "metered-guarded/metered-guest@example.com";
const BOUND: i64 = 200;
const COST: i64 = 150;

impl Run {
    /// Makes a call that reaches the model, without storing any charge for it.
    fn arrive(&mut self, operation: Operation, bound: i64, cost: i64) -> &mut Call {
        let start = self.call(operation, GUEST, Yes).start;
        self.outcome.arrivals.insert(start, vec![Arrival { bound, cost }]);
        self.last()
    }

    fn charge(&mut self, amount: i64, settled: Option<i64>) {
        self.traces(GUEST).holds.push(StoredHold { id: "hold".into(), day: 0, amount, settled });
        self.count(GUEST, 0, settled.unwrap_or(amount));
    }

    /// Builds a run with one chat that cost `COST`, and whose hold was settled at `settled`.
    fn with_chat(operation: Operation, settled: Option<i64>) -> Self {
        let mut run = Self::sound();
        run.arrive(operation, BOUND, COST);
        run.charge(BOUND, settled);
        run
    }

    fn turn_away(&mut self, reason: &str) -> &mut Call {
        self.call(Chat, GUEST, No).reason = Some(reason.into());
        self.last()
    }

    /// Makes the latest call end with this status, or with a broken connection.
    fn fail(&mut self, status: Option<u16>) {
        let call = self.last();
        call.answer = Unknown;
        call.failures = vec![Failure { status, ticks: call.start..call.end }];
    }

    fn last(&mut self) -> &mut Call {
        self.history.last_mut().unwrap()
    }
}

#[test]
fn a_request_may_reach_the_model_during_a_revocation_but_not_after_it() {
    let mut run = Run::sound();
    run.call(Revoke, GUEST, Yes).end += 10;
    run.arrive(GetModel, 0, 0);
    run.turn_away(NO_ACCESS);
    run.is_clean();
    run.arrive(GetModel, 0, 0);
    run.fail(None);
    run.shows("let in after the revocation");
}

#[test]
fn only_a_revocation_that_has_begun_explains_a_refusal_of_access() {
    let mut run = Run::sound();
    let refused = run.turn_away(NO_ACCESS).start;
    run.shows("though it had access");
    run.call(Revoke, GUEST, Yes);
    run.shows("though it had access");
    run.last().failures.push(Failure { status: None, ticks: refused..refused + 1 });
    run.is_clean();
}

#[test]
fn a_chat_is_refused_only_if_its_least_hold_does_not_fit() {
    let after_using = |tokens| {
        let mut run = Run::sound();
        run.arrive(Chat, tokens, tokens);
        run.charge(tokens, None);
        run.turn_away(TOKENS.reason);
        run
    };
    let most = TOKENS.amount - PROMPT_TOKENS - LEAST_OUTPUT;
    after_using(most).shows("though it had room");
    after_using(most + 1).is_clean();
}

#[test]
fn the_visitor_and_the_model_must_agree_on_what_happened() {
    let mut run = Run::with_chat(Chat, Some(COST));
    run.is_clean();
    run.outcome.arrivals.values_mut().for_each(|arrivals| arrivals.push(arrivals[0]));
    run.shows("was repeated");
    run.last().reason = Some(TOKENS.reason.into());
    run.charge(TOKENS.amount, Some(0));
    run.shows("refused, but reached the model");
    run.call(GetModel, GUEST, Yes);
    run.shows("answered without the model");
}

#[test]
fn each_chat_needs_a_hold_of_its_own_at_its_real_cost() {
    for settled in [Some(0), Some(COST - 1), Some(COST + 1), None] {
        Run::with_chat(Chat, settled).shows("no hold of 200 paid 150");
    }
    let mut run = Run::with_chat(Chat, Some(COST));
    run.arrive(Chat, BOUND, COST);
    run.shows("no hold of 200 paid 150");
    run.charge(BOUND - 1, Some(COST));
    run.shows("no hold of 200 paid 150");
}

#[test]
fn a_slow_chat_may_cost_its_whole_hold_only_at_the_killed_guard() {
    let mut run = Run::with_chat(Chat, None);
    run.last().is_at_killed_guard = true;
    run.shows("no hold");
    run.last().slowest_attempt = Duration::from_secs(2);
    run.is_clean();
    run.last().is_at_killed_guard = false;
    run.shows("no hold");
}

#[test]
fn the_guard_that_is_never_killed_may_cut_a_chat_only_after_waiting_for_a_verdict() {
    let mut run = Run::with_chat(Chat, None);
    run.fail(None);
    run.shows("cut for no reason");
    run.last().slowest_attempt = Duration::from_secs(10);
    run.is_clean();
}

#[test]
fn a_cut_chat_costs_its_whole_hold_or_if_streamed_an_estimate() {
    let cut = |operation, settled| {
        let mut run = Run::with_chat(operation, settled);
        run.fail(None);
        run.last().is_at_killed_guard = true;
        run
    };
    cut(Chat, None).is_clean();
    cut(Chat, Some(PROMPT_TOKENS)).shows("no hold");
    cut(StreamedChat, Some(PROMPT_TOKENS)).is_clean();
    cut(StreamedChat, Some(PROMPT_TOKENS - 1)).shows("no hold");
    cut(StreamedChat, Some(BOUND + 1)).shows("no hold");
}

#[test]
fn a_chat_that_never_reached_the_model_is_refunded_unless_its_guard_was_killed() {
    let mut run = Run::sound();
    run.charge(BOUND, Some(0));
    run.shows("charged for nothing");
    run.call(Chat, GUEST, Yes);
    run.fail(Some(500));
    run.is_clean();

    run.charge(BOUND, None);
    run.call(Chat, GUEST, Yes);
    run.fail(Some(500));
    run.shows("charged for nothing");
    run.last().is_at_killed_guard = true;
    run.is_clean();
}

#[test]
fn one_token_past_the_allowance_is_caught() {
    let using = |tokens| {
        let mut run = Run::with_chat(Chat, Some(COST));
        run.arrive(StreamedChat, tokens - COST, tokens - COST);
        run.charge(tokens - COST, None);
        run
    };
    using(TOKENS.amount).is_clean();
    using(TOKENS.amount + 1).shows("overspent");
}

#[test]
fn the_counts_of_the_visitor_and_the_genie_must_match_the_holds() {
    for (subject, by) in [(GUEST, COST), (GUEST, -1), (GUARDED, COST), (GUARDED, -1)] {
        let mut run = Run::with_chat(Chat, Some(COST));
        *run.traces(subject).spent.get_mut(&0).unwrap() += by;
        run.shows(&format!("{subject}: day 0's count is {by} off"));
    }
}

#[test]
fn a_run_in_which_no_guard_refused_anyone_proves_nothing() {
    let mut run = Run::sound();
    let lacks = |run: &Run, case| unreached(&run.history, 4).join("\n").contains(case);
    assert!(lacks(&run, "a guard refused a chat for its allowance"));
    run.turn_away(TOKENS.reason);
    assert!(!lacks(&run, "a guard refused a chat for its allowance"));
    run.turn_away(NO_ACCESS);
    assert!(lacks(&run, "a guard refused a chat after a revocation"));
    run.call(Revoke, GUEST, Yes);
    run.turn_away(NO_ACCESS);
    assert!(!lacks(&run, "a guard refused a chat after a revocation"));
}
