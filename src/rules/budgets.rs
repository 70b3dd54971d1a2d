//! Decides whether an amount of usage (messages or tokens) fits a visitor's own limit and the
//! limits that all of a Genie's visitors share. See "Budgets" in `docs/access-rules.md`.

use std::cmp::Reverse;

use schemars::JsonSchema;
use serde::Serialize;
use time::Date;

use crate::domain::budget::{Allowance, Period, Unit};
use crate::domain::time::Timestamp;

/// Why the `spend` API call refused a visitor's usage (such as messages or tokens) of a Genie.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "SpendReason")]
pub enum Denial {
    NoAccess,
    VisitorDailyLimit,
    DailyLimit,
    Allowance,
    MonthlyLimit,
}

/// The name of the setting that limits what may be spent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema, strum::IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum LimitName {
    Allowance,
    VisitorDailyLimit,
    DailyLimit,
    MonthlyLimit,
}

impl LimitName {
    /// Whether all of a Genie's visitors share this limit, rather than each having it.
    pub fn is_shared(self) -> bool {
        matches!(self, Self::DailyLimit | Self::MonthlyLimit)
    }
}

impl From<LimitName> for Denial {
    fn from(limit: LimitName) -> Self {
        match limit {
            LimitName::Allowance => Self::Allowance,
            LimitName::VisitorDailyLimit => Self::VisitorDailyLimit,
            LimitName::DailyLimit => Self::DailyLimit,
            LimitName::MonthlyLimit => Self::MonthlyLimit,
        }
    }
}

/// What has been spent today, in this month and in all.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub day: i64,
    pub month: i64,
    pub total: i64,
}

impl Counts {
    /// Returns what `amount`, spent on `day`, adds to the daily, monthly and all-time usage as of
    /// `today`. It adds nothing to a day or month other than the one that it was spent in.
    pub fn of(amount: i64, day: Date, today: Date) -> Self {
        let during = |period: Period| if period.end(day) == period.end(today) { amount } else { 0 };
        Self { day: during(Period::Day), month: during(Period::Month), total: amount }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            day: self.day.saturating_add(other.day),
            month: self.month.saturating_add(other.month),
            total: self.total.saturating_add(other.total),
        }
    }

    pub fn during(self, period: Period) -> i64 {
        match period {
            Period::Day => self.day,
            Period::Month => self.month,
            Period::Total => self.total,
        }
    }
}

/// A limit on what may be spent, with how much of it has been spent in its current period.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Budget {
    pub limit: LimitName,
    pub amount: i64,
    pub period: Period,
    pub spent: i64,
    pub remaining: i64,
    /// When the count starts afresh. It is null for a total.
    pub resets_at: Option<Timestamp>,
}

/// A Genie's settings that limit usage, with the current UTC date by the database's clock. A limit
/// of 0 means unlimited.
#[derive(Clone, Copy)]
pub struct Limits {
    pub is_public: bool,
    pub unit: Unit,
    pub visitor_daily_limit: i64,
    pub daily_limit: i64,
    pub monthly_limit: i64,
    pub today: Date,
}

impl Limits {
    /// Returns a visitor's personal usage limit, or `None` if they have none. `allowances` has an
    /// entry for each of their means of access, such as a share link. Each offers its allowance, or
    /// else `visitor_daily_limit`, and the offer with the most left to spend applies.
    pub fn own_budget(&self, allowances: &[Option<Allowance>], spent: Counts) -> Option<Budget> {
        let usual = self.setting(LimitName::VisitorDailyLimit, self.visitor_daily_limit, spent);
        let offered = |allowance: &Option<Allowance>| match *allowance {
            Some(Allowance { amount, period }) => {
                Some(self.budget(LimitName::Allowance, amount, period, spent))
            }
            None => usual,
        };
        let offered: Vec<Budget> = allowances.iter().map(offered).collect::<Option<_>>()?;
        // The limit's amount and name only break ties, so that the result doesn't depend on the
        // order of `allowances`.
        let room = |it: &Budget| {
            (it.remaining, Reverse(it.period), it.amount, it.limit == LimitName::Allowance)
        };
        offered.into_iter().max_by_key(room).filter(|_| !self.is_public)
    }

    /// Returns the budgets that all of the Genie's visitors share, given what they have all spent.
    pub fn shared_budgets(&self, spent: Counts) -> impl Iterator<Item = Budget> + use<> {
        let daily = self.setting(LimitName::DailyLimit, self.daily_limit, spent);
        daily.into_iter().chain(self.setting(LimitName::MonthlyLimit, self.monthly_limit, spent))
    }

