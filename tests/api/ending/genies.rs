//! Tests deleting a Genie that has many dependent rows of every kind.

use super::webhooks::Backlog;
use super::{Crowd, MANY, assert_empty, assert_left_over, start, sweep};
use crate::bulk::{copy_newest, times};
use crate::support::*;

const GUEST: &str = "guest@example.com";
const ASKER: &str = "asker@example.com";

struct Large {
    genie: Genie,
    crowd: Crowd,
    backlog: Backlog,
    /// `member`, `invitation` and `request` are each created between two batches of filler rows, so
    /// that a deletion that removes a few rows from either end doesn't reach them.
    member: Person,
    invitation: Grant,
    request: String,
    /// The passes (access tokens) of the owner, of `member`, and of the guest who used
    /// `invitation`.
    passes: [String; 3],
}

/// Adds `MANY / 2` filler rows to each of the Genie's users, links, access requests and events.
fn pad(app: &App, genie: &Genie) {
    let half = times(MANY / 2);
    genie.add_user(&app.person(&unique_name()), None);
    app.db.sql(&format!("INSERT INTO profiles (id) SELECT gen_random_uuid() FROM {half}"));
    let unused = "(SELECT id FROM profiles WHERE email IS NULL
                   EXCEPT SELECT user_id FROM agent_users) AS unused";
    copy_newest(app, "agent_users", unused, &[("user_id", "unused.id")]);
    genie.grant(json!({}));
    let digest = ("token_digest", "sha256(uuid_send(gen_random_uuid()))");
    copy_newest(app, "agent_access_grants", &half, &[digest]);
    copy_newest(app, "events", &half, &[]);
    let email = new_address();
    genie.call("request-access", json!({"email": email})).ok();
    let changes = [("id", "gen_random_uuid()"), ("email", "n || original.email")];
    copy_newest(app, "agent_access_requests", &half, &changes);
}

impl Large {
    fn build(app: &App) -> Self {
        let (genie, member) = (app.genie(), app.person("member"));
        let crowd = Crowd::gather(app, &genie, genie.grant(json!({})));
        pad(app, &genie);
        genie.add_user(&member, None);
        let (invitation, request) = (genie.invite(GUEST, None), genie.ask(ASKER));
        let guests = app.visitor().enter(&invitation.token);
        let passes = [genie.pass_for(&genie.owner), genie.pass_for(&member), guests];
        pad(app, &genie);
        // Queued mail is sent first, because `Backlog::build` copies the most recently written
        // delivery, which must be a webhook call rather than a mail.
        app.mail();
        let backlog = Backlog::build(app, &genie);
        Self { genie, crowd, backlog, member, invitation, request, passes }
    }

    /// Asserts that the service no longer recognizes the deleted Genie's link tokens, or the ids of
    /// its links, admissions, webhook and access request.
    #[track_caller]
    fn assert_unknown(&self, app: &App) {
        let owner = &self.genie.owner;
        self.crowd.assert_unknown(app, owner);
        self.crowd.assert_link_is_gone(owner);
        self.backlog.assert_unknown(owner);
        app.visitor().redeem(&self.invitation.token).turned_away("invalid");
        owner.call("update", json!({"id": self.invitation.id})).fails("NOT_FOUND");
        self.genie.resolve(&self.request, "approved").fails("NOT_FOUND");
    }
}

const LISTINGS: [(&str, &str); 6] = [
    ("list", "grants"),
    ("all", "users"),
    ("requests", "requests"),
    ("events", "events"),
    ("list-webhooks", "webhooks"),
    ("list-deliveries", "deliveries"),
];

