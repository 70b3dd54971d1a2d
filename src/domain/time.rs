//! Timestamps are parsed from the many formats that clients send, and written as RFC 3339 in UTC.

use std::time::Duration;

use diesel::deserialize::FromSqlRow;
use diesel::expression::AsExpression;
use diesel::sql_types::Timestamptz;
use serde::{Deserialize, Serialize, Serializer, ser};
use time::format_description::well_known::{Iso8601, Rfc3339};
use time::macros::{format_description, time};
use time::{Date, OffsetDateTime, PrimitiveDateTime, UtcOffset};

use super::dates::with_iso_date;
use super::newtype::{described_as, stored_as};

const EXPECTED: &str = "must be an ISO 8601 time from 1970 to 9999, such as 2030-01-31T09:00:00Z, \
                        or a date such as 2030-01-31; other forms are ambiguous";

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, AsExpression, FromSqlRow,
)]
#[serde(try_from = "String")]
#[diesel(sql_type = Timestamptz)]
pub struct Timestamp(OffsetDateTime);

stored_as!(Timestamp(OffsetDateTime) as Timestamptz);
described_as!(Timestamp, { "type": "string", "format": "date-time" });

impl Timestamp {
    fn parse(text: &str) -> Option<Self> {
        // A bare number is refused, as it could be `YYYYMMDD`, Unix time or a spreadsheet's date.
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let text = text.to_ascii_uppercase();
        let text = with_iso_date(&text).unwrap_or(text);
        let time = match text.split_once(['T', ' ']) {
            None => end_of_day(&text)?,
            Some((date, time)) => moment(&format!("{date}T{}", with_standard_offset(time)))?,
        };
        let time = time
            .checked_to_offset(UtcOffset::UTC)
            .filter(|_| time.offset().whole_hours().abs() < 24)?;
        // Nanoseconds are dropped, because Postgres stores only microseconds.
        let time = time.replace_microsecond(time.microsecond()).ok()?;
        (1970..=9999).contains(&time.year()).then_some(Self(time))
    }

    pub fn plus(self, span: Duration) -> Self {
        Self(self.0.saturating_add(span.try_into().unwrap_or(time::Duration::MAX)))
    }

    pub fn start_of(day: Date) -> Self {
        Self(day.midnight().assume_utc())
    }

    /// Returns the seconds until this time. It uses this machine's clock and not the database's, so
    /// it is only fit for hints such as `Retry-After`.
    pub fn seconds_from_now(self) -> u64 {
        Duration::try_from(self.0 - OffsetDateTime::now_utc()).unwrap_or_default().as_secs()
    }

    /// Returns the Unix time in seconds, rounded up.
    pub fn unix_seconds(self) -> i64 {
        self.0.unix_timestamp() + i64::from(self.0.nanosecond() > 0)
    }

    /// Formats the time for people to read, as in "31 January 2030 at 09:00 UTC".
    pub fn in_words(self) -> String {
        let ((year, month, day), (hour, minute, _)) = (self.0.to_calendar_date(), self.0.to_hms());
        format!("{day} {month} {year} at {hour:02}:{minute:02} UTC")
    }
}

/// Whether changing an expiry from `before` to `after` gives more time. `None` means no expiry.
pub fn extends(before: Option<Timestamp>, after: Option<Timestamp>) -> bool {
    before.is_some_and(|before| after.is_none_or(|after| after > before))
}

/// Returns the later of two expiries. `None` means no expiry, so it is later than any time.
pub fn later(a: Option<Timestamp>, b: Option<Timestamp>) -> Option<Timestamp> {
    Some(a?.max(b?))
}

fn end_of_day(date: &str) -> Option<OffsetDateTime> {
    let date = Date::parse(date, format_description!("[year]-[month]-[day]")).ok()?;
    Some(date.with_time(time!(23:59:59)).assume_utc())
}

fn moment(text: &str) -> Option<OffsetDateTime> {
    if let Ok(time) = OffsetDateTime::parse(text, &Rfc3339)
        .or_else(|_| OffsetDateTime::parse(text, &Iso8601::PARSING))
    {
        return Some(time);
    }
    // `PrimitiveDateTime` silently ignores a UTC offset, so text that still has one is refused.
    let has_offset = text.split_once('T')?.1.contains(['Z', '+', '-']);
    let time = PrimitiveDateTime::parse(text, &Iso8601::PARSING).ok().filter(|_| !has_offset)?;
    Some(time.assume_utc())
}

