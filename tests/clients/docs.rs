//! Tests that the code examples in docs/clients.md, and the JavaScript in docs/guides/saas.md, work
//! against the real service.

use std::process::Command;

use crate::programs::{node, program, run};
use crate::support::*;

/// Returns the first code block under `heading` in docs/clients.md, with the service's URL replaced
/// by the URL of `app`.
fn example(app: &App, heading: &str) -> String {
    let page = include_str!("../../docs/clients.md");
    let (_, section) = page.split_once(&format!("\n## {heading}\n")).unwrap();
    let (_language, code) = section.split("```").nth(1).unwrap().split_once('\n').unwrap();
    code.replace("http://127.0.0.1:8080", &app.server.url)
}

fn module(source: &str) -> Command {
    let mut node = node();
    node.args(["--input-type=module", "--eval", source]);
    node
}

#[test]
fn the_frontend_redeems_a_link_and_comes_back_for_free() {
    let app = App::start();
    let genie = app.genie();
    let token = genie.grant(json!({"max_uses": 1})).token;
    let example = example(&app, "A frontend");
    let visit = |stored: Value| -> Value {
        let source = format!(
            "{example}
            const storage = {stored};
            const outcome = await enter('#token={token}', storage).catch((error) => error.cause);
            console.log(JSON.stringify({{ outcome, storage }}));"
        );
        serde_json::from_str(&run(&mut module(&source))).unwrap()
    };

    let first = visit(json!({}));

    assert_eq!(first["outcome"]["id"], genie.id);
    assert_eq!(genie.check_pass(&text(&first["storage"]["geniePass"])), allowed("grant", None));
    assert_eq!(visit(first["storage"].clone()), first);
    assert_eq!(visit(json!({}))["outcome"]["reason"], "exhausted");
}

#[test]
fn the_backend_admits_a_pass_until_its_link_is_deleted() {
    let app = App::start();
    let genie = app.genie();
    let key = genie.owner.new_check_key();
    let grant = genie.grant(json!({}));
    let pass = json!(app.visitor().enter(&grant.token)).to_string();
    let example = example(&app, "An agent's backend");
    let may_enter = |pass: &str| {
        run(module(&format!("{example} console.log(await mayEnter({pass}));"))
            .env("GENIE_ID", &genie.id)
            .env("GENIE_CHECK_KEY", &key))
    };

    assert_eq!(may_enter(&pass), "true\n");
    assert_eq!(may_enter("undefined"), "false\n");
    genie.delete(&grant);
    assert_eq!(may_enter(&pass), "false\n");
}

#[test]
fn the_automation_step_makes_one_link_for_each_order_however_often_it_runs() {
    let app = App::start();
    let genie = app.genie();
    let key = genie.owner.new_key();
    let step = |order: &str| {
        run(program("bash")
            .args(["-euo", "pipefail", "-c", &example(&app, "An automation step")])
            .envs([("GENIE_API_KEY", key.as_str()), ("GENIE_ID", &genie.id), ("ORDER", order)]))
    };

    let link = step("1001");

    assert_eq!(step("1001"), link);
    let grants = genie.grants();
    assert_eq!(column(&grants, "url"), json!([link.trim()]));
    assert_eq!(column(&grants, "max_uses"), json!([1]));
    assert_ne!(step("1002"), link);
}

#[test]
fn the_guides_verifier_accepts_only_a_recent_and_unchanged_webhook() {
    let app = App::start_with(&[("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1")]);
    let receiver = StandIn::answering(Canned::json(200, json!({})));
    let webhook = app.service().call("create-webhook", json!({"url": receiver.url})).created();
    app.genie().grant(json!({"label": "Café"}));
    let sent = receiver.wait_for(1).remove(0);
    let (_, example) = include_str!("../../docs/guides/saas.md").split_once("```js\n").unwrap();
    let (example, _) = example.split_once("```").unwrap();
    let secret = &webhook["webhook"]["secret"];
    let call = json!({"secret": secret, "headers": sent.headers, "body": sent.body});
    let is_genuine = |change: &str| {
        run(&mut module(&format!(
            "{example}
            let {{ secret, headers, body }} = {call};
            {change};
            console.log(isGenuine(secret, headers, body));"
        )))
    };

    assert_eq!(is_genuine(""), "true\n");
    assert_eq!(is_genuine("body = Buffer.from(body)"), "true\n");
    for change in [
        "body += ' '",
        "secret = 'whsec_AAAA'",
        "headers['webhook-id'] += '0'",
        "delete headers['webhook-signature']",
        "headers = {}",
        "const later = Date.now() + 600_000; Date.now = () => later",
    ] {
        assert_eq!(is_genuine(change), "false\n", "{change}");
    }
}
