//! The types with which a Genie's owner limits its usage: the unit that is measured (messages or
//! tokens), the period that a limit covers, and the allowance that one visitor may spend.

use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::expression::AsExpression;
use diesel::pg::{Pg, PgValue};
use diesel::sql_types::{Jsonb, Text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use strum::{EnumString, IntoStaticStr};
use time::Date;

use super::newtype::{described_as, stored_as_word};
use super::time::Timestamp;

/// The unit in which a Genie's usage and its limits are measured. Usage is recorded separately for
/// each unit.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Serialize,
    Deserialize,
    JsonSchema,
    EnumString,
    IntoStaticStr,
    AsExpression,
    FromSqlRow,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[diesel(sql_type = Text)]
pub enum Unit {
    #[default]
    Messages,
    Tokens,
}

/// The period that a usage limit covers: a UTC day, a UTC calendar month, or all time.
// The variants go from shortest to longest, so that `Ord` tells which period's limit resets later.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    JsonSchema,
    EnumString,
    IntoStaticStr,
    AsExpression,
    FromSqlRow,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[diesel(sql_type = Text)]
pub enum Period {
    Day,
    Month,
    #[default]
    Total,
}

stored_as_word!(Unit, Period);

impl Period {
    /// Returns when the period that contains `day` ends, or `None` for a total, which never does.
    pub fn end(self, day: Date) -> Option<Timestamp> {
        let last_day = match self {
            Self::Day => day,
            Self::Month => day.replace_day(day.month().length(day.year())).ok()?,
            Self::Total => return None,
        };
        last_day.next_day().map(Timestamp::start_of)
    }

    /// Names the period that contains `day`, as in `2030-01-31`, `2030-01` or `total`.
    pub fn name(self, day: Date) -> String {
        match self {
            Self::Day => day.to_string(),
            Self::Month => Month(day).into(),
            Self::Total => "total".into(),
        }
    }
}

/// A limit on the messages or tokens that one visitor may spend in a period. It is set on a share
/// link, where it applies to each of the link's visitors, or on one user's access to a Genie.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema, FromSqlRow)]
pub struct Allowance {
    #[serde(rename = "allowance")]
    pub amount: i64,
    #[serde(rename = "allowance_period")]
    pub period: Period,
}

impl Allowance {
    /// Reads an allowance from the two columns in which a link or a user stores it.
    pub fn from_columns(amount: Option<i64>, period: Option<Period>) -> Option<Self> {
        Some(Self { amount: amount?, period: period.unwrap_or_default() })
    }

    pub fn to_columns(allowance: Option<Self>) -> (Option<i64>, Option<Period>) {
        allowance.map(|Self { amount, period }| (amount, period)).unzip()
    }
}

impl FromSql<Jsonb, Pg> for Allowance {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        Ok(serde_json::from_value(FromSql::<Jsonb, Pg>::from_sql(value)?)?)
    }
}

/// A UTC calendar month, which is written as `2030-01`. The wrapped date may be any day of that
/// month. Parsing a month from text gives its first day.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Month(pub Date);

described_as!(Month, { "type": "string", "pattern": "^(19[7-9][0-9]|[2-9][0-9]{3})-(0[1-9]|1[0-2])$" });

impl From<Month> for String {
    fn from(Month(day): Month) -> Self {
        format!("{:04}-{:02}", day.year(), u8::from(day.month()))
    }
}

impl TryFrom<String> for Month {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let format = time::macros::format_description!("[year]-[month]-[day]");
        let first = Date::parse(&format!("{text}-01"), format).ok();
        let first = first.filter(|day| day.year() >= 1970 && text.len() == "2030-01".len());
        first.map(Self).ok_or("must be a month from 1970 on, such as 2030-01")
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn a_period_ends_exactly_where_its_name_changes(day in 2_450_000..2_470_000) {
            let day = Date::from_julian_day(day).unwrap();
            let next = day.next_day().unwrap();
            for period in [Period::Day, Period::Month, Period::Total] {
                let ends_tonight = period.end(day) == Some(Timestamp::start_of(next));
                prop_assert_eq!(ends_tonight, period.name(day) != period.name(next));
            }
            let Month(first) = Period::Month.name(day).try_into().unwrap();
            prop_assert_eq!(first, day.replace_day(1).unwrap());
        }
    }
}
