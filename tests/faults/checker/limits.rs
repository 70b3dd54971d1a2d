//! Checks the spending and the admissions of the Genies that have limits.

use std::collections::{BTreeMap, BTreeSet};

use super::charges::{Charge, NEVER, charges, span};
use super::{HOLDS, REDEEMS, SPENDS, holds};
use crate::calendar::{Day, Period};
use crate::history::Answer::{No, Yes};
use crate::history::{Call, GUARDED, METERED, genie_of};
use crate::outcome::{Outcome, Traces};
use crate::terms::{Limit, limits_of};

/// The calls, stored counts and limits of one Genie, or of one of its visitors.
struct Meter<'a> {
    calls: Vec<&'a Call>,
    charges: Vec<Charge>,
    traces: Traces,
    limits: Vec<Limit>,
}

pub fn violations(history: &[Call], outcome: &Outcome) -> Vec<String> {
    let mut found = Vec::new();
    for (name, subjects) in genies(history, outcome) {
        let visitors = subjects.into_iter().filter(|(subject, _)| *subject != name);
        let visitors: BTreeMap<_, _> = visitors
            .map(|(subject, calls)| (subject, Meter::new(subject, calls, outcome)))
            .collect();
        let mut genie = Meter::new(name, Vec::new(), outcome);
        genie.charges = visitors.values().flat_map(|visitor| visitor.charges.clone()).collect();

        let mut report = |subject, findings: &[Vec<String>]| {
            found.extend(findings.concat().iter().map(|finding| format!("{subject}: {finding}")));
        };
        let disagreements = genie.disagreements(&Vec::from_iter(visitors.values()));
        report(name, &[genie.miscounted(), genie.overspent(), disagreements]);
        for (subject, visitor) in &visitors {
            let findings = [
                holds::violations(&visitor.calls, &visitor.traces.holds),
                visitor.miscounted(),
                visitor.overspent(),
                visitor.refused_with_room(&genie),
                Vec::from_iter(visitor.misadmitted()),
            ];
            report(subject, &findings);
        }
    }
    found
}

type CallsBySubject<'a> = BTreeMap<&'a str, Vec<&'a Call>>;

/// Groups the calls by metered Genie and then by subject. A subject that only has stored rows is
/// included, with no calls.
fn genies<'a>(history: &'a [Call], outcome: &'a Outcome) -> BTreeMap<&'a str, CallsBySubject<'a>> {
    let called = history.iter().map(|call| (&call.subject, Some(call)));
    let stored = outcome.subjects.keys().map(|subject| (subject, None));
    let mut genies = BTreeMap::<_, CallsBySubject>::new();
    for (subject, call) in called.chain(stored).filter(|(it, _)| it.starts_with(METERED)) {
        genies.entry(genie_of(subject)).or_default().entry(subject).or_default().extend(call);
    }
    // The guards make that Genie's holds themselves, so `guarded` checks it against the model.
    genies.remove(GUARDED);
    genies
}

impl<'a> Meter<'a> {
    fn new(subject: &str, calls: Vec<&'a Call>, outcome: &Outcome) -> Self {
        let traces = outcome.subjects.get(subject).cloned().unwrap_or_default();
        Self { charges: charges(&calls, &traces.holds), calls, traces, limits: limits_of(subject) }
    }

    /// Returns the numbers of the periods in which anything was charged or stored.
    fn numbers(&self, period: Period) -> BTreeSet<u64> {
        let days = self.charges.iter().map(Charge::first_day);
        days.chain(self.traces.spent.keys().copied()).map(|day| period.containing(day)).collect()
    }

    fn stored(&self, period: Period, number: u64) -> i64 {
        let days = self.traces.spent.iter().filter(|(day, _)| period.containing(**day) == number);
        days.map(|(_, amount)| amount).sum()
    }

    fn certain(&self, period: Period, number: u64) -> impl Iterator<Item = &Charge> {
        self.charges.iter().filter(move |charge| charge.must_be_in(period, number))
    }

    fn possible(&self, period: Period, number: u64) -> impl Iterator<Item = &Charge> {
        self.charges.iter().filter(move |charge| charge.may_be_in(period, number))
    }

    /// Checks the stored counts against the answers. An allowed call must count once, however often
    /// it was retried, a settled hold at its settled amount, and a refused call not at all. Months
    /// and the total are checked too, as a call that spans midnight may count on either day.
    fn miscounted(&self) -> Vec<String> {
        let mut found = Vec::new();
        for period in [Period::Day, Period::Month, Period::Total] {
            for number in self.numbers(period) {
                let stored = self.stored(period, number);
                let least: i64 = self.certain(period, number).map(|charge| charge.kept).sum();
                let most: i64 = self.possible(period, number).map(|charge| charge.kept).sum();
                let when = format!("in {} {number}", period.name());
                if stored < least {
                    found
                        .push(format!("lost or refunded twice: {stored} stored of {least} {when}"));
                } else if stored > most {
                    found.push(format!("second effect: {stored} stored of {most} {when}"));
                }
            }
        }
        found
    }

