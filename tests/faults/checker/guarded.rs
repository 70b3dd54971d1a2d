//! Checks the guards' verdicts, and that what they charged agrees with what the model was asked.

use std::collections::BTreeMap;
use std::time::Duration;

use super::charges::{NEVER, span};
use super::holds::take;
use super::{CHATS, THROUGH_GUARD};
use crate::calendar::Day;
use crate::history::Answer::{Unknown, Yes};
use crate::history::Operation::*;
use crate::history::{Call, GUARDED, genie_of};
use crate::model::{Arrival, PROMPT_TOKENS};
use crate::outcome::{Outcome, StoredHold, Traces};
use crate::terms::{LEAST_OUTPUT, NO_ACCESS, TOKENS};

/// A guard delays the end of an answer this long while it stores the cost, so the cost of a call
/// that was answered sooner has been stored.
const WAIT_FOR_SETTLEMENT: Duration = Duration::from_secs(2);
/// A guard cuts an open call when the database has given no verdict on it for this long.
const VERDICT_TIMEOUT: Duration = Duration::from_secs(10);

/// What a chat may cost other than its real cost, from the least freedom to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Leeway {
    None,
    /// The call was cut short, or its guard may have been killed before it stored the cost.
    WholeHold,
    /// The call was a stream that was cut short, which costs from its prompt up to its hold.
    Estimate,
}

pub fn violations(history: &[Call], outcome: &Outcome) -> Vec<String> {
    let stored = outcome.subjects.keys().map(|subject| (subject, None));
    let called = history.iter().map(|call| (&call.subject, Some(call)));
    let mut visitors = BTreeMap::<&str, Vec<&Call>>::new();
    for (subject, call) in stored.chain(called).filter(|(it, _)| genie_of(it) == GUARDED) {
        visitors.entry(subject).or_default().extend(call);
    }
    visitors.remove(GUARDED);

    let traces = |subject: &str| outcome.subjects.get(subject).cloned().unwrap_or_default();
    let (mut found, mut all_holds) = (Vec::new(), Vec::new());
    for (subject, calls) in visitors {
        let traces = traces(subject);
        let findings = [
            wrong_verdicts(&calls, &traces.holds, outcome),
            wrong_charges(&calls, &traces.holds, outcome),
            miscounted(&traces, &traces.holds),
        ];
        found.extend(findings.concat().iter().map(|finding| format!("{subject}: {finding}")));
        all_holds.extend(traces.holds);
    }
    let in_all = miscounted(&traces(GUARDED), &all_holds);
    found.extend(in_all.iter().map(|finding| format!("{GUARDED}: {finding}")));
    found
}

fn arrivals<'a>(call: &Call, outcome: &'a Outcome) -> &'a [Arrival] {
    outcome.arrivals.get(&call.start).map_or(&[], Vec::as_slice)
}

fn wrong_verdicts(calls: &[&Call], holds: &[StoredHold], outcome: &Outcome) -> Vec<String> {
    let revoking = calls.iter().find(|call| call.operation == Revoke);
    let revoking = revoking.map_or(NEVER..=NEVER, |call| span(call));
    let most_held: i64 = holds.iter().map(|hold| hold.amount).sum();
    let had_room = most_held + PROMPT_TOKENS + LEAST_OUTPUT <= TOKENS.amount;
    let judge = |call: &&Call| {
        let (has_arrived, reason) = (!arrivals(call, outcome).is_empty(), call.reason.as_deref());
        let was_admitted = has_arrived || reason == Some(TOKENS.reason);
        let wrong = match reason {
            _ if was_admitted && call.start > *revoking.end() => "let in after the revocation",
            Some(NO_ACCESS) if call.end < *revoking.start() => "refused, though it had access",
            Some(reason) if reason == TOKENS.reason && had_room => "refused, though it had room",
            Some(_) if has_arrived => "refused, but reached the model",
            None if is_cut_without_cause(call) && call.end < *revoking.start() => {
                "cut for no reason"
            }
            None if call.answer == Yes && !has_arrived => "answered without the model",
            _ => return None,
        };
        Some(format!("{:?} at {} was {wrong}", call.operation, call.start))
    };
    calls.iter().filter(|call| THROUGH_GUARD.contains(&call.operation)).filter_map(judge).collect()
}

