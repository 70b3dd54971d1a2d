//! Defines the types for allowances, limits and spending that the reference model and the driver of
//! the real service share.

use time::{Date, Month};

use super::words::{Expiry, HoldId, Via, VisitorId};

/// The largest amount, limit or allowance that the API accepts.
pub const LARGEST_AMOUNT: u64 = 10_u64.pow(15);

/// A Genie's usage limits: for each visitor in a day, and for all visitors together in a day and in
/// a month. A limit of 0 means unlimited.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limits {
    pub each: u64,
    pub daily: u64,
    pub monthly: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    #[default]
    Messages,
    Tokens,
}

pub const UNITS: [Unit; 2] = [Unit::Messages, Unit::Tokens];

/// The time over which a limit counts. The variants are declared from shortest to longest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Period {
    Day,
    Month,
    Total,
}

pub const PERIODS: [Period; 3] = [Period::Day, Period::Month, Period::Total];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Allowance {
    pub amount: u64,
    pub period: Period,
}

/// What an API call gives as its `allowance` and `allowance_period` parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Given {
    Neither,
    Null(Option<Period>),
    Amount(u64, Option<Period>),
    OnlyPeriod(Period),
}

/// The answer of `spend` or `balance`.
#[derive(Clone, Debug, PartialEq)]
pub struct Spending {
    /// The access that allowed the call, or the reason for the refusal.
    pub verdict: Result<(Via, Expiry), String>,
    pub remaining: Option<u64>,
    pub resets_on: Option<Date>,
    pub visitor: Option<VisitorId>,
    pub hold: Option<HoldId>,
    /// The Genie's unit, which only `balance` reports.
    pub unit: Option<Unit>,
}

/// Returns the day on which every history begins. Its second midnight ends a month and a year.
pub fn first_day() -> Date {
    Date::from_calendar_date(2099, Month::December, 30).unwrap()
}

pub fn start_of_month(day: Date) -> Date {
    day.replace_day(1).unwrap()
}

pub fn end_of_month(day: Date) -> Date {
    day.replace_day(day.month().length(day.year())).unwrap()
}

pub fn day_after(day: Date) -> Date {
    day.next_day().unwrap()
}