#[test]
fn a_deleted_genie_is_gone_at_once_and_its_rows_follow() {
    let app = start();
    let large = Large::build(&app);
    let genie = &large.genie;

    genie.call("delete-genie", json!({})).ok();

    large.assert_unknown(&app);
    for pass in large.passes.iter().chain(&large.crowd.passes) {
        genie.call("check", json!({"pass": pass})).fails("AGENT_NOT_FOUND");
    }
    for action in LISTINGS.map(|(action, _)| action).into_iter().chain(["create", "delete-genie"]) {
        genie.call(action, json!({})).fails("AGENT_NOT_FOUND");
    }
    app.visitor().call("get-genie", json!({"url_name": genie.url_name})).fails("AGENT_NOT_FOUND");
    assert_eq!(genie.owner.call("list-genies", json!({})).ok()["genies"], json!([]));
    // The deleted Genie's leftover rows must have no effect: the invited guest gains no access by
    // signing up, and the former owner can be erased, which owning a Genie would prevent.
    app.person("guest");
    app.service().call("delete-profile", json!({"userId": genie.owner.id})).ok();
    assert_left_over(&app, "admissions");

    sweep(&app);
    assert_empty(&app, &["agents", "agent_users", "agent_access_grants", "agent_access_requests"]);
    assert_empty(&app, &["admissions", "passes", "webhooks", "deliveries"]);
    assert_empty(&app, &["events WHERE data::text LIKE '%@%' OR email IS NOT NULL"]);
}

#[test]
fn a_genie_made_again_with_the_same_id_has_none_of_the_old_access_and_keeps_its_own() {
    let app = start();
    let large = Large::build(&app);
    let Large { genie, crowd, member, .. } = &large;
    genie.call("delete-genie", json!({})).ok();
    assert_left_over(&app, "admissions");

    let again = json!({
        "id": genie.id, "ownerId": genie.owner.id, "name": "Again", "url_name": genie.url_name,
    });
    app.service().call("save-genie", again).created();

    large.assert_unknown(&app);
    crowd.assert_out(&app, genie);
    let guest = app.person("guest");
    assert_eq!([genie.check_user(member), genie.check_user(&guest)], [refused(), refused()]);
    for (action, field) in LISTINGS {
        assert_eq!(genie.call(action, json!({})).ok()[field], json!([]), "{action}");
    }

    // The same people get access to the new Genie, while their old rows may still await deletion.
    genie.add_user(member, Some(LATER));
    let pass = crowd.regular.enter(&genie.invite(GUEST, Some(SOONER)).token);
    let request = genie.ask(ASKER);
    let assert_only_the_new_access_counts = || {
        assert!(large.passes.iter().all(|old| genie.check_pass(old) == refused()));
        assert_eq!(genie.check_user(member), allowed("user", Some(LATER)));
        assert_eq!(genie.check_user(&guest), allowed("user", Some(SOONER)));
        assert_eq!(genie.check_pass(&pass), allowed("grant", Some(SOONER)));
        assert_eq!(column(&genie.requests(), "id"), json!([request]));
        assert_eq!((genie.users().len(), genie.grants().len()), (2, 1));
    };
    assert_only_the_new_access_counts();
    sweep(&app);
    assert_only_the_new_access_counts();
    assert_eq!((app.db.count("admissions"), app.db.count("agent_users")), (1, 2));
}

#[test]
fn the_queued_mail_of_a_deleted_genie_is_not_sent() {
    let app = start();
    let (genie, other) = (app.genie(), app.genie());
    let emails: Vec<_> = (0..300).map(|n| format!("guest{n}@example.com")).collect();
    app.db.sql("ALTER TABLE deliveries ALTER next_attempt_at SET DEFAULT now() + interval '1 day'");
    genie.call("invite", json!({"emails": emails})).ok();

    genie.call("delete-genie", json!({})).ok();

    // The deleted Genie's mail is made due now, and is put ahead of the other Genie's mail.
    app.db.sql("ALTER TABLE deliveries ALTER next_attempt_at SET DEFAULT now()");
    app.db.sql("UPDATE deliveries SET next_attempt_at = now(), turn = 0");
    other.invite(GUEST, None);
    eventually("the other Genie's mail", || {
        let deliveries = other.call("list-deliveries", json!({})).ok();
        (deliveries["deliveries"][0]["state"] == "delivered").then_some(())
    });
    sweep(&app);
    assert_eq!(app.mail().into_iter().map(|mail| mail.to).collect::<Vec<_>>(), [GUEST]);
}
