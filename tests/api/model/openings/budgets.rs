//! Defines the scripted openings that are about allowances, limits and holds.

use super::*;
use crate::model::words::Given::{Amount, Null, OnlyPeriod};
use crate::model::words::Period::{Day, Month, Total};

/// The visitor who shows the history's first pass.
const FIRST: Subject = Subject::Pass(Pass(0));
const SECOND: Subject = Subject::Pass(Pass(1));
/// The visitor who was the first to be given an id.
const FIRST_ID: Subject = Subject::Visitor(VisitorId(0));

pub fn allowances_meet_when_grants_bind() -> Vec<Step> {
    vec![
        invite_with(FREE, Amount(4, Some(Day))),
        add_user(GUEST, Later, Amount(4, Some(Month))),
        ChangeAddress { profile: GUEST, address: FREE },
        invite_with(HOME, Amount(5, None)),
        ChangeAddress { profile: GUEST, address: HOME },
        invite(Address(4)),
        ChangeAddress { profile: GUEST, address: Address(4) },
        add_user(NEIGHBOUR, Past, Amount(6, Some(Day))),
        ask(Address(1)),
        approve(0, Neither),
        UpdateUserAllowance { genie: GENIE, profile: NEIGHBOUR, allowance: Amount(3, None) },
        invite_with(Address(1), Amount(2, None)),
        UpdateUser { genie: GENIE, profile: NEIGHBOUR, expiry: Past },
        invite_with(FREE, Amount(1, Some(Month))),
        ChangeAddress { profile: NEIGHBOUR, address: FREE },
    ]
}

pub fn a_trial_is_lifted_by_a_plan() -> Vec<Step> {
    vec![
        create(0, Asks::AnyAddress, Amount(2, None)),
        request_code(FREE),
        prove(FREE, 0),
        spend_as(FIRST, 2),
        balance(FIRST),
        invite_with(FREE, Amount(6, Some(Month))),
        spend_as(FIRST_ID, 3),
        UpdateExpiry { genie: GENIE, grant: GrantId(1), expiry: Past },
        spend_as(FIRST, 1),
        UpdateExpiry { genie: GENIE, grant: GrantId(1), expiry: Later },
        SignUp { profile: ProfileId(3), address: FREE },
        balance(FIRST_ID),
        UpdateExpiry { genie: GENIE, grant: GrantId(1), expiry: Past },
        balance(FIRST),
        UpdateExpiry { genie: GENIE, grant: GrantId(1), expiry: Later },
        balance(FIRST),
        limits(0, 0, 0),
        UpdateAllowance { genie: GENIE, grant: GrantId(1), allowance: Null(Some(Day)) },
        UpdateAllowance { genie: GENIE, grant: GrantId(1), allowance: OnlyPeriod(Day) },
        balance(FIRST),
    ]
}

pub fn days_and_months_end() -> Vec<Step> {
    let count_by = |it| UpdateAllowance { genie: GENIE, grant: GRANT, allowance: OnlyPeriod(it) };
    vec![
        create(0, Asks::Nothing, Amount(3, Some(Day))),
        redeem(None),
        limits(1, 0, 3),
        spend_as(FIRST, 3),
        spend_as(FIRST, 1),
        Midnight,
        balance(FIRST),
        limits(1, 0, 5),
        count_by(Month),
        spend_as(FIRST, 3),
        count_by(Day),
        spend_as(FIRST, 2),
        Midnight,
        spend_as(FIRST, 2),
        spend_as(FIRST, 2),
        spend_as(FIRST, 4),
        count_by(Month),
        spend_as(FIRST, 1),
        SkipToEndOfMonth,
        balance(FIRST),
        count_by(Total),
        SkipToEndOfMonth,
        balance(FIRST),
    ]
}

pub fn holds_are_settled_in_every_way() -> Vec<Step> {
    vec![
        create(0, Asks::Nothing, Amount(9, Some(Month))),
        redeem(None),
        hold(FIRST, 3),
        hold(FIRST_ID, 3),
        hold(FIRST, 2),
        hold(FIRST, 1),
        settle(0, 0),
        settle(0, 0),
        settle(0, 3),
        balance(FIRST),
        Midnight,
        settle(1, 1),
        hold(FIRST, 2),
        hold(FIRST, 1),
        hold(FIRST, 1),
        settle(3, 9),
        balance(FIRST),
        Midnight,
        settle(2, 0),
        settle(4, 4),
        balance(FIRST),
        DeleteAdmission { genie: GENIE, admission: AdmissionId(0) },
        settle(5, 2),
        balance(FIRST_ID),
    ]
}

pub fn an_address_holds_and_changes_hands() -> Vec<Step> {
    vec![
        create(0, Asks::AnyAddress, Amount(6, None)),
        request_code(FREE),
        prove(FREE, 0),
        spend_as(FIRST, 1),
        Midnight,
        hold(FIRST, 2),
        hold(FIRST, 1),
        ChangeAddress { profile: GUEST, address: FREE },
        ChangeAddress { profile: GUEST, address: HOME },
        request_code(FREE),
        prove(FREE, 1),
        settle(0, 3),
        balance(FIRST_ID),
        balance(FIRST),
        hold(SECOND, 2),
        EraseProfile { profile: GUEST },
        settle(1, 0),
        settle(2, 1),
        balance(Subject::Visitor(VisitorId(1))),
    ]
}

pub fn the_unit_changes_and_the_genie_goes_public() -> Vec<Step> {
    let count_in = |unit| SetUnit { genie: GENIE, unit };
    vec![
        create(0, Asks::Nothing, Amount(LARGEST_AMOUNT, None)),
        redeem(None),
        hold(FIRST, 2),
        count_in(Unit::Tokens),
        limits(0, 0, LARGEST_AMOUNT),
        hold(FIRST, LARGEST_AMOUNT),
        settle(0, 3),
        balance(FIRST),
        count_in(Unit::Messages),
        settle(1, 4),
        balance(FIRST),
        hold(Subject::Profile(OWNER), 1),
        settle(2, 5),
        SetPublic { genie: GENIE, is_public: true },
        spend_as(Subject::Visitor(VisitorId(1)), 1),
        hold(Subject::Nobody, 1),
        Settle { genie: GenieId(1), hold: HoldId(3), amount: 0 },
        settle(3, 2),
        SetPublic { genie: GENIE, is_public: false },
        add_user(OWNER, Later, Amount(0, None)),
        spend_as(Subject::Visitor(VisitorId(1)), 1),
    ]
}

fn limits(each: u64, daily: u64, monthly: u64) -> Step {
    SetLimits { genie: GENIE, limits: Limits { each, daily, monthly } }
}

fn spend_as(subject: Subject, amount: u64) -> Step {
    Spend { genie: GENIE, subject, amount }
}

fn hold(subject: Subject, amount: u64) -> Step {
    Hold { genie: GENIE, subject, amount }
}

fn settle(hold: usize, amount: u64) -> Step {
    Settle { genie: GENIE, hold: HoldId(hold), amount }
}

fn balance(subject: Subject) -> Step {
    Balance { genie: GENIE, subject }
}
