//! Tests `check-many`, and that concurrent calls get correct answers when they are batched into one
//! database query.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use crate::support::*;

fn unlimited() -> App {
    App::start_with(&[("GENIE_KEY_RATE_LIMIT", "0"), ("GENIE_VISITOR_RATE_LIMIT", "0")])
}

#[test]
fn check_many_answers_in_order_and_a_missing_genie_is_not_allowed() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.add_user(&ada, Some(LATER));
    let pass = app.visitor().enter(&genie.grant(json!({})).token);
    let checks = [
        json!({"id": genie.id, "userId": ada.id}),
        json!({"id": NO_SUCH_ID, "userId": ada.id}),
        json!({"agent_id": genie.id, "pass": pass}),
        json!({"id": genie.id}),
    ];
    let expected =
        [allowed("user", Some(LATER)), refused(), allowed("grant", None), nobody_named()];
    let hundred = |four: &[Value]| four.iter().cycle().take(100).cloned().collect::<Vec<_>>();

    let answer = genie.owner.call("check-many", json!({"checks": hundred(&checks)})).ok();

    assert_eq!(answer, json!({"results": hundred(&expected)}));
    assert_eq!(
        app.visitor().call("check-many", json!({"checks": []})).ok(),
        json!({"results": []})
    );
}

#[test]
fn check_many_refuses_what_check_refuses_and_names_the_item() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let (plain, about_owner) =
        (json!({"id": genie.id}), json!({"id": genie.id, "userId": genie.owner.id}));
    let ask = |client: &Client, second: &Value| {
        client.call("check-many", json!({"checks": [plain, second]}))
    };

    ask(&app.visitor(), &about_owner).fails("UNAUTHORIZED");
    ask(&ada, &about_owner).fails("FORBIDDEN");
    ask(&ada, &json!({"id": "nonsense"})).rejects("checks[1].id");
    ask(&ada, &json!({"id": genie.id, "userId": ada.id, "pass": "p"})).rejects("pass");
    ada.call("check-many", json!({"checks": vec![&plain; 101]})).rejects("checks");
}

#[test]
fn under_load_no_check_that_starts_after_a_revocation_says_yes() {
    const ROUNDS: usize = 40;
    let app = unlimited();
    let (genie, other) = (app.genie(), app.second_instance());
    let grants = [(); ROUNDS].map(|()| genie.grant(json!({})));
    let passes = grants.each_ref().map(|grant| app.visitor().enter(&grant.token));
    let clients = [app.visitor(), app.visitor().at(&other)];
    let (started, returned) = (AtomicUsize::new(0), AtomicUsize::new(0));

    race(13, |lane| {
        if lane == 12 {
            for grant in &grants {
                started.fetch_add(1, SeqCst);
                genie.delete(grant);
                returned.fetch_add(1, SeqCst);
            }
        }
        let ask = |round: usize| {
            clients[lane % 2].call("check", json!({"id": genie.id, "pass": passes[round]})).ok()
        };
        for _ in 0..2000 {
            let revoked = returned.load(SeqCst);
            if revoked > 0 {
                assert_eq!(ask(revoked - 1), refused());
            }
            if revoked == ROUNDS {
                break;
            }
            // The pass that will be revoked next is checked too, so that any cache would hold a
            // stale "allowed" for that pass in the next round.
            assert!(ask(revoked)["allowed"] == true || started.load(SeqCst) > revoked);
        }
    });
}

#[test]
fn callers_who_share_a_query_each_get_their_own_answer_whatever_the_others_do() {
    let app = unlimited();
    let genie = app.genie();
    let pass = app.visitor().enter(&genie.grant(json!({})).token);
    let key = |person: &Person| app.visitor().bearer(&person.new_key());
    let (owner, stranger, guesser) =
        (key(&genie.owner), key(&app.person("stranger")), app.visitor().bearer("hg_live_guess"));
    let about_owner = json!({"id": genie.id, "userId": genie.owner.id});
    let hang_up = || {
        let body = json!({"action": "check", "id": genie.id, "pass": pass}).to_string();
        let length = format!("Content-Length: {}", body.len());
        Wire::asking(&app.server.url, "POST /v1", &[&length]).send(body);
    };

    race(21, |lane| {
        for _ in 0..25 {
            match lane % 7 {
                0 => assert_eq!(genie.check_pass(&pass), allowed("grant", None)),
                1 => assert_eq!(genie.check_pass("'); {NULL} \\ é"), refused()),
                2 => assert_eq!(
                    owner.call("check", about_owner.clone()).ok(),
                    allowed("owner", None)
                ),
                3 => drop(stranger.call("check", about_owner.clone()).fails("FORBIDDEN")),
                4 => drop(guesser.call("check", about_owner.clone()).fails("KEY_NOT_FOUND")),
                5 => drop(owner.call("check", json!({"id": NO_SUCH_ID})).fails("AGENT_NOT_FOUND")),
                _ => hang_up(),
            }
        }
    });
}