    fn setting(&self, limit: LimitName, amount: i64, spent: Counts) -> Option<Budget> {
        let period = if limit == LimitName::MonthlyLimit { Period::Month } else { Period::Day };
        (amount > 0).then(|| self.budget(limit, amount, period, spent))
    }

    fn budget(&self, limit: LimitName, amount: i64, period: Period, spent: Counts) -> Budget {
        let spent = spent.during(period);
        let remaining = amount.saturating_sub(spent).max(0);
        Budget { limit, amount, period, spent, remaining, resets_at: period.end(self.today) }
    }
}

/// Whether an amount may be spent, and what is left if it is.
#[derive(Clone, Copy, Default)]
pub struct Judgement {
    /// The budget that refuses the amount, if any does.
    pub refused_by: Option<Budget>,
    /// The budget with the least left to spend, as it stood before the amount was deducted.
    pub tightest: Option<Budget>,
    /// The least that any budget has left, or `None` if no budget applies.
    pub remaining: Option<i64>,
    pub resets_at: Option<Timestamp>,
}

/// Judges `amount` by all the `budgets` that apply. Of several that refuse it, the one with the
/// longest period is named, because the amount won't fit before then.
pub fn judge(budgets: &[Budget], amount: i64) -> Judgement {
    let too_small = budgets.iter().filter(|budget| amount > budget.remaining);
    let refused_by = too_small.min_by_key(|budget| Reverse(budget.period)).copied();
    let tightest = budgets.iter().min_by_key(|budget| (budget.remaining, Reverse(budget.period)));
    let counted = if refused_by.is_some() { 0 } else { amount };
    Judgement {
        refused_by,
        tightest: tightest.copied(),
        remaining: tightest.map(|budget| budget.remaining - counted),
        resets_at: refused_by.as_ref().or(tightest).and_then(|budget| budget.resets_at),
    }
}

/// Returns the budgets to report as reached when spending `amount` is refused. If `amount` exceeds
/// the visitor's personal limit, a limit that all visitors share is reported only if it is used up,
/// as the visitor couldn't have spent that much anyway.
pub fn reached_by_refusal(budgets: &[Budget], amount: i64) -> impl Iterator<Item = &Budget> {
    let fits_own = budgets.iter().all(|it| it.limit.is_shared() || amount <= it.remaining);
    budgets.iter().filter(move |it| {
        it.remaining == 0 || (amount > it.remaining && (fits_own || !it.limit.is_shared()))
    })
}

/// Reports whether the smallest amount, 1, could still be spent, and how much is left without
/// deducting it.
pub fn balance(budgets: &[Budget]) -> Judgement {
    Judgement { remaining: judge(budgets, 0).remaining, ..judge(budgets, 1) }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn allowance() -> impl Strategy<Value = Option<Allowance>> {
        let period = prop::sample::select(vec![Period::Day, Period::Month, Period::Total]);
        prop::option::of(
            (0..20_i64, period).prop_map(|(amount, period)| Allowance { amount, period }),
        )
    }

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn an_amount_is_allowed_exactly_when_it_fits_one_way_in_and_every_shared_limit(
            (visitor_daily_limit, daily_limit, monthly_limit) in (0..9_i64, 0..20_i64, 0..40_i64),
            allowances in prop::collection::vec(allowance(), 1..4),
            (day, month, total, others, amount) in (0..6_i64, 6..12_i64, 12..18_i64, 0..9_i64, 1..9_i64),
        ) {
            let (unit, today) = (Unit::Tokens, Date::MIN);
            let limits = Limits { is_public: false, unit, visitor_daily_limit, daily_limit, monthly_limit, today };
            let own = Counts { day, month, total };
            let all = own.plus(Counts::of(others, today, today));
            let budgets: Vec<_> =
                limits.own_budget(&allowances, own).into_iter().chain(limits.shared_budgets(all)).collect();

            let fits = |spent: i64, limit: i64| limit == 0 || spent + amount <= limit;
            let fits_way = |way: &Option<Allowance>| match way {
                Some(allowance) => own.during(allowance.period) + amount <= allowance.amount,
                None => fits(day, visitor_daily_limit),
            };
            let fits = allowances.iter().any(fits_way) && fits(all.day, daily_limit) && fits(all.month, monthly_limit);
            prop_assert_eq!(judge(&budgets, amount).refused_by.is_none(), fits);
            prop_assert_eq!(balance(&budgets).remaining.is_none_or(|left| amount <= left), fits);
        }
    }
}