/// Pairs each chat that reached the model with a stored hold of its own. Any other hold must belong
/// to a chat that failed before it reached the model, and must have been refunded.
fn wrong_charges(calls: &[&Call], holds: &[StoredHold], outcome: &Outcome) -> Vec<String> {
    let mut chats = Vec::from_iter(calls.iter().filter(|call| CHATS.contains(&call.operation)));
    // The chats with the least leeway choose first, so that no other takes the hold that they need.
    chats.sort_by_key(|call| leeway(call));
    let (mut found, mut unclaimed, mut got) = (Vec::new(), Vec::from_iter(holds), 0);
    for call in &chats {
        if arrivals(call, outcome).len() > 1 {
            found.push(format!("second effect: the chat at {} was repeated", call.start));
        }
        for &Arrival { bound, cost } in arrivals(call, outcome) {
            let may_cost = |amount| match leeway(call) {
                Leeway::None => false,
                Leeway::WholeHold => amount == bound,
                Leeway::Estimate => (PROMPT_TOKENS..=bound).contains(&amount),
            };
            let hold = take(&mut unclaimed, |hold| hold.amount == bound && hold.kept() == cost)
                .or_else(|| take(&mut unclaimed, |it| it.amount == bound && may_cost(it.kept())));
            if hold.is_none() {
                found.push(format!("no hold of {bound} paid {cost} for {call:?}"));
            }
            // What a model writes after a stream is cut may pass a budget, and the visitor doesn't
            // get it.
            got += if leeway(call) == Leeway::Estimate { PROMPT_TOKENS } else { cost };
        }
    }
    if got > TOKENS.amount {
        found.push(format!("overspent: the model used {got} tokens of {}", TOKENS.amount));
    }

    chats.retain(|call| call.answer == Unknown && arrivals(call, outcome).is_empty());
    unclaimed.sort_by_key(|hold| hold.kept() == 0);
    for hold in unclaimed {
        let is_refunded = hold.kept() == 0;
        if take(&mut chats, |call| is_refunded || leeway(call) > Leeway::None).is_none() {
            found.push(format!("charged for nothing: {hold:?}"));
        }
    }
    found
}

fn was_cut(call: &Call) -> bool {
    call.failures.iter().any(|failure| failure.status.is_none())
}

/// Whether a call was cut short, though its guard wasn't killed and hadn't waited long for a verdict.
fn is_cut_without_cause(call: &Call) -> bool {
    was_cut(call) && !call.is_at_killed_guard && call.slowest_attempt < VERDICT_TIMEOUT
}

fn leeway(call: &Call) -> Leeway {
    let may_be_unsettled = call.answer == Unknown || call.slowest_attempt >= WAIT_FOR_SETTLEMENT;
    match call.operation {
        StreamedChat if was_cut(call) => Leeway::Estimate,
        _ if was_cut(call) || (may_be_unsettled && call.is_at_killed_guard) => Leeway::WholeHold,
        _ => Leeway::None,
    }
}

/// Reports each day whose stored count isn't the sum of that day's holds.
fn miscounted(traces: &Traces, holds: &[StoredHold]) -> Vec<String> {
    let mut excess: BTreeMap<Day, i64> = traces.spent.clone();
    for hold in holds {
        *excess.entry(hold.day).or_default() -= hold.kept();
    }
    excess.retain(|_, excess| *excess != 0);
    excess.iter().map(|(day, by)| format!("day {day}'s count is {by} off its holds")).collect()
}
