//! Tests that the code examples in docs/clients.md work against the real service.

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
