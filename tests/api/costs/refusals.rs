//! Tests that an API call that is refused by the rate limit causes almost no database work.

use super::proxy::Proxy;
use super::rig::A_DAY;
use crate::support::*;

#[test]
fn a_check_over_the_rate_limit_reads_no_verdict_and_its_repeat_reads_nothing() {
    let db = Database::migrated();
    let proxy = Proxy::to(&db);
    let settings = [
        ("DATABASE_URL", proxy.url.as_str()),
        ("GENIE_VISITOR_RATE_LIMIT", "1"),
        ("GENIE_KEY_RATE_LIMIT", "1"),
        ("GENIE_TEST_JOBS_DELAY_MS", A_DAY),
    ];
    let app = App::start_on(db, &settings);
    let (genie, visitor) = (app.genie(), app.visitor());
    let (key, check_key) = (genie.owner.new_key(), genie.owner.new_check_key());
    let checks = json!({"checks": vec![json!({"id": genie.id, "pass": "0".repeat(64)}); 100]});
    let call = |caller: &Client| {
        proxy.take_flights();
        let status = caller.call("check-many", checks.clone()).status;
        (status, proxy.take_flights().concat())
    };
    let (guesser, profile) = (visitor.bearer("hg_live_guess"), visitor.bearer(&key));
    assert_eq!(
        [&guesser, &guesser, &profile, &profile].map(|caller| call(caller).0),
        [401, 429, 200, 429]
    );

    for caller in [&visitor, &guesser, &profile] {
        assert_eq!(call(caller), (429, vec![]));
    }
    let (status, statements) = call(&visitor.bearer("hg_live_another_guess"));
    assert_eq!(status, 429);
    assert!(!statements.iter().any(|statement| statement.contains("passes")), "{statements:?}");
    assert_eq!(call(&visitor.bearer(&check_key)).0, 200);
}
