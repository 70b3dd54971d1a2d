//! Defines the openings about blocking. [`FREE`] is [`HOME`] with a `+tag`.

use super::*;

/// This address is the neighbour's with a `+tag`.
const ELSEWHERE: Address = Address(4);

pub fn a_blocked_person_tries_every_way_back() -> Vec<Step> {
    vec![
        link_that_asks(),
        request_code(FREE),
        prove(FREE, 0),
        redeem(Some(GUEST)),
        invite(FREE),
        ask(FREE),
        invite(ELSEWHERE),
        block(HOME),
        block(FREE),
        request_code(FREE),
        prove(FREE, 1),
        ask(FREE),
        ChangeAddress { profile: GUEST, address: ELSEWHERE },
        redeem(Some(GUEST)),
        add_user(GUEST, Later, Neither),
        prove(FREE, 1),
        invite(ELSEWHERE),
        UpdateUser { genie: GENIE, profile: GUEST, expiry: Past },
        invite(ELSEWHERE),
    ]
}

pub fn a_block_reaches_those_who_prove_or_take_its_address() -> Vec<Step> {
    vec![
        link_that_asks(),
        request_code(HOME),
        prove_as(NEIGHBOUR, HOME, 0),
        add_user(NEIGHBOUR, Never, Neither),
        SignUp { profile: ProfileId(3), address: ELSEWHERE },
        request_code(ELSEWHERE),
        prove(ELSEWHERE, 1),
        block(FREE),
        redeem(Some(NEIGHBOUR)),
        ChangeAddress { profile: ProfileId(3), address: FREE },
        invite(HOME),
        redeem(Some(NEIGHBOUR)),
    ]
}

pub fn blocks_meet_the_owner_and_an_erasure() -> Vec<Step> {
    vec![
        link_that_asks(),
        block(Address(0)),
        block(ELSEWHERE),
        Transfer { genie: GENIE, owner: NEIGHBOUR },
        block(HOME),
        ChangeAddress { profile: NEIGHBOUR, address: FREE },
        ChangeAddress { profile: NEIGHBOUR, address: ELSEWHERE },
        block(HOME),
        EraseProfile { profile: GUEST },
        request_code(HOME),
        prove(HOME, 0),
        Unblock { genie: GENIE, address: FREE },
        prove(HOME, 0),
    ]
}

fn block(address: Address) -> Step {
    Block { genie: GENIE, address }
}
