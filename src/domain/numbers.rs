use serde::{Deserialize, Serialize};

use super::newtype::described_as;

/// The number of times that a share link may be used to get access to a Genie, or 0 for no limit.
pub type MaxUses = Between<0, { i32::MAX }>;
pub type PageSize = Between<1, 1000>;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "i64")]
pub struct Between<const MIN: i32, const MAX: i32>(i32);

impl<const MIN: i32, const MAX: i32> Between<MIN, MAX> {
    pub fn get(self) -> i32 {
        self.0
    }
}

impl<const MIN: i32, const MAX: i32> TryFrom<i64> for Between<MIN, MAX> {
    type Error = String;

    fn try_from(number: i64) -> Result<Self, String> {
        match i32::try_from(number) {
            Ok(number) if (MIN..=MAX).contains(&number) => Ok(Self(number)),
            _ => Err(format!("must be a whole number from {MIN} to {MAX}")),
        }
    }
}

described_as!(Between<const MIN: i32, const MAX: i32>, format!("Between{MIN}And{MAX}"), {
    "type": "integer", "minimum": MIN, "maximum": MAX
});

/// The largest number of messages or tokens that the API accepts as an amount or a usage limit.
/// JavaScript's numbers are exact up to about nine times this, so clients can add a few safely.
pub const MAX_AMOUNT: i64 = 10_i64.pow(15);

/// A number of messages or tokens, which is at least `MIN`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "i64")]
pub struct Amount<const MIN: i64>(i64);

impl<const MIN: i64> Amount<MIN> {
    pub fn get(self) -> i64 {
        self.0
    }
}

impl<const MIN: i64> TryFrom<i64> for Amount<MIN> {
    type Error = String;

    fn try_from(number: i64) -> Result<Self, String> {
        match (MIN..=MAX_AMOUNT).contains(&number) {
            true => Ok(Self(number)),
            false => Err(format!("must be a whole number from {MIN} to {MAX_AMOUNT}")),
        }
    }
}

described_as!(Amount<const MIN: i64>, format!("AmountFrom{MIN}"), {
    "type": "integer", "format": "int64", "minimum": MIN, "maximum": MAX_AMOUNT
});
