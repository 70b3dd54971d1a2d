//! Tests writes that must wait for each other, or for a database lock that is never released.

use std::thread;

use crate::bulk::{admit, copy_newest, hold_sweeper, release_sweeper, times};
use crate::stalls::*;
use crate::support::*;

#[test]
fn an_address_stays_usable_when_its_grant_gives_it_up_during_an_update() {
    let app = App::start();
    let (genie, other, ada) = (app.genie(), app.genie(), app.person("desk"));
    let left = genie.invite("desk@example.com", None);
    app.readdress(&ada, "ada@example.com");
    let theirs = other.invite("desk@example.com", None);
    // This SQL takes the same locks as inviting the address would. The locks are held only briefly,
    // so that the concurrent update is still waiting when they are released.
    let invitation = format!(
        "INSERT INTO address_locks VALUES (hashtextextended('desk@example.com', 0));
         DELETE FROM address_locks;
         UPDATE agent_access_grants SET email = NULL WHERE id = {}",
        left.id
    );

    let lock = app.db.hold(&invitation);
    thread::scope(|scope| {
        scope.spawn(|| genie.update(&left, json!({"label": "Earlier"})));
        wait_until_blocked(&app);
        block_on(lock.batch_execute("COMMIT")).unwrap();
    });

    other.delete(&theirs);
    assert_eq!(app.db.count("address_locks"), 0);
}

#[test]
fn the_hosts_calls_about_a_locked_genie_hold_up_no_other_owner() {
    let app = App::start();
    let (locked, other) = (app.genie(), app.genie());
    let emails: Vec<_> = (0..30).map(|n| format!("guest{n}@example.com")).collect();
    locked.call("invite", json!({"emails": emails})).ok();
    let (grant, service) = (other.grant(json!({})), app.service());
    let call = |lane: usize| match emails.get(lane) {
        Some(email) => service.call("save-profile", json!({"userId": new_id(), "email": email})),
        None => service.call("save-genie", json!({"id": locked.id, "name": "Renamed"})),
    };

    let replies = while_blocked(&app, lock_genie(&app, &locked), 60, call, || {
        app.visitor().enter(&grant.token);
        other.delete(&grant);
    });

    assert!(replies.iter().all(|reply| matches!(reply.status, 200 | 201)));
    assert_eq!(locked.users().len(), emails.len());
}

#[test]
fn a_sweep_whose_rows_are_locked_holds_up_no_other_sweep() {
    let app = App::start();
    let genie = app.genie();
    hold_sweeper(&app);
    let [stuck, free] = [(); 2].map(|()| genie.grant(json!({})));
    for grant in [&stuck, &free] {
        admit(&app, grant, 50);
        genie.delete(grant);
    }
    let _lock =
        app.db.hold(&format!("SELECT FROM admissions WHERE grant_id = {} FOR UPDATE", stuck.id));

    release_sweeper(&app);

    eventually("the other sweep", || (app.db.count("admissions") == 50).then_some(()));
}

#[test]
fn a_large_write_that_keeps_meeting_a_lock_gives_up() {
    let app = App::start();
    let genie = app.genie();
    genie.ask("ada@example.com");
    copy_newest(&app, "events", &times(2000), &[]);
    let _lock = app.db.hold("SELECT FROM events WHERE id = 1 FOR UPDATE");

    app.service()
        .call("delete-profile", json!({"email": "ada@example.com"}))
        .fails("INTERNAL_ERROR");

    assert_eq!(genie.requests().len(), 1);
}

#[test]
fn of_two_deletions_that_overlap_one_finds_nothing() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({}));
    app.visitor().enter(&grant.token);
    let admission = json!({"id": genie.admissions(&grant)[0]["id"]});
    let delete = |_| genie.owner.call("delete-admission", admission.clone());

    let replies = while_blocked(&app, lock_genie(&app, &genie), 2, delete, || {});

    let mut statuses: Vec<_> = replies.iter().map(|reply| reply.status).collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 404]);
}
