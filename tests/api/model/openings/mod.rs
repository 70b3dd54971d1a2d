//! Defines the scripted openings with which the random histories begin. Each opening sets up
//! situations that need a longer run of particular steps than a short random history would hit.

mod blocks;
mod budgets;

use super::steps::Step::{self, *};
use super::steps::{Typed, Visit};
use super::words::Expiry::*;
use super::words::Given::Neither;
use super::words::*;

const OPENINGS: [fn() -> Vec<Step>; 24] = [
    a_lapsed_grant_meets_an_agent_user,
    a_grant_never_binds,
    earlier_addresses_ask_before_an_erasure,
    an_earlier_address_is_invited_before_an_erasure,
    a_used_up_grant_lapses_and_its_genie_goes_public,
    a_lapsed_agent_user_asks_again,
    codes_are_replaced_guessed_at_and_used,
    an_address_spends_and_then_signs_up,
    proved_addresses_are_left_and_erased,
    a_limit_comes_late_and_the_genie_goes_public,
    a_personal_grant_asks_and_its_address_is_left,
    several_people_prove_a_profiles_address,
    several_people_prove_an_address_without_a_profile,
    profiles_swap_addresses_around_a_bound_link,
    a_plain_link_is_found_in_a_mailbox_that_was_left,
    budgets::allowances_meet_when_grants_bind,
    budgets::a_trial_is_lifted_by_a_plan,
    budgets::days_and_months_end,
    budgets::holds_are_settled_in_every_way,
    budgets::an_address_holds_and_changes_hands,
    budgets::the_unit_changes_and_the_genie_goes_public,
    blocks::a_blocked_person_tries_every_way_back,
    blocks::a_block_reaches_those_who_prove_or_take_its_address,
    blocks::blocks_meet_the_owner_and_an_erasure,
];

const GENIE: GenieId = GenieId(0);
const GRANT: GrantId = GrantId(0);
const OWNER: ProfileId = ProfileId(0);
/// This account owns a Genie other than the main Genie of the openings.
const NEIGHBOUR: ProfileId = ProfileId(1);
/// This account owns no Genie. Its initial email address is [`HOME`].
const GUEST: ProfileId = ProfileId(2);
const HOME: Address = Address(2);
/// No account has this email address when a history begins.
const FREE: Address = Address(3);

pub fn opening(seed: u64) -> Vec<Step> {
    let profiles = (0..3).map(|n| SignUp { profile: ProfileId(n), address: Address(n) });
    let genies = (0..2).map(|n| MakeGenie { genie: GenieId(n), owner: ProfileId(n) });
    profiles
        .chain(genies)
        .chain([set_limits(3, 8)])
        .chain(OPENINGS[seed as usize % OPENINGS.len()]())
        .collect()
}

fn a_lapsed_grant_meets_an_agent_user() -> Vec<Step> {
    vec![
        invite(FREE),
        move_expiry(Past),
        ChangeAddress { profile: GUEST, address: FREE },
        add_user(GUEST, Later, Neither),
        move_expiry(Sooner),
        add_user(NEIGHBOUR, Sooner, Neither),
        invite_to_prove(Address(1)),
    ]
}

fn a_grant_never_binds() -> Vec<Step> {
    vec![
        invite(FREE),
        ask(FREE),
        move_expiry(Later),
        ask(FREE),
        move_expiry(Sooner),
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
        create(1, Asks::Nothing, Neither),
        redeem(Some(GUEST)),
        add_user(GUEST, Sooner, Neither),
        redeem(Some(GUEST)),
        move_expiry(Past),
        redeem(None),
        SetPublic { genie: GENIE, is_public: true },
        redeem(None),
        ask(FREE),
        SetPublic { genie: GENIE, is_public: false },
        move_expiry(Later),
        DeleteAdmission { genie: GENIE, admission: AdmissionId(0) },
    ]
}

fn a_lapsed_agent_user_asks_again() -> Vec<Step> {
    vec![
        invite(HOME),
        redeem(Some(GUEST)),
        redeem(None),
        move_expiry(Past),
        ask(HOME),
        move_expiry(Sooner),
        move_expiry(Past),
        ask(HOME),
        approve(1, Neither),
        move_expiry(Past),
        add_user(GUEST, Later, Neither),
    ]
}

