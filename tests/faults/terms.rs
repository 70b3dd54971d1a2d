//! The limits and allowances of the metered Genies. The workloads set them, and the checker finds
//! them again from the names of a Genie and a visitor.

use crate::calendar::Period;
use crate::history::METERED;

/// The prefix of the names of those metered Genies that also have a monthly limit and allowances.
pub const BUDGETED: &str = "metered-budgeted-";
/// The prefix of those budgeted Genies whose own limits are so low that a few calls reach them, even
/// on a slow machine. On the others, the visitors' allowances tend to be reached first.
pub const TIGHT: &str = "metered-budgeted-tight-";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    /// The `reason` that `spend` gives when this limit refuses an amount.
    pub reason: &'static str,
    pub period: Period,
    pub amount: i64,
}

pub const VISITOR_DAILY: Limit =
    Limit { reason: "visitor_daily_limit", period: Period::Day, amount: 8 };
pub const DAILY: Limit = Limit { reason: "daily_limit", period: Period::Day, amount: 24 };
pub const MONTHLY: Limit = Limit { reason: "monthly_limit", period: Period::Month, amount: 50 };
const TIGHT_LIMITS: [Limit; 2] = [Limit { amount: 11, ..DAILY }, Limit { amount: 18, ..MONTHLY }];
/// Each allowance is above `VISITOR_DAILY`, so a refusal would show if it didn't replace that limit.
pub const ALLOWANCES: [Limit; 3] = [
    Limit { reason: "allowance", period: Period::Day, amount: 10 },
    Limit { reason: "allowance", period: Period::Month, amount: 14 },
    Limit { reason: "allowance", period: Period::Total, amount: 18 },
];
/// The allowance of each visitor whom the guards serve, which lasts for about four chats.
pub const TOKENS: Limit = Limit { reason: "tokens", period: Period::Total, amount: 700 };
/// A guard refuses a chat unless its prompt and this many tokens fit the allowance.
pub const LEAST_OUTPUT: i64 = 16;
/// The `reason` that is recorded when a guard refuses a pass.
pub const NO_ACCESS: &str = "no_access";

impl Limit {
    /// Returns whether two limits differ at most in their amount.
    pub fn is_like(self, other: Self) -> bool {
        (self.reason, self.period) == (other.reason, other.period)
    }
}

/// Returns how the address begins of a visitor who has this allowance on budgeted Genies.
pub fn address_prefix(allowance: Limit) -> String {
    format!("{METERED}{}-", allowance.period.name())
}

/// Returns the limits of a metered Genie as a whole, or the own limit of one of its visitors.
pub fn limits_of(subject: &str) -> Vec<Limit> {
    match (subject.starts_with(BUDGETED), subject.split_once('/')) {
        (false, None) => vec![DAILY],
        (true, None) if subject.starts_with(TIGHT) => TIGHT_LIMITS.into(),
        (true, None) => vec![DAILY, MONTHLY],
        (false, Some(_)) => vec![VISITOR_DAILY],
        (true, Some((_, address))) => {
            let is_theirs = |&allowance: &Limit| address.starts_with(&address_prefix(allowance));
            vec![ALLOWANCES.into_iter().find(is_theirs).unwrap_or(VISITOR_DAILY)]
        }
    }
}
