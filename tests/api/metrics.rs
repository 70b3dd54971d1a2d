//! Tests the Prometheus metrics that the service serves at `/metrics`.

use crate::support::*;

#[track_caller]
pub fn value(report: &str, series: &str) -> f64 {
    let line = report.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
    line.unwrap_or_else(|| panic!("{series} is not in:\n{report}")).parse().unwrap()
}

#[test]
fn only_the_service_key_may_read_the_metrics() {
    let app = App::start();

    app.visitor().get("/metrics").fails("UNAUTHORIZED");
    app.visitor().bearer("guess").get("/metrics").fails("INVALID_TOKEN");
    app.visitor().bearer(&app.person("ada").new_key()).get("/metrics").fails("FORBIDDEN");
}

#[test]
fn calls_latency_the_pool_and_the_outbox_are_reported() {
    let app = App::start();
    let genie = app.genie();
    app.break_mail();
    genie.call("invite", json!({"emails": ["a@example.com", "b@example.com"]})).ok();
    app.db.sql("UPDATE deliveries SET created_at = created_at - interval '1 hour'");
    genie.call("check", json!({})).ok();
    app.visitor().call("check", json!({"id": NO_SUCH_ID})).fails("AGENT_NOT_FOUND");
    app.visitor().call("made-up", json!({})).fails("INVALID_ACTION");

    let report = text(&app.service().get("/metrics").ok());

    for (series, expected) in [
        (r#"genie_calls_total{action="check",code="OK"}"#, 1.0),
        (r#"genie_calls_total{action="check",code="AGENT_NOT_FOUND"}"#, 1.0),
        (r#"genie_calls_total{action="unknown",code="INVALID_ACTION"}"#, 1.0),
        (r#"genie_call_seconds_count{action="check"}"#, 2.0),
        (r#"genie_outbox_depth{channel="mail"}"#, 2.0),
        (r#"genie_outbox_depth{channel="webhook"}"#, 0.0),
        ("genie_database_up", 1.0),
    ] {
        assert_eq!(value(&report, series), expected, "{series}");
    }
    assert!(value(&report, r#"genie_outbox_age_seconds{channel="mail"}"#) >= 3600.0);
    assert!(
        (1.0..=value(&report, "genie_pool_max_connections"))
            .contains(&value(&report, "genie_pool_connections"))
    );
}

#[test]
fn metrics_come_in_the_format_that_the_client_asks_for() {
    let app = App::start();
    app.visitor().call("me", json!({})).fails("UNAUTHORIZED");

    let plain = app.service().get("/metrics");
    let open = app
        .service()
        .header("accept", "application/openmetrics-text;version=1.0.0")
        .get("/metrics");

    assert!(
        plain.headers["content-type"].to_str().unwrap().starts_with("text/plain; version=0.0.4")
    );
    let (plain, open) = (text(&plain.ok()), text(&open.ok()));
    assert!(
        plain.contains("# HELP genie_calls_total ")
            && plain.contains("# TYPE genie_calls_total counter\n")
    );
    assert!(!plain.contains("# EOF"));
    assert!(open.contains("# TYPE genie_calls counter\n") && open.ends_with("# EOF\n"));
}
