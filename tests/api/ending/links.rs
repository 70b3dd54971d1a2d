//! Tests deleting a share link by which many visitors have entered.

use super::{Crowd, assert_empty, assert_left_over, start, sweep};
use crate::bulk::admit;
use crate::support::*;

#[test]
fn a_deleted_link_is_gone_at_once_and_its_rows_follow() {
    let app = start();
    let genie = app.genie();
    let crowd = Crowd::gather(&app, &genie, genie.grant(json!({})));
    let kept = genie.grant(json!({}));
    let pass = app.visitor().enter(&kept.token);

    genie.delete(&crowd.link);

    crowd.assert_out(&app, &genie);
    crowd.assert_link_is_gone(&genie.owner);
    assert_eq!(column(&genie.grants(), "id"), json!([kept.id]));
    assert_left_over(&app, "admissions");

    sweep(&app);
    for table in ["agent_access_grants", "admissions", "passes"] {
        assert_eq!(app.db.count(table), 1, "rows in {table}");
    }
    assert_eq!(genie.check_pass(&pass), allowed("grant", None));
}

#[test]
fn an_address_whose_link_is_not_swept_yet_can_be_invited_again_and_starts_afresh() {
    let app = start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let crowd = Crowd::gather(&app, &genie, genie.invite(&ada.email, None));
    let old_pass = genie.pass_for(&ada);
    genie.delete(&crowd.link);

    let link = genie.invite(&ada.email, None);

    crowd.assert_out(&app, &genie);
    assert!(genie.admissions(&link).is_empty());
    assert_eq!(genie.check_pass(&old_pass), refused());
    assert_left_over(&app, "admissions");

    sweep(&app);
    assert_empty(&app, &["admissions", "passes"]);
    assert_eq!(genie.check_user(&ada), allowed("user", None));
    app.visitor().enter(&link.token);
}

#[test]
fn an_agent_user_whose_link_has_400_000_admissions_is_put_out_at_once() {
    let app = start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let link = genie.invite(&ada.email, None);
    let passes =
        [admit(&app, &link, 399_999), app.visitor().enter(&link.token), genie.pass_for(&ada)];

    genie.delete_user(&ada);

    assert_eq!(genie.check_user(&ada), refused());
    for pass in passes {
        assert_eq!(genie.check_pass(&pass), refused());
    }
    ada.redeem(&link.token).turned_away("invalid");
    assert!(genie.users().is_empty() && genie.grants().is_empty());
    assert_left_over(&app, "admissions");
}