#[test]
fn owners_who_share_a_query_each_get_their_own_page_and_a_stranger_gets_none() {
    let app = unlimited();
    let genies: Vec<Genie> = (0..6)
        .map(|number| {
            let genie = Genie::create(&app, app.person(&format!("owner{number}")), "Listed");
            for _ in 0..number {
                genie.grant(json!({}));
                genie.add_user(&app.person(&unique_name()), None);
            }
            genie
        })
        .collect();

    race(24, |lane| {
        let (genie, limit) = (&genies[lane % 6], 1 + lane % 4);
        let (action, key) = [("list", "grants"), ("all", "users")][lane / 12];
        let whole = rows(&genie.call(action, json!({})).ok()[key]);
        let stranger = &genies[(lane + 1) % 6].owner;
        for _ in 0..5 {
            let (mut paged, mut cursor) = (Vec::new(), Value::Null);
            loop {
                let mut page = genie.call(action, json!({"limit": limit, "cursor": cursor})).ok();
                paged.extend(rows(&page[key]));
                cursor = page["nextCursor"].take();
                if cursor.is_null() {
                    break;
                }
            }
            assert_eq!(paged, whole);
            stranger.call(action, json!({"id": genie.id, "limit": limit})).fails("FORBIDDEN");
            stranger.call(action, json!({"id": NO_SUCH_ID, "limit": 1})).fails("AGENT_NOT_FOUND");
        }
    });
}

#[test]
fn every_call_has_a_whole_log_line_once_the_service_has_stopped() {
    let mut app = unlimited();
    race(8, |_| (0..25).for_each(|_| drop(app.visitor().call("get-mail-status", json!({})).ok())));

    app.server.terminate();
    assert!(app.server.wait().success());

    let lines = app.server.log_lines();
    assert_eq!(lines.iter().filter(|line| line["action"] == "get-mail-status").count(), 200);
}

#[test]
fn visitors_who_share_a_statement_keep_every_link_exact() {
    let app = unlimited();
    let (genie, other) = (app.genie(), app.second_instance());
    let grants = [1, 7, 20, 0].map(|max_uses| genie.grant(json!({"max_uses": max_uses})));
    let clients = [app.visitor(), app.visitor().at(&other)];

    let replies = race(120, |lane| clients[lane / 4 % 2].redeem(&grants[lane % 4].token));

    for (index, (grant, uses)) in grants.iter().zip([1, 7, 20, 30]).enumerate() {
        let (admitted, late): (Vec<_>, Vec<_>) =
            replies.iter().skip(index).step_by(4).partition(|reply| reply.status == 200);
        assert_eq!((admitted.len(), genie.admissions(grant).len()), (uses, uses));
        assert_eq!(genie.listed(grant)["use_count"], uses);
        late.iter().for_each(|reply| reply.turned_away("exhausted"));
        let verdicts = || admitted.iter().map(|reply| genie.check_pass(&text(&reply.body["pass"])));
        assert!(verdicts().all(|verdict| verdict == allowed("grant", None)));
        genie.delete(grant);
        assert!(verdicts().all(|verdict| verdict == refused()));
    }
    assert_eq!(
        app.db.count(
            "(SELECT DISTINCT data -> 'after' FROM events WHERE type = 'grant.redeemed') AS uses"
        ),
        58
    );
}

#[test]
fn the_fast_path_recovers_by_itself_after_postgres_restarts() {
    let cluster = Cluster::start("");
    let app = App::start_on(Database::create_in(&cluster), &[]);
    let genie = app.genie();
    let (grant, backend) = (genie.grant(json!({})), app.visitor().bearer(&genie.owner.new_key()));
    let check = json!({"id": genie.id, "pass": app.visitor().enter(&grant.token)});
    race(8, |_| backend.call("check", check.clone()).ok());

    assert!(cluster.control("stop"));
    backend.call("check", check.clone()).fails("INTERNAL_ERROR");
    assert!(cluster.control("start"));

    assert_eq!(
        race(8, |_| backend.call("check", check.clone()).ok()),
        vec![allowed("grant", None); 8]
    );
    app.visitor().enter(&grant.token);
}
