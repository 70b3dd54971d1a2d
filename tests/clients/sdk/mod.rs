//! Tests clients that are generated from the output of `genie-access openapi`. Each must pass a
//! strict type check, and then run against the real service.

use std::{env, fs};

use crate::programs::{here, installed, run, run_node_tests};
use crate::support::*;

/// The folder of one test's generated files, which holds both OpenAPI documents at first.
struct Generated {
    folder: String,
    single_endpoint: String,
    per_action: String,
}

impl Generated {
    fn new(app: &App, name: &str) -> Self {
        let folder = format!("sdk/generated/{name}");
        // An earlier run's files could stand in for those that a generator no longer writes.
        if here(&folder).exists() {
            fs::remove_dir_all(here(&folder)).unwrap();
        }
        fs::create_dir_all(here(&folder)).unwrap();
        let print = |file: &str, flags: &[&str]| {
            let path = format!("{folder}/{file}");
            fs::write(here(&path), run(app.command().arg("openapi").args(flags))).unwrap();
            path
        };
        let single_endpoint = print("single-endpoint.json", &[]);
        Self { per_action: print("per-action.json", &["--per-action"]), single_endpoint, folder }
    }
}

/// Makes a Genie that allows each visitor 10 messages a day, and returns the environment variables
/// that tell a client about it.
fn variables(app: &App) -> [(&'static str, String); 5] {
    let genie = app.genie();
    genie.call("save-genie", json!({"visitor_daily_limit": 10})).ok();
    [
        ("GENIE_URL", app.server.url.clone()),
        ("GENIE_API_KEY", genie.owner.new_key()),
        ("GENIE_SERVICE_KEY", SERVICE_KEY.to_owned()),
        ("GENIE_OWNER_ID", genie.owner.id.clone()),
        ("GENIE_ID", genie.id),
    ]
}

#[test]
fn generated_typescript_clients_type_check_and_run() {
    let app = App::start();
    let Generated { folder, single_endpoint, per_action } = Generated::new(&app, "typescript");
    for document in [&single_endpoint, &per_action] {
        let types = document.replace(".json", ".ts");
        run(installed("node_modules/.bin/openapi-typescript").args([document, "--output", &types]));
    }
    run(installed("node_modules/.bin/openapi-ts").args(["--file", "sdk/hey-api.config.js"]));
    run(installed("node_modules/.bin/tsc").args(["--project", "sdk"]));

    for test in ["single-endpoint", "openapi-fetch", "hey-api"] {
        let variables = variables(&app);
        let variables = variables.each_ref().map(|(name, value)| (*name, value.as_str()));
        run_node_tests(&format!("{folder}/js/{test}.test.js"), &variables);
    }
}

#[test]
fn a_generated_python_client_type_checks_and_runs() {
    let app = App::start();
    let Generated { folder, per_action, .. } = Generated::new(&app, "python");
    // The generator formats its output with the `ruff` that it finds on `PATH`.
    let path = format!("{}:{}", here(".venv/bin").display(), env::var("PATH").unwrap());
    run(installed(".venv/bin/openapi-python-client")
        .args(["generate", "--fail-on-warning", "--meta", "none", "--path", &per_action])
        .args(["--output-path", &format!("{folder}/genie_access_client")])
        .envs([("PATH", path.as_str()), ("RUFF_NO_CACHE", "true")]));

    run(installed(".venv/bin/mypy")
        .args(["--strict", "--disallow-any-expr", "--follow-imports=silent", "sdk/client.py"])
        .args(["--cache-dir", &format!("{folder}/mypy")])
        .env("MYPYPATH", &folder));
    run(installed(".venv/bin/python")
        .arg("sdk/client.py")
        .env("PYTHONPATH", &folder)
        .envs(variables(&app)));
}

#[test]
fn redocly_finds_nothing_wrong_with_either_document() {
    let Generated { single_endpoint, per_action, .. } = Generated::new(&App::start(), "redocly");

    // The strict rules are the default ones, with each warning made an error.
    run(installed("node_modules/.bin/redocly")
        .args(["lint", "--extends", "recommended-strict", &single_endpoint, &per_action])
        .envs([("REDOCLY_TELEMETRY", "off"), ("REDOCLY_SUPPRESS_UPDATE_NOTICE", "true")]));
}