fn codes_are_replaced_guessed_at_and_used() -> Vec<Step> {
    let guess = with_code(FREE, Typed::Guess);
    vec![
        create(1, Asks::AddressAt(Domain::Parent), Neither),
        redeem(Some(NEIGHBOUR)),
        request_code(FREE),
        RedeemFourTimes(guess),
        request_code(FREE),
        RedeemFourTimes(guess),
        prove(FREE, 0),
        prove(FREE, 1),
        request_code(FREE),
        RedeemFourTimes(guess),
        prove(FREE, 2),
        prove(FREE, 2),
        request_code(HOME),
        RedeemFourTimes(with_code(HOME, Typed::Mailed(Code(3)))),
        prove(HOME, 3),
        request_code(FREE),
        prove(FREE, 3),
        prove_as(NEIGHBOUR, FREE, 4),
        prove(FREE, 4),
        UpdateLimit { genie: GENIE, grant: GRANT, max_uses: 0 },
        prove(HOME, 3),
        DeleteUser { genie: GENIE, profile: GUEST },
    ]
}

fn an_address_spends_and_then_signs_up() -> Vec<Step> {
    vec![
        link_that_asks(),
        set_limits(4, 4),
        request_code(FREE),
        prove(FREE, 0),
        spend(0),
        invite(FREE),
        Redeem(Visit { token: Some(Token(1)), ..Visit::default() }),
        spend(1),
        SignUp { profile: ProfileId(3), address: FREE },
        spend(0),
        spend(1),
        spend(1),
        Midnight,
        spend(0),
        Redeem(Visit { token: Some(Token(0)), pass: Some(Pass(0)), ..Visit::default() }),
        EraseProfile { profile: ProfileId(3) },
    ]
}

fn proved_addresses_are_left_and_erased() -> Vec<Step> {
    vec![
        link_that_asks(),
        request_code(FREE),
        prove(FREE, 0),
        redeem(Some(GUEST)),
        request_code(FREE),
        prove_as(NEIGHBOUR, FREE, 1),
        ChangeAddress { profile: GUEST, address: FREE },
        ChangeAddress { profile: GUEST, address: Address(4) },
        request_code(HOME),
        prove(HOME, 2),
        EraseProfile { profile: GUEST },
        EraseAddress { address: HOME },
    ]
}

fn a_limit_comes_late_and_the_genie_goes_public() -> Vec<Step> {
    let two_for = |subject| Spend { genie: GENIE, subject, amount: 2 };
    vec![
        create(0, Asks::Nothing, Neither),
        redeem(None),
        redeem(Some(OWNER)),
        set_limits(0, 0),
        two_for(Subject::Pass(Pass(0))),
        set_limits(1, 6),
        spend(0),
        spend(1),
        SetPublic { genie: GENIE, is_public: true },
        spend(0),
        two_for(Subject::Nobody),
        two_for(Subject::Nobody),
        SetPublic { genie: GENIE, is_public: false },
        DeleteUser { genie: GENIE, profile: OWNER },
    ]
}

fn a_personal_grant_asks_and_its_address_is_left() -> Vec<Step> {
    vec![
        invite_to_prove(HOME),
        redeem(Some(NEIGHBOUR)),
        request_code(HOME),
        prove(HOME, 0),
        link_that_asks(),
        Redeem(Visit { token: Some(Token(1)), signed_in: Some(NEIGHBOUR), ..Visit::default() }),
        ChangeAddress { profile: GUEST, address: FREE },
        invite(HOME),
        Redeem(Visit { token: Some(Token(2)), signed_in: Some(NEIGHBOUR), ..Visit::default() }),
        ChangeAddress { profile: NEIGHBOUR, address: Address(4) },
        EraseAddress { address: Address(1) },
    ]
}

fn several_people_prove_a_profiles_address() -> Vec<Step> {
    vec![
        link_that_asks(),
        request_code(HOME),
        prove_as(NEIGHBOUR, HOME, 0),
        redeem(Some(GUEST)),
        DeleteUser { genie: GENIE, profile: GUEST },
        request_code(HOME),
        prove(HOME, 1),
        redeem(Some(GUEST)),
        add_user(NEIGHBOUR, Sooner, Neither),
        add_user(GUEST, Never, Neither),
        redeem(Some(GUEST)),
        RevokeAddress { genie: GENIE, address: HOME },
        ChangeAddress { profile: GUEST, address: FREE },
        request_code(HOME),
        prove_as(GUEST, HOME, 2),
        RevokeAddress { genie: GENIE, address: HOME },
    ]
}

