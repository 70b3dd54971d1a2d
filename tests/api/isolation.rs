//! Tests that one owner's slow, blocked or heavy calls don't delay or fail any other owner's calls.

use std::thread;

use crate::bulk::{admit, hold_sweeper};
use crate::jwts::{SECRET, profile, session};
use crate::stalls::*;
use crate::support::actions::{ACTIONS, Audience, READS, Scene};
use crate::support::*;

fn start() -> App {
    App::start_with(&[("GENIE_JWT_SECRET", SECRET), ("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1")])
}

/// Creates an account by making the first call with a new user's JWT, and returns the account's id.
#[track_caller]
fn sign_up(app: &App, email: &str) -> String {
    let claims = json!({"email": email, "email_verified": true});
    text(&profile(&session(app, &new_id(), claims))["id"])
}

/// Returns `count` clients for first-time visitors, cycling through three kinds: anonymous,
/// anonymous with an `Idempotency-Key`, and signed in.
fn newcomers(app: &App, count: usize) -> Vec<Client> {
    let newcomer = |n| match n % 3 {
        0 => app.visitor(),
        1 => app.visitor().header("idempotency-key", &new_id()),
        _ => Client::clone(&app.person(&unique_name())),
    };
    (0..count).map(newcomer).collect()
}

#[test]
fn deleting_a_large_genie_holds_up_no_sign_up_and_no_other_owners_revocation() {
    let app = start();
    let (large, other) = (app.genie(), app.genie());
    admit(&app, &large.grant(json!({})), 200_000);
    let leaked = other.grant(json!({}));
    let pass = app.visitor().enter(&leaked.token);
    hold_sweeper(&app);
    // One admission row is locked, so that a deletion that touches every row blocks, however fast
    // the machine is.
    let lock = app.db.hold("SELECT FROM admissions WHERE id = 100000 FOR UPDATE");

    thread::scope(|scope| {
        let deletion = scope.spawn(|| large.call("delete-genie", json!({})));
        let_calls_arrive();
        race(2, |lane| match lane {
            0 => drop(sign_up(&app, "ada@example.com")),
            _ => other.delete(&leaked),
        });

        assert_eq!(other.check_pass(&pass), refused());
        deletion.join().unwrap().ok();
        drop(lock);
    });
}

#[test]
fn visitors_who_wait_for_a_locked_link_hold_up_nobody_at_another() {
    let app = start();
    let (genie, other) = (app.genie(), app.genie());
    let locked = genie.grant(json!({}));
    let one_use = [(); 6].map(|()| other.grant(json!({"max_uses": 1})));
    let (waiting, others) = (newcomers(&app, 9), newcomers(&app, one_use.len()));

    let redeem = |lane: usize| waiting[lane].redeem(&locked.token);
    let replies = while_blocked(&app, lock_link(&app, &locked), waiting.len(), redeem, || {
        for pass in race(one_use.len(), |lane| others[lane].enter(&one_use[lane].token)) {
            assert_eq!(other.check_pass(&pass), allowed("grant", None));
        }
    });

    for reply in replies {
        assert_eq!(genie.check_pass(&text(&reply.ok()["pass"])), allowed("grant", None));
    }
    assert_eq!(genie.listed(&locked)["use_count"], waiting.len());
    assert_eq!(column(&other.grants(), "use_count"), json!([1, 1, 1, 1, 1, 1]));
}

#[test]
fn a_visitor_whose_redeem_failed_on_a_locked_link_has_spent_nothing() {
    let app = start();
    let genie = app.genie();
    let (link, visitors) = (genie.grant(json!({"max_uses": 3})), newcomers(&app, 3));

    let lock = lock_link(&app, &link);
    race(3, |lane| assert_given_up(&visitors[lane].redeem(&link.token)));
    drop(lock);
    wait_until_idle(&app);

    assert_eq!(genie.listed(&link)["use_count"], 0);
    assert!(genie.admissions(&link).is_empty());
    for visitor in visitors {
        assert_eq!(genie.check_pass(&visitor.enter(&link.token)), allowed("grant", None));
    }
}

