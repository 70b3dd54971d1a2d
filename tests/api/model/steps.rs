//! Defines the steps, mostly API calls, from which the random test histories are built.

use strum::{IntoStaticStr, VariantNames};
use time::Date;

use super::words::*;

#[derive(Clone, Debug, IntoStaticStr, VariantNames)]
#[rustfmt::skip]
pub enum Step {
    Create { genie: GenieId, max_uses: u64, expiry: Expiry, asks: Asks, allowance: Given },
    UpdateLimit { genie: GenieId, grant: GrantId, max_uses: u64 },
    UpdateExpiry { genie: GenieId, grant: GrantId, expiry: Expiry },
    UpdateAsks { genie: GenieId, grant: GrantId, asks: Asks },
    UpdateAllowance { genie: GenieId, grant: GrantId, allowance: Given },
    Delete { genie: GenieId, grant: GrantId },
    Redeem(Visit),
    RedeemAHundredTimes(Visit),
    RequestCode { token: Token, address: Address },
    RedeemFourTimes(Visit),
    Spend { genie: GenieId, subject: Subject, amount: u64 },
    Hold { genie: GenieId, subject: Subject, amount: u64 },
    Settle { genie: GenieId, hold: HoldId, amount: u64 },
    Balance { genie: GenieId, subject: Subject },
    SetUnit { genie: GenieId, unit: Unit },
    SetLimits { genie: GenieId, limits: Limits },
    Midnight,
    SkipToEndOfMonth,
    DeleteAdmission { genie: GenieId, admission: AdmissionId },
    AddUser { genie: GenieId, profile: ProfileId, expiry: Expiry, allowance: Given },
    UpdateUser { genie: GenieId, profile: ProfileId, expiry: Expiry },
    UpdateUserAllowance { genie: GenieId, profile: ProfileId, allowance: Given },
    DeleteUser { genie: GenieId, profile: ProfileId },
    RevokeAddress { genie: GenieId, address: Address },
    Block { genie: GenieId, address: Address },
    Unblock { genie: GenieId, address: Address },
    Ask { genie: GenieId, address: Address },
    AskSignedIn { genie: GenieId, profile: ProfileId },
    Approve { genie: GenieId, request: RequestId, expiry: Expiry, allowance: Given },
    Deny { genie: GenieId, request: RequestId },
    Invite { genie: GenieId, addresses: Vec<Address>, expiry: Expiry, require_email: bool, allowance: Given },
    SignUp { profile: ProfileId, address: Address },
    ChangeAddress { profile: ProfileId, address: Address },
    EraseProfile { profile: ProfileId },
    EraseAddress { address: Address },
    MakeGenie { genie: GenieId, owner: ProfileId },
    SetPublic { genie: GenieId, is_public: bool },
    Transfer { genie: GenieId, owner: ProfileId },
    DeleteGenie { genie: GenieId },
}

impl Step {
    /// Returns how many times the step's API call is repeated.
    pub fn times(&self) -> usize {
        match self {
            Self::RedeemAHundredTimes(_) => 100,
            Self::RedeemFourTimes(_) => 4,
            _ => 1,
        }
    }

    /// Returns the date after the step, given the date before it.
    pub fn date_after(&self, today: Date) -> Date {
        match self {
            Self::Midnight => day_after(today),
            Self::SkipToEndOfMonth => end_of_month(day_after(today)),
            _ => today,
        }
    }

    /// Returns whether the step is only about amounts, and so must leave everyone's access as it
    /// is. Reading the access state is most of the test's work, so it isn't read after such a step.
    /// If the step did change it, the next reading shows that.
    pub fn only_meters(&self) -> bool {
        matches!(
            self,
            Self::Spend { .. }
                | Self::Hold { .. }
                | Self::Settle { .. }
                | Self::Balance { .. }
                | Self::SetUnit { .. }
                | Self::SetLimits { .. }
                | Self::Midnight
                | Self::SkipToEndOfMonth
        )
    }
}

/// The inputs of one `redeem` API call. A visit has a link's token, a Genie's id, or both.
#[derive(Clone, Copy, Debug, Default)]
pub struct Visit {
    pub token: Option<Token>,
    pub id: Option<GenieId>,
    pub signed_in: Option<ProfileId>,
    /// Whether a third party's OAuth client, rather than the user, is presenting the `signed_in`
    /// account's token.
    pub by_third_party: bool,
    pub pass: Option<Pass>,
    pub email: Option<Address>,
    /// The verification code that the visitor submits. It is set only if `email` is set.
    pub code: Option<Typed>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Typed {
    Mailed(Code),
    Guess,
}