/// Rewrites a time's zone as ISO 8601: `09:00 +0100` becomes `09:00+01:00`, and `UTC` becomes `Z`.
fn with_standard_offset(time: &str) -> String {
    // JavaScript adds the zone's name, as in `GMT+0100 (Central European Standard Time)`.
    let without_zone_name = time.split_once(" (").map(|(start, _)| start);
    let time = without_zone_name.filter(|start| start.contains("GMT")).unwrap_or(time);
    let time = time.replace("GMT", "UTC").replace("UTC+", "+").replace("UTC-", "-");
    if let Some(clock) = time.strip_suffix("UTC") {
        return format!("{}Z", clock.trim_end());
    }
    let parts = time.find(['+', '-']).and_then(|at| time.split_at_checked(at));
    let Some((clock, offset)) = parts else { return time.to_owned() };
    match offset.split_at_checked(3) {
        // `strftime` writes `09:00+0100`, but ISO 8601 needs the offset's colon too: `+01:00`.
        Some((hours, minutes)) if clock.contains(':') && minutes.len() == 2 => {
            format!("{}{hours}:{minutes}", clock.trim_end())
        }
        _ => format!("{}{offset}", clock.trim_end()),
    }
}

impl TryFrom<String> for Timestamp {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text).ok_or(EXPECTED)
    }
}

impl Serialize for Timestamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0.format(&Rfc3339).map_err(ser::Error::custom)?)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read(text: &str) -> Option<String> {
        Timestamp::parse(text).map(|time| time.0.format(&Rfc3339).unwrap())
    }

    #[test]
    fn every_usual_spelling_is_the_same_moment() {
        for text in [
            "2030-01-31T09:00:00Z",
            "2030-01-31t09:00:00z",
            "2030-01-31T09:00:00.000Z",
            "2030-01-31T09:00",
            "2030-01-31T09:00Z",
            "2030-01-31 09:00:00",
            "2030-01-31 09:00:00+00",
            "2030-01-31 14:30:00+05:30",
            "2030-01-31T10:00:00+0100",
            "2030-01-31 04:00:00 -0500",
            "2030-01-31 09:00:00 UTC",
            "20300131T090000Z",
            "2030/01/31 9:00",
            "31 January 2030 at 09:00 UTC",
            "Thu, 31 Jan 2030 09:00:00 GMT",
            "Thu Jan 31 2030 10:00:00 GMT+0100 (Central European Standard Time)",
            "2030-01-31T09:00:00.000000400Z",
        ] {
            assert_eq!(read(text).as_deref(), Some("2030-01-31T09:00:00Z"), "{text}");
        }
    }

    #[test]
    fn a_bare_date_lasts_through_its_day() {
        for text in [
            "2031-03-14",
            "2031/03/14",
            "2031.3.14",
            "14 March 2031",
            "Mar 14, 2031",
            "14-Mar-2031",
            "March 14th, 2031",
            "Friday, 14 march 2031",
            "2031-Mar-14",
        ] {
            assert_eq!(read(text).as_deref(), Some("2031-03-14T23:59:59Z"), "{text}");
        }
    }

    #[test]
    fn ambiguous_and_impossible_times_are_refused() {
        for text in [
            "01/02/2030",
            "14/03/2031",
            "14-Mar-31",
            "March 2031",
            "31 Ju 2031",
            "30 February 2031",
            "1896080400",
            "20300131",
            "2030-02-30",
            "1969-12-31",
            "9999-12-31T23:59:59-01:00",
            "2030-01-31 09:00 PM",
            "2030-01-31T09:00:00 01:00",
            "2030-01-31 09:00:00 EST",
            "2030-01-31T09:00+99:00",
            "2030-01-31T09:00:00-25:00",
            "tomorrow",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn an_offset_never_changes_the_moment(seconds in 0..253_000_000_000_i64, minutes in -720..=840) {
            let time = OffsetDateTime::from_unix_timestamp(seconds + 86_400).unwrap();
            let text = time.to_offset(UtcOffset::from_whole_seconds(minutes * 60).unwrap()).format(&Rfc3339).unwrap();
            prop_assert_eq!(Timestamp::parse(&text), Some(Timestamp(time)));
            prop_assert_eq!(Timestamp::parse(&text.replace('T', " ")), Some(Timestamp(time)));
        }

        #[test]
        fn no_text_panics(text in "[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9:.+Zé -]{0,18}") {
            if let Some(time) = read(&text) {
                prop_assert!(time.ends_with('Z'));
            }
        }
    }
}