#[test]
fn requests_that_wait_for_one_genie_hold_up_no_check_of_another() {
    let app = start();
    let (locked, other, visitor) = (app.genie(), app.genie(), app.visitor());
    let pass = visitor.enter(&other.grant(json!({})).token);

    let ask = |lane| {
        let email = format!("guest{lane}@example.com");
        visitor.call("request-access", json!({"id": locked.id, "email": email}))
    };
    let replies = while_blocked(&app, lock_genie(&app, &locked), 20, ask, || {
        assert_eq!(other.check_pass(&pass), allowed("grant", None));
        assert_eq!(other.check_user(&other.owner), allowed("owner", None));
    });

    replies.iter().for_each(|reply| drop(reply.ok()));
    assert_eq!(locked.requests().len(), 20);
}

#[test]
fn two_owners_invite_while_a_thirds_genie_is_locked() {
    let app = start();
    let (locked, others, ada) = (app.genie(), [app.genie(), app.genie()], app.person("ada"));

    let invite = |n| locked.call("invite", json!({"emails": [format!("guest{n}@example.com")]}));
    let replies = while_blocked(&app, lock_genie(&app, &locked), 20, invite, || {
        race(2, |lane| others[lane].invite(&ada.email, None));
    });

    replies.iter().for_each(|reply| drop(reply.ok()));
    for genie in others {
        assert_eq!(genie.check_user(&ada), allowed("user", None));
    }
}

#[test]
fn people_sign_up_and_get_their_access_while_another_owners_write_is_blocked() {
    let app = start();
    let (locked, other) = (app.genie(), app.genie());
    other.call("invite", json!({"emails": ["ada@example.com", "bob@example.com"]})).ok();

    let invite = |_| locked.call("invite", json!({"emails": ["guest@example.com"]}));
    let replies = while_blocked(&app, lock_genie(&app, &locked), 1, invite, || {
        for id in [app.person("ada").id, sign_up(&app, "bob@example.com")] {
            assert_eq!(other.call("check", json!({"userId": id})).ok(), allowed("user", None));
        }
    });

    replies[0].ok();
}

#[test]
fn deleting_a_genie_while_its_link_is_redeemed_deadlocks_in_neither_order() {
    let mut app = start();

    for visitor in newcomers(&app, 3) {
        for deletion_lane in [0, 1] {
            let genie = app.genie();
            let link = genie.grant(json!({}));
            let call = |lane| {
                if lane == deletion_lane {
                    genie.call("delete-genie", json!({})).ok();
                    return;
                }
                let reply = visitor.redeem(&link.token);
                if reply.status != 200 {
                    reply.turned_away("invalid");
                }
            };
            // Both calls take the locks that they can and then wait for the link's row. Releasing
            // that row resumes both calls at once, which gives them the best chance to deadlock.
            let lock = lock_link(&app, &link);
            thread::scope(|scope| {
                for lane in [0, 1] {
                    scope.spawn(move || call(lane));
                    let_calls_arrive();
                }
                drop(lock);
            });
            app.visitor().redeem(&link.token).turned_away("invalid");
        }
    }

    // The service retries after a deadlock, so only Postgres's statistics reveal one. The service
    // is stopped first, because a connection reports its statistics when it closes.
    app.server.kill();
    eventually("the connections to end", || (app.db.count(CONNECTIONS) == 0).then_some(()));
    let deadlocks = "SELECT deadlocks FROM pg_stat_database WHERE datname = current_database()";
    assert_eq!(app.db.sql(deadlocks), ["0"]);
}

