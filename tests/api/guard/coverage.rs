//! Tests that the guard and `list-genies` say what is counted, and which limits can't be enforced.

use super::*;

fn limit_warning(guarded: &Guarded) -> Value {
    guarded.genie.owner.call("list-genies", json!({})).ok()["genies"][0]["limit_warning"].take()
}

#[test]
fn the_start_lists_what_is_counted_and_warns_of_open_paths_that_are_not() {
    let printed = |flags: &[&str]| Guarded::start(flags).guard.process.logs();

    let usual = printed(&["--app", "openai"]);
    let narrowed =
        printed(&["--app", "openai", "--count", "/v1/embeddings", "--allow", "/v1/audio"]);

    assert!(
        usual.contains("limits:\n\n  POST /v1/chat/completions\n") && !usual.contains("Warning")
    );
    let (counted, free) = narrowed.split_once("which are not counted").unwrap();
    assert!(counted.contains("/v1/embeddings") && !free.contains("/v1/embeddings"));
    assert!(free.contains("POST /v1/chat/completions") && free.contains("--allow /v1/audio opens"));
    assert!(printed(&[]).contains("No request counts"));
    assert!(printed(&["--app", "open-webui"]).contains("its first user becomes its admin"));
}

#[test]
fn a_limit_that_cannot_be_enforced_is_reported_whenever_it_is_set() {
    for (flags, unit, advice) in [
        (&[][..], "messages", Some("name its chat requests with --count")),
        (&["--app", "gradio"], "tokens", Some("Change the Genie's unit to messages")),
        (&["--app", "openai", "--count", "/v1/embeddings"], "tokens", Some("/v1/chat/completions")),
        (&["--app", "gradio"], "messages", None),
        (&["--app", "openai"], "tokens", None),
    ] {
        let guarded =
            Guarded::with(App::start(), "", &[("GENIE_TEST_ENFORCEMENT_CHECK_MS", "0")], flags);
        guarded.genie.call("save-genie", json!({"unit": unit})).ok();
        assert_eq!(limit_warning(&guarded), Value::Null);

        guarded.genie.update(&guarded.grant, json!({"allowance": 5}));

        let warning = limit_warning(&guarded);
        assert_eq!(warning.is_null(), advice.is_none(), "{flags:?}");
        let Some(advice) = advice else { continue };
        assert!(text(&warning).contains(advice), "{warning}");
        guarded.passes("GET /v1/models", &[&guarded.by_header()]);
        let has_warned =
            |guard: &Guard| guard.process.log_lines().iter().any(|line| line["message"] == warning);
        eventually("the warning", || has_warned(&guarded.guard).then_some(()));
        let flags = [&["--genie", &guarded.genie.url_name], flags].concat();
        assert!(has_warned(&Guard::spawn(guarded.app.command(), &guarded.upstream.url, &flags)));
    }
}

#[test]
fn starting_the_guard_with_the_right_flags_ends_the_warning() {
    let guarded = Guarded::start(&[]);
    guarded.genie.call("save-genie", json!({"daily_limit": 5})).ok();
    assert!(limit_warning(&guarded).is_string());

    let flags = ["--genie", &guarded.genie.url_name, "--count", "POST /ask"];
    Guard::spawn(guarded.app.command(), &closed_address(), &flags);

    assert_eq!(limit_warning(&guarded), Value::Null);
}
