//! Checks that a run exercised the limits, the holds, the ends of periods and the guards enough to
//! test them.

use std::collections::HashMap;

use super::{CHATS, HOLDS, SETTLES, SPENDS, THROUGH_GUARD};
use crate::calendar::Period;
use crate::history::Answer::{No, Unknown, Yes};
use crate::history::Operation::{self, *};
use crate::history::{Call, genie_of};
use crate::terms::{
    ALLOWANCES, DAILY, Limit, MONTHLY, NO_ACCESS, TOKENS, VISITOR_DAILY, limits_of,
};

/// Lists the cases that the run covered too seldom, for its number of faults.
pub fn unreached(history: &[Call], faults: usize) -> Vec<String> {
    let too_seldom = |(case, count, faults_for_each): (String, usize, usize)| {
        (count < faults / faults_for_each).then(|| format!("too seldom ({count} times): {case}"))
    };
    cases(history).into_iter().filter_map(too_seldom).collect()
}

/// Describes each case, with how often it occurred, and the number of faults for which it must
/// occur once.
pub fn cases(history: &[Call]) -> Vec<(String, usize, usize)> {
    let calls = Vec::from_iter(history.iter().filter(|call| call.is_metered()));
    let count = |is_alike: &dyn Fn(&Call) -> bool| calls.iter().filter(|it| is_alike(it)).count();
    let mut cases = Vec::new();
    for limit in [VISITOR_DAILY, DAILY, MONTHLY].into_iter().chain(ALLOWANCES) {
        let name = format!("the {} ({})", limit.reason, limit.period.name());
        let refusals = count(&|call| was_refused_by(call, limit));
        cases.push((format!("{name} refused an amount"), refusals, 4));
        if limit.period != Period::Total {
            cases.push((format!("{name} was reached and then reset"), resets(&calls, limit), 16));
        }
    }
    for (name, operations) in [("spend", &[Spend][..]), ("hold", &[Hold]), ("settle", SETTLES)] {
        let retried = count(&|call| {
            operations.contains(&call.operation) && call.attempts > 1 && call.answer == Yes
        });
        cases.push((format!("a {name} succeeded by a retry"), retried, 8));
    }
    let conflicts = count(&|call| SETTLES.contains(&call.operation) && call.answer == No);
    cases.push(("a settle with another amount was refused".to_owned(), conflicts, 2));
    for period in [Period::Day, Period::Month] {
        let case = format!("a hold was settled after its {} ended", period.name());
        cases.push((case, late_settles(&calls, period), 16));
    }
    for operation in THROUGH_GUARD {
        let served = count(&|call| call.operation == *operation && call.answer == Yes);
        cases.push((format!("a guard served a {operation:?}"), served, 2));
    }
    let used_up = count(&|call| call.reason.as_deref() == Some(TOKENS.reason));
    cases.push(("a guard refused a chat for its allowance".to_owned(), used_up, 4));
    for (name, operations) in [("chat", CHATS), ("free request", &[GetModel])] {
        let case = format!("a guard refused a {name} after a revocation");
        cases.push((case, refusals_after_revocation(&calls, operations), 4));
    }
    let failed = count(&|call| {
        CHATS.contains(&call.operation) && call.answer == Unknown && !call.is_at_killed_guard
    });
    cases.push(("a fault of the database made a chat fail".to_owned(), failed, 8));
    cases
}

fn refusals_after_revocation(calls: &[&Call], operations: &[Operation]) -> usize {
    let revocations = calls.iter().filter(|call| call.operation == Revoke && call.answer == Yes);
    let revoked_at: HashMap<_, _> = revocations.map(|call| (&call.subject, call.end)).collect();
    let counts = |call: &&&Call| {
        operations.contains(&call.operation)
            && call.reason.as_deref() == Some(NO_ACCESS)
            && revoked_at.get(&call.subject).is_some_and(|&time| time < call.start)
    };
    calls.iter().filter(counts).count()
}

fn was_refused_by(call: &Call, limit: Limit) -> bool {
    let limits = || [limits_of(&call.subject), limits_of(genie_of(&call.subject))].concat();
    call.reason.as_deref() == Some(limit.reason) && limits().iter().any(|it| it.is_like(limit))
}

/// Counts the times that `limit` refused a visitor, who was then allowed in a later period.
fn resets(calls: &[&Call], limit: Limit) -> usize {
    let (mut refused_in, mut resets) = (HashMap::new(), 0);
    for call in calls.iter().filter(|call| [SPENDS, HOLDS].concat().contains(&call.operation)) {
        let number = limit.period.containing(*call.days.start());
        if was_refused_by(call, limit) {
            refused_in.insert(&call.subject, limit.period.containing(*call.days.end()));
        } else if call.answer == Yes && refused_in.get(&call.subject).is_some_and(|&it| it < number)
        {
            refused_in.remove(&call.subject);
            resets += 1;
        }
    }
    resets
}

/// Counts the holds whose first successful settle began in a later period than the hold.
fn late_settles(calls: &[&Call], period: Period) -> usize {
    let (mut open, mut late) = (HashMap::new(), 0);
    for call in calls.iter().filter(|call| call.answer == Yes && call.hold.is_some()) {
        if HOLDS.contains(&call.operation) {
            open.insert(&call.hold, period.containing(*call.days.end()));
        } else if let Some(held_in) = open.remove(&call.hold) {
            late += usize::from(held_in < period.containing(*call.days.start()));
        }
    }
    late
}
