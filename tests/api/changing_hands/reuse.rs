//! Tests which account an invitation's grant belongs to, as accounts take and give up the invited
//! email address.

use super::{DESK, HOME, Moved};
use crate::support::*;

/// Asserts that Pat's former address, [`DESK`], was mailed a new invitation link that is separate
/// from Pat's. Call this after that address has been given permanent access.
#[track_caller]
fn assert_desk_has_a_grant_of_its_own(moved: &Moved) {
    let Moved { app, genie, link, .. } = moved;
    moved.assert_pat_is_untouched();

    let pats_token = moved.assert_address_is_given_up();
    app.visitor().redeem(&link.token).turned_away("invalid");
    assert_eq!(app.visitor().redeem(&pats_token).ok()["expires_at"], SOONER);

    let new = genie.personal_grant(DESK);
    assert_ne!(new.id, link.id);
    assert!(genie.admissions(&new).is_empty());
    let mailed: Vec<_> = app.mail_to(DESK).iter().map(|mail| mail.token()).collect();
    assert!(mailed.contains(&new.token) && !mailed.contains(&pats_token));
}

#[test]
fn a_profile_that_takes_the_address_gets_nothing_from_the_grant() {
    let moved = Moved::new();
    let before = moved.genie.grants();

    let quinn = moved.app.person("desk");

    assert_eq!(moved.genie.check_user(&quinn), refused());
    assert_eq!(moved.genie.grants(), before);
    moved.assert_pat_is_untouched();
}

#[test]
fn inviting_the_address_again_is_for_whoever_signs_up_with_it_next() {
    let moved = Moved::new();

    moved.genie.invite(DESK, None);
    let quinn = moved.app.person("desk");

    assert_desk_has_a_grant_of_its_own(&moved);
    assert_eq!(moved.genie.check_user(&quinn), allowed("user", None));
}

#[test]
fn inviting_the_address_again_is_for_the_profile_that_has_it_now() {
    let moved = Moved::new();
    let quinn = moved.app.person("desk");

    moved.genie.invite(DESK, None);

    assert_desk_has_a_grant_of_its_own(&moved);
    assert_eq!(moved.genie.check_user(&quinn), allowed("user", None));
    moved.genie.delete_user(&quinn);
    moved.assert_pat_is_untouched();
}

#[test]
fn approving_a_request_from_the_address_gives_it_a_new_grant() {
    let moved = Moved::new();

    moved.genie.resolve(&moved.genie.ask(DESK), "approved").ok();

    assert_desk_has_a_grant_of_its_own(&moved);
    assert_eq!(moved.genie.check_user(&moved.app.person("desk")), allowed("user", None));
}

#[test]
fn inviting_the_address_again_does_not_revive_the_one_who_left_it() {
    let Moved { genie, pat, own_pass, link_pass, app: _app, .. } = Moved::new();
    genie.update_user(&pat, Some(PAST));

    genie.invite(DESK, None);

    assert_eq!(genie.check_user(&pat), refused());
    assert_eq!([genie.check_pass(&own_pass), genie.check_pass(&link_pass)], [refused(), refused()]);
}

#[test]
fn a_grant_that_gave_up_its_address_is_still_one_access_with_its_agent_user() {
    let Moved { app, genie, pat, link, link_pass, .. } = Moved::new();
    genie.invite(DESK, None);
    let quinn = app.person("desk");

    genie.update_user(&pat, Some(LATER));
    assert_eq!(genie.check_pass(&link_pass), allowed("grant", Some(LATER)));
    genie.update(&link, json!({"expires_at": SOONER}));
    assert_eq!(genie.check_user(&pat), allowed("user", Some(SOONER)));
    genie.delete(&link);

    assert_eq!(genie.check_user(&pat), refused());
    assert_eq!(genie.check_user(&quinn), allowed("user", None));
}

#[test]
fn an_agent_user_holds_a_grant_for_each_address_that_they_have_had() {
    let Moved { genie, pat, app: _app, .. } = Moved::new();

    genie.invite(HOME, Some(LATER));

    assert_eq!(column(&genie.grants(), "email"), json!([HOME, DESK]));
    assert_eq!(column(&genie.grants(), "expires_at"), json!([LATER, LATER]));
    genie.delete_user(&pat);
    assert!(genie.grants().is_empty());
}

#[test]
fn an_invitation_that_is_revived_after_its_address_signed_up_is_one_access_with_theirs() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.invite(DESK, None);
    genie.update(&link, json!({"expires_at": PAST}));
    let pat = app.person("desk");
    assert_eq!(genie.check_user(&pat), refused());

    genie.update(&link, json!({"expires_at": LATER}));
    let revived = genie.check_user(&pat);
    genie.add_user(&pat, None);
    genie.update_user(&pat, Some(PAST));

    pat.redeem(&link.token).turned_away("expired");
    assert_eq!(genie.check_user(&pat), refused());
    assert_eq!(revived, allowed("user", Some(LATER)));
}
