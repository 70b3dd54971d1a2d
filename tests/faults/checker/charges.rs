//! Works out what each spend and hold may have added to a count, in which period, and when.

use std::ops::RangeInclusive;

use super::SPENDS;
use super::holds::settles_of;
use crate::calendar::{Day, Period};
use crate::history::Answer::{Unknown, Yes};
use crate::history::Call;
use crate::outcome::StoredHold;

/// An amount that was counted, or may have been. Its times are on the calls' logical clock, where
/// `NEVER` is later than every call.
#[derive(Clone)]
pub struct Charge {
    /// Whether the amount was certainly counted, which is false only for an unanswered spend.
    pub is_certain: bool,
    days: RangeInclusive<Day>,
    pub asked: i64,
    /// The amount that counts at the end of the run, which differs from `asked` only by a settle.
    pub kept: i64,
    /// The amount was counted at some time in this span.
    pub counted: RangeInclusive<u64>,
    /// `kept` replaced `asked` at some time in this span.
    settled: RangeInclusive<u64>,
}

pub const NEVER: u64 = u64::MAX;

/// Lists one visitor's charges: their spends that weren't refused, and their stored holds.
pub fn charges(calls: &[&Call], holds: &[StoredHold]) -> Vec<Charge> {
    let may_count = |call: &&&Call| matches!(call.answer, Yes | Unknown);
    let spends = calls.iter().filter(|call| SPENDS.contains(&call.operation)).filter(may_count);
    let spends = spends.map(|call| Charge {
        is_certain: call.answer == Yes,
        days: call.days.clone(),
        asked: call.amount,
        kept: call.amount,
        counted: span(call),
        settled: NEVER..=NEVER,
    });
    let holds = holds.iter().map(|hold| {
        // The history is in the order of the answers, so a hold comes before its settles.
        let made = calls.iter().find(|call| call.hold.as_ref() == Some(&hold.id));
        let settles = settles_of(hold, calls);
        let settles = || settles.iter().filter(may_count).map(|call| span(call));
        let first =
            |time: fn(RangeInclusive<u64>) -> u64| settles().map(time).min().unwrap_or(NEVER);
        Charge {
            is_certain: true,
            days: hold.day..=hold.day,
            asked: hold.amount,
            kept: hold.kept(),
            counted: made.map_or(0..=NEVER, |call| span(call)),
            settled: first(|span| *span.start())..=first(|span| *span.end()),
        }
    });
    spends.chain(holds).collect()
}

/// Returns the span of logical time in which any attempt at a call may have taken effect.
pub fn span(call: &Call) -> RangeInclusive<u64> {
    let start = call.failures.first().map_or(call.start, |failure| failure.ticks.start);
    start..=if call.answer == Unknown { NEVER } else { call.end }
}

impl Charge {
    pub fn first_day(&self) -> Day {
        *self.days.start()
    }

    pub fn may_be_in(&self, period: Period, number: u64) -> bool {
        (period.containing(*self.days.start())..=period.containing(*self.days.end()))
            .contains(&number)
    }

    pub fn must_be_in(&self, period: Period, number: u64) -> bool {
        let is_inside = |day: &Day| period.containing(*day) == number;
        self.is_certain && is_inside(self.days.start()) && is_inside(self.days.end())
    }

    /// Returns the least and the most that this charge stood at, at any time in `span`.
    pub fn amounts_during(&self, span: &RangeInclusive<u64>) -> (i64, i64) {
        if self.settled.end() < span.start() {
            (self.kept, self.kept)
        } else if self.settled.start() > span.end() {
            (self.asked, self.asked)
        } else {
            (self.asked.min(self.kept), self.asked.max(self.kept))
        }
    }
}
