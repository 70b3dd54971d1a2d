//! Tests pagination by `limit` and `cursor` on every listing.

use crate::support::*;

/// Pages through a listing, calling `add_row` between pages, and asserts that each original row
/// appears exactly once and in order.
#[track_caller]
fn pages_cleanly(client: &Client, action: &str, key: &str, params: Value, add_row: impl Fn()) {
    let list = |paging: Value| {
        let mut params = params.clone();
        params["data"] = paging;
        client.call(action, params).ok()
    };
    while rows(&list(json!({}))[key]).len() < 3 {
        add_row();
    }
    let whole = list(json!({"limit": 1000}));
    assert_eq!(whole.get("nextCursor"), Some(&Value::Null));

    let (mut seen, mut cursor) = (Vec::new(), Value::Null);
    loop {
        let page = list(json!({"limit": 2, "cursor": cursor}));
        assert!((1..=2).contains(&rows(&page[key]).len()), "{action}: {page}");
        seen.extend(rows(&page[key]));
        cursor = page["nextCursor"].clone();
        if cursor.is_null() {
            break;
        }
        add_row();
    }
    assert_eq!(seen, rows(&whole[key]), "{action}");
}

#[test]
fn no_listing_skips_or_repeats_a_row_while_others_are_added() {
    let app = App::start();
    let genie = app.genie();
    let (owner, id, grant) = (&genie.owner, json!({"id": genie.id}), genie.grant(json!({})));
    let add_user = || drop(genie.add_user(&app.person(&unique_name()), None));
    let ask = || drop(genie.ask(&new_address()));

    pages_cleanly(owner, "list", "grants", id.clone(), || drop(genie.grant(json!({}))));
    pages_cleanly(owner, "all", "users", id.clone(), add_user);
    pages_cleanly(owner, "list-team-access", "access", id.clone(), add_user);
    pages_cleanly(owner, "requests", "requests", id.clone(), ask);
    pages_cleanly(owner, "list-admissions", "admissions", json!({"id": grant.id}), || {
        drop(app.visitor().enter(&grant.token))
    });
    pages_cleanly(owner, "events", "events", id.clone(), ask);
    // The mail queue is emptied first, so that no listed delivery changes state during the paging.
    app.mail();
    pages_cleanly(owner, "list-deliveries", "deliveries", id.clone(), ask);
    pages_cleanly(owner, "list-webhooks", "webhooks", id, || {
        genie
            .call("create-webhook", json!({"url": app.server.url, "types": ["genie.updated"]}))
            .created();
    });
    pages_cleanly(owner, "list-genies", "genies", json!({}), || {
        drop(Genie::create(&app, owner.clone(), "More"))
    });
    pages_cleanly(owner, "list-keys", "keys", json!({}), || drop(owner.new_key()));
}

#[test]
fn rows_made_by_one_statement_page_cleanly_too() {
    let app = App::start();
    let genie = app.genie();
    let invite = || {
        let emails = [(); 6].map(|()| app.person(&unique_name()).email);
        genie.call("invite", json!({"emails": emails})).ok();
    };

    pages_cleanly(&genie.owner, "all", "users", json!({"id": genie.id}), invite);
}

#[test]
fn only_a_paged_listing_has_a_cursor_and_bad_paging_is_refused() {
    let app = App::start();
    let genie = app.genie();

    assert_eq!(genie.call("list", json!({})).ok(), json!({"grants": []}));
    assert_eq!(
        genie.call("list", json!({"limit": "1"})).ok(),
        json!({"grants": [], "nextCursor": null})
    );
    genie.call("list", json!({"limit": 0})).rejects("limit");
    genie.call("list", json!({"limit": 1001})).rejects("limit");
    genie.call("list", json!({"limit": 1, "cursor": "nonsense"})).rejects("cursor");
}
