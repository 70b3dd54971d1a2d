//! What can happen.

use strum::{IntoStaticStr, VariantNames};

use super::words::*;

#[derive(Clone, Debug, IntoStaticStr, VariantNames)]
pub enum Step {
    Create { genie: GenieId, max_uses: u64, expiry: Expiry },
    UpdateLimit { genie: GenieId, grant: GrantId, max_uses: u64 },
    UpdateExpiry { genie: GenieId, grant: GrantId, expiry: Expiry },
    Delete { genie: GenieId, grant: GrantId },
    Redeem(Visit),
    RedeemAHundredTimes(Visit),
    DeleteAdmission { genie: GenieId, admission: AdmissionId },
    AddUser { genie: GenieId, profile: ProfileId, expiry: Expiry },
    UpdateUser { genie: GenieId, profile: ProfileId, expiry: Expiry },
    DeleteUser { genie: GenieId, profile: ProfileId },
    Ask { genie: GenieId, address: Address },
    AskSignedIn { genie: GenieId, profile: ProfileId },
    Approve { genie: GenieId, request: RequestId, expiry: Expiry },
    Deny { genie: GenieId, request: RequestId },
    Invite { genie: GenieId, addresses: Vec<Address>, expiry: Expiry },
    SignUp { profile: ProfileId, address: Address },
    ChangeAddress { profile: ProfileId, address: Address },
    EraseProfile { profile: ProfileId },
    EraseAddress { address: Address },
    MakeGenie { genie: GenieId, owner: ProfileId },
    SetPublic { genie: GenieId, is_public: bool },
    Transfer { genie: GenieId, owner: ProfileId },
    DeleteGenie { genie: GenieId },
}

/// A call of `redeem`. It has a token, a Genie's id, or both.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub token: Option<Token>,
    pub id: Option<GenieId>,
    pub signed_in: Option<ProfileId>,
    pub pass: Option<Pass>,
}
