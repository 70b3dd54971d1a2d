//! Gives the database a fast calendar, so that days and months end many times in a run.

use std::time::{SystemTime, UNIX_EPOCH};

use crate::support::Database;

const SECONDS_A_DAY: u64 = 2;
/// The calendar goes from a month's third day straight to the first of the next month.
pub const DAYS_A_MONTH: Day = 3;

/// A day of the fast calendar, numbered from 0.
pub type Day = u64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Period {
    Day,
    Month,
    Total,
}

impl Period {
    /// Returns the number of the period that `day` is in.
    pub fn containing(self, day: Day) -> u64 {
        match self {
            Self::Day => day,
            Self::Month => day / DAYS_A_MONTH,
            Self::Total => 0,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Day => "day",
            Self::Month => "month",
            Self::Total => "total",
        }
    }
}

/// The clients and Postgres both derive the day from the system's clock, so they agree on it
/// without communicating, and a day can end in the middle of any fault.
#[derive(Clone, Copy)]
pub struct Calendar {
    start: u64,
}

impl Calendar {
    /// Replaces the database's date. Like the real date, the new one is that of the transaction's
    /// start. Old days are no longer merged into their month, as the checker reads every day.
    pub fn install(db: &Database) -> Self {
        let start = unix_seconds();
        let day =
            format!("(floor(date_part('epoch', now()) - {start})::integer / {SECONDS_A_DAY})");
        db.sql(&format!(
            "CREATE OR REPLACE FUNCTION utc_today() RETURNS date LANGUAGE sql STABLE AS $$
                 SELECT (date '2100-01-01' + make_interval(months => {day} / {DAYS_A_MONTH},
                                                           days => {day} % {DAYS_A_MONTH}))::date $$;
             CREATE OR REPLACE FUNCTION is_past_retention(day date) RETURNS boolean
                 LANGUAGE sql STABLE AS 'SELECT false'"
        ));
        Self { start }
    }

    pub fn today(self) -> Day {
        (unix_seconds() - self.start) / SECONDS_A_DAY
    }
}

/// Converts a date of the fast calendar, written as Postgres writes it, to the day's number.
pub fn day_of(date: &str) -> Day {
    let parts = date.split('-').map(|part| part.parse().unwrap());
    let [year, month, day]: [Day; 3] = Vec::from_iter(parts).try_into().unwrap();
    assert!(day <= DAYS_A_MONTH, "something was counted on {date}, which the calendar skips");
    ((year - 2100) * 12 + month - 1) * DAYS_A_MONTH + day - 1
}

fn unix_seconds() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs()
}
