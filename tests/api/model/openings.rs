//! How histories begin. Each opening leads to situations that take more steps in a row than chance
//! finds in a short history.

use super::steps::Step::{self, *};
use super::steps::Visit;
use super::words::Expiry::*;
use super::words::*;

const OPENINGS: [fn() -> Vec<Step>; 6] = [
    a_lapsed_grant_meets_an_agent_user,
    a_grant_never_binds,
    earlier_addresses_ask_before_an_erasure,
    an_earlier_address_is_invited_before_an_erasure,
    a_used_up_grant_lapses_and_its_genie_goes_public,
    a_lapsed_agent_user_asks_again,
];

const GENIE: GenieId = GenieId(0);
const GRANT: GrantId = GrantId(0);
/// The profile that owns nothing, and its first address.
const GUEST: ProfileId = ProfileId(2);
const HOME: Address = Address(2);
/// An address that starts with no profile.
const FREE: Address = Address(3);

pub fn opening(seed: u64) -> Vec<Step> {
    let profiles = (0..3).map(|n| SignUp { profile: ProfileId(n), address: Address(n) });
    let genies = (0..2).map(|n| MakeGenie { genie: GenieId(n), owner: ProfileId(n) });
    profiles.chain(genies).chain(OPENINGS[seed as usize % OPENINGS.len()]()).collect()
}

fn a_lapsed_grant_meets_an_agent_user() -> Vec<Step> {
    vec![
        invite(FREE),
        move_expiry(Past),
        ChangeAddress { profile: GUEST, address: FREE },
        AddUser { genie: GENIE, profile: GUEST, expiry: Later },
        move_expiry(Sooner),
    ]
}

fn a_grant_never_binds() -> Vec<Step> {
    vec![
        invite(FREE),
        ask(FREE),
        move_expiry(Later),
        UpdateLimit { genie: GENIE, grant: GRANT, max_uses: 1 },
        redeem(None),
        move_expiry(Past),
        invite(FREE),
        move_expiry(Past),
        ChangeAddress { profile: GUEST, address: FREE },
        DeleteUser { genie: GENIE, profile: GUEST },
    ]
}

fn earlier_addresses_ask_before_an_erasure() -> Vec<Step> {
    vec![
        ChangeAddress { profile: GUEST, address: FREE },
        ChangeAddress { profile: GUEST, address: Address(4) },
        ask(HOME),
        ask(FREE),
        SignUp { profile: ProfileId(3), address: FREE },
        EraseProfile { profile: GUEST },
    ]
}

fn an_earlier_address_is_invited_before_an_erasure() -> Vec<Step> {
    vec![
        ask(HOME),
        Deny { genie: GENIE, request: RequestId(0) },
        ChangeAddress { profile: GUEST, address: FREE },
        ask(HOME),
        invite(HOME),
        EraseProfile { profile: GUEST },
    ]
}

fn a_used_up_grant_lapses_and_its_genie_goes_public() -> Vec<Step> {
    vec![
        Create { genie: GENIE, max_uses: 1, expiry: Later },
        redeem(Some(GUEST)),
        AddUser { genie: GENIE, profile: GUEST, expiry: Sooner },
        redeem(Some(GUEST)),
        move_expiry(Past),
        redeem(None),
        SetPublic { genie: GENIE, is_public: true },
        redeem(None),
        ask(FREE),
        SetPublic { genie: GENIE, is_public: false },
    ]
}

fn a_lapsed_agent_user_asks_again() -> Vec<Step> {
    vec![
        invite(HOME),
        redeem(Some(GUEST)),
        redeem(None),
        move_expiry(Past),
        ask(HOME),
        Approve { genie: GENIE, request: RequestId(0), expiry: Later },
    ]
}

fn invite(address: Address) -> Step {
    Invite { genie: GENIE, addresses: vec![address], expiry: Sooner }
}

fn ask(address: Address) -> Step {
    Ask { genie: GENIE, address }
}

fn move_expiry(expiry: Expiry) -> Step {
    UpdateExpiry { genie: GENIE, grant: GRANT, expiry }
}

fn redeem(signed_in: Option<ProfileId>) -> Step {
    Redeem(Visit { token: Some(Token(0)), id: None, signed_in, pass: None })
}