fn several_people_prove_an_address_without_a_profile() -> Vec<Step> {
    let third_party = Visit { signed_in: Some(OWNER), by_third_party: true, ..Visit::default() };
    vec![
        link_that_asks(),
        request_code(FREE),
        prove(FREE, 0),
        request_code(FREE),
        prove_as(GUEST, FREE, 1),
        add_user(GUEST, Never, Neither),
        redeem(Some(GUEST)),
        invite(FREE),
        Redeem(Visit { token: Some(Token(1)), ..Visit::default() }),
        RevokeAddress { genie: GENIE, address: FREE },
        Redeem(Visit { id: Some(GENIE), ..third_party }),
        Redeem(Visit { token: Some(Token(0)), ..third_party }),
    ]
}

fn profiles_swap_addresses_around_a_bound_link() -> Vec<Step> {
    vec![
        invite_to_prove(HOME),
        request_code(HOME),
        prove(HOME, 0),
        request_code(HOME),
        ChangeAddress { profile: GUEST, address: FREE },
        ChangeAddress { profile: NEIGHBOUR, address: HOME },
        prove(HOME, 1),
        request_code(HOME),
        redeem(Some(NEIGHBOUR)),
        ChangeAddress { profile: NEIGHBOUR, address: Address(1) },
        ChangeAddress { profile: GUEST, address: HOME },
        prove(HOME, 1),
        ChangeAddress { profile: GUEST, address: FREE },
        ChangeAddress { profile: NEIGHBOUR, address: HOME },
        ask(HOME),
        approve(0, Neither),
    ]
}

fn a_plain_link_is_found_in_a_mailbox_that_was_left() -> Vec<Step> {
    vec![
        invite(HOME),
        redeem(None),
        ChangeAddress { profile: GUEST, address: FREE },
        ChangeAddress { profile: NEIGHBOUR, address: HOME },
        redeem(None),
        spend(1),
        RevokeAddress { genie: GENIE, address: HOME },
        redeem(None),
    ]
}

fn set_limits(each: u64, daily: u64) -> Step {
    SetLimits { genie: GENIE, limits: Limits { each, daily, monthly: 0 } }
}

fn spend(pass: usize) -> Step {
    Spend { genie: GENIE, subject: Subject::Pass(Pass(pass)), amount: 1 }
}

fn link_that_asks() -> Step {
    create(0, Asks::AnyAddress, Neither)
}

fn request_code(address: Address) -> Step {
    RequestCode { token: Token(0), address }
}

fn with_code(address: Address, typed: Typed) -> Visit {
    Visit { token: Some(Token(0)), email: Some(address), code: Some(typed), ..Visit::default() }
}

fn prove(address: Address, code: usize) -> Step {
    Redeem(with_code(address, Typed::Mailed(Code(code))))
}

fn prove_as(profile: ProfileId, address: Address, code: usize) -> Step {
    Redeem(Visit { signed_in: Some(profile), ..with_code(address, Typed::Mailed(Code(code))) })
}

fn invite(address: Address) -> Step {
    invite_with(address, Neither)
}

fn invite_with(address: Address, allowance: Given) -> Step {
    let addresses = vec![address];
    Invite { genie: GENIE, addresses, expiry: Sooner, require_email: false, allowance }
}

fn invite_to_prove(address: Address) -> Step {
    let addresses = vec![address];
    Invite { genie: GENIE, addresses, expiry: Later, require_email: true, allowance: Neither }
}

fn create(max_uses: u64, asks: Asks, allowance: Given) -> Step {
    Create { genie: GENIE, max_uses, expiry: Later, asks, allowance }
}

fn add_user(profile: ProfileId, expiry: Expiry, allowance: Given) -> Step {
    AddUser { genie: GENIE, profile, expiry, allowance }
}

fn approve(request: usize, allowance: Given) -> Step {
    Approve { genie: GENIE, request: RequestId(request), expiry: Later, allowance }
}

fn ask(address: Address) -> Step {
    Ask { genie: GENIE, address }
}

fn move_expiry(expiry: Expiry) -> Step {
    UpdateExpiry { genie: GENIE, grant: GRANT, expiry }
}

fn redeem(signed_in: Option<ProfileId>) -> Step {
    Redeem(Visit { token: Some(Token(0)), signed_in, ..Visit::default() })
}
