//! The API parameters that set or remove an allowance: a limit on the messages or tokens that one
//! user, or each visitor of one share link, may spend on a Genie.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::budget::{Allowance, Period};
use super::error::{Error, Result};
use super::numbers::Amount;
use super::patch::Patch;

// These fields are flattened into the parameters of the API actions that give someone access.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
pub struct GivenAllowance {
    /// How many messages or tokens (the Genie's `unit`) each person given this access may spend, in
    /// place of the Genie's `visitor_daily_limit`. Null removes an earlier allowance, and omitting
    /// the field keeps it.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    #[schemars(extend("x-blank-is-absent" = true))]
    allowance: Patch<Amount<0>>,
    /// The time over which `allowance` counts: a UTC `day` or `month`, or by default the `total`.
    allowance_period: Option<Period>,
}

impl GivenAllowance {
    pub fn applied_to(&self, stored: Option<Allowance>) -> Result<Option<Allowance>> {
        if self.allowance.is_keep() && self.allowance_period.is_some() {
            return Err(period_without_amount());
        }
        let period = self.allowance_period.unwrap_or_default();
        Ok(self.allowance.applied_to(stored, |amount| Allowance { amount: amount.get(), period }))
    }
}

// These fields are flattened into the parameters of the API actions that change someone's access.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct UpdatedAllowance {
    /// How many messages or tokens (the Genie's `unit`) each person with this access may spend, in
    /// place of the Genie's `visitor_daily_limit`. Null removes the allowance.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    allowance: Patch<Amount<0>>,
    /// The time over which `allowance` counts: a UTC `day` or `month`, or the `total`. Null restores
    /// the default, `total`.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    allowance_period: Patch<Period>,
}

impl UpdatedAllowance {
    pub fn applied_to(&self, stored: Option<Allowance>) -> Result<Option<Allowance>> {
        let (amount, period) = Allowance::to_columns(stored);
        let amount = self.allowance.applied_to(amount, |amount| amount.get());
        let period = self.allowance_period.applied_to(period, Clone::clone);
        if self.allowance.is_keep() && amount.is_none() && period.is_some() {
            return Err(period_without_amount());
        }
        Ok(Allowance::from_columns(amount, period))
    }
}

pub fn period_without_amount() -> Error {
    Error::invalid("`allowance_period` needs an `allowance`: the amount for each period.")
}