    /// Reports each period in which an amount was allowed that didn't fit its limit. Only a settle
    /// for more than was held may take a count past the limit.
    fn overspent(&self) -> Vec<String> {
        let mut found = Vec::new();
        for &Limit { reason, period, amount: limit } in &self.limits {
            for number in self.numbers(period) {
                let excess = |charge: &Charge| (charge.kept - charge.asked).max(0);
                let excused: i64 = self.possible(period, number).map(excess).sum();
                let stored = self.stored(period, number) - excused;
                let allowed = self.peak(period, number).max(stored);
                if allowed > limit {
                    let when = format!("in {} {number}", period.name());
                    found.push(format!("overspent: {allowed} of the {reason} of {limit} {when}"));
                }
            }
        }
        found
    }

    /// Returns the highest count that allowing an amount is known to have led to, even if a refund
    /// has lowered it since. Of the charges that were acknowledged by the end of one call, the last
    /// to be counted was counted during that call, and had to fit on top of all the others.
    fn peak(&self, period: Period, number: u64) -> i64 {
        let acknowledged = || self.certain(period, number).filter(|it| *it.counted.end() != NEVER);
        let count_after = |last: &Charge| {
            let earlier = acknowledged().filter(|it| it.counted.end() <= last.counted.end());
            earlier.map(|charge| charge.amounts_during(&last.counted).0).sum()
        };
        acknowledged().map(count_after).max().unwrap_or(0)
    }

    /// Reports each refusal whose `reason` names no limit that the amount could have passed.
    fn refused_with_room(&self, genie: &Self) -> Vec<String> {
        let is_charge = |call: &Call| [SPENDS, HOLDS].concat().contains(&call.operation);
        let is_justified = |call: &Call| {
            call.days.clone().any(|day| self.may_refuse(call, day) || genie.may_refuse(call, day))
        };
        let refusals = self.calls.iter().filter(|call| call.answer == No && is_charge(call));
        refusals
            .filter(|call| !is_justified(call))
            .map(|Call { amount, reason, days, .. }| {
                format!("refused {amount} for {reason:?} on days {days:?}, though it had room")
            })
            .collect()
    }

    fn may_refuse(&self, call: &Call, day: Day) -> bool {
        let mut named = self.limits.iter().filter(|it| call.reason.as_deref() == Some(it.reason));
        named.any(|&Limit { period, amount: limit, .. }| {
            let (number, span) = (period.containing(day), span(call));
            let begun = self.possible(period, number).filter(|it| it.counted.start() < span.end());
            let by_answers: i64 = begun.map(|charge| charge.amounts_during(&span).1).sum();
            // The stored count is a second bound, which leaves out unanswered calls that failed.
            let refund = |charge: &Charge| (charge.asked - charge.kept).max(0);
            let refunded: i64 = self.possible(period, number).map(refund).sum();
            by_answers.min(self.stored(period, number) + refunded) + call.amount > limit
        })
    }

    fn misadmitted(&self) -> Option<String> {
        let was_answered = |answer| {
            self.calls.iter().any(|call| REDEEMS.contains(&call.operation) && call.answer == answer)
        };
        match self.traces.admissions {
            0 if was_answered(Yes) => Some("lost write: an admission".to_owned()),
            count @ 2.. => Some(format!("one address has {count} admissions")),
            _ => was_answered(No).then(|| "a proved address was kept out".to_owned()),
        }
    }

    /// Checks that a Genie's stored totals equal the sums over its visitors. They must match,
    /// because one transaction writes both.
    fn disagreements(&self, visitors: &[&Self]) -> Vec<String> {
        let mut found = Vec::new();
        for day in self.numbers(Period::Day) {
            let total = self.stored(Period::Day, day);
            let sum: i64 = visitors.iter().map(|it| it.stored(Period::Day, day)).sum();
            if total != sum {
                found.push(format!("half done: {total} in total, not {sum}, on day {day}"));
            }
        }
        let admissions: usize = visitors.iter().map(|it| it.traces.admissions).sum();
        if self.traces.use_count != admissions {
            found.push(format!("half done: {} uses, not {admissions}", self.traces.use_count));
        }
        found
    }
}