#[test]
fn one_owners_webhooks_that_never_answer_hold_up_no_other_owners() {
    let app = start();
    let answer = Canned::json(200, json!({}));
    let silent = StandIn::answering(Canned { delay: LONGEST_WAIT, ..answer.clone() });
    let (receiver, other) = (StandIn::answering(answer), app.genie());
    other.call("create-webhook", json!({"url": receiver.url})).created();
    let owner = app.person("owner");
    let genies = race(13, |n| {
        let genie = Genie::create(&app, owner.clone(), &format!("Genie {n}"));
        for _ in 0..20 {
            genie.call("create-webhook", json!({"url": silent.url})).created();
        }
        genie
    });
    for genie in genies {
        genie.grant(json!({}));
    }
    eventually("the silent webhooks to take all the room that they can", || {
        let before = silent.wait_for(1).len();
        let_calls_arrive();
        let_calls_arrive();
        (silent.received().len() == before).then_some(())
    });

    other.grant(json!({}));

    receiver.wait_for(1);
    let timed_out = app.db.count("deliveries WHERE last_error IS NOT NULL");
    assert_eq!(timed_out, 0, "it was sent only once silent webhooks had timed out");
}

#[test]
fn a_strangers_write_asks_for_none_of_the_owners_locks() {
    let scene = Scene::new(start());
    let stranger = scene.new_person();
    let owners_writes = ACTIONS.iter().filter(|(action, audience, _)| {
        matches!(audience, Audience::Owner | Audience::OwnerOrService) && !READS.contains(action)
    });
    let calls: Vec<_> =
        owners_writes.map(|&(action, _, params)| (action, params(&scene))).collect();

    // If a stranger's call tried to take any of these locks, it would time out and fail with a 500.
    let _locks = scene.app.db.hold(&format!(
        "SELECT FROM agents FOR UPDATE; SELECT FROM agent_access_grants FOR UPDATE;
         SELECT FROM profiles WHERE id <> '{}' FOR UPDATE; SELECT FROM webhooks FOR UPDATE;
         SELECT pg_advisory_xact_lock(hashtextextended('invitations' || owner_id, 0)) FROM agents;
         LOCK address_locks IN EXCLUSIVE MODE",
        stranger.id
    ));

    assert!(calls.len() > 15);
    for (action, params) in calls {
        stranger.call(action, params).fails("FORBIDDEN");
    }
}

#[test]
fn an_owners_slow_pages_of_people_hold_up_none_of_their_other_reads() {
    let app = start();
    let genie = app.genie();
    before_listing_people(&app);

    thread::scope(|scope| {
        let pages = [(); 3].map(|()| scope.spawn(|| genie.call("list-people", json!({}))));
        wait_until_two_sleep(&app);

        genie.call("list", json!({"limit": 10})).ok();

        app.db.sql("DELETE FROM gate");
        pages.into_iter().for_each(|page| drop(page.join().unwrap().ok()));
    });
}

/// Wraps the SQL function `people`, so that listing or counting people blocks for as long as the
/// table `gate` has a row.
fn before_listing_people(app: &App) {
    app.db.sql(
        "CREATE TABLE gate AS SELECT 1;
         ALTER FUNCTION people RENAME TO real_people;
         CREATE FUNCTION people(genie uuid, pattern text)
         RETURNS TABLE (kind text, id bigint, created_at timestamptz, expires_at timestamptz,
                        label text, status text, user_id uuid, email text)
         LANGUAGE plpgsql AS $$ BEGIN
             WHILE EXISTS (TABLE gate) LOOP PERFORM pg_sleep(0.02); END LOOP;
             RETURN QUERY SELECT * FROM real_people(genie, pattern);
         END $$",
    );
}

fn wait_until_two_sleep(app: &App) {
    eventually("two calls to run", || {
        (app.db.count(&format!("{CONNECTIONS} AND wait_event = 'PgSleep'")) >= 2).then_some(())
    });
}

#[test]
fn an_owners_slow_counts_hold_up_neither_their_other_reads_nor_another_owners_search() {
    let app = start();
    let (genie, other) = (app.genie(), app.genie());
    before_listing_people(&app);

    thread::scope(|scope| {
        let counts = [(); 4].map(|()| scope.spawn(|| genie.call("count-people", json!({}))));
        wait_until_two_sleep(&app);

        for action in ["list", "requests", "events"] {
            genie.call(action, json!({"limit": 10})).ok();
        }
        other.call("requests", json!({"search": "ada"})).ok();

        app.db.sql("DELETE FROM gate");
        counts.into_iter().for_each(|count| assert_eq!(count.join().unwrap().ok()["all"], 0));
    });
}
