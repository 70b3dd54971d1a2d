//! Tests a TypeScript client whose types are generated from the output of `genie-access openapi`.

use std::fs;

use crate::programs::{here, installed, run, run_node_tests};
use crate::support::App;

#[test]
fn a_generated_client_type_checks_and_runs() {
    let app = App::start();
    let genie = app.genie();
    let (document, types) = ("sdk/generated/openapi.json", "sdk/generated/genie-access.ts");
    fs::create_dir_all(here("sdk/generated")).unwrap();
    fs::write(here(document), run(app.command().arg("openapi"))).unwrap();

    run(installed("node_modules/.bin/openapi-typescript").args([document, "--output", types]));
    run(installed("node_modules/.bin/tsc").args(["--project", "sdk"]));

    run_node_tests(
        "sdk/generated/js/client.test.js",
        &[
            ("GENIE_URL", &app.server.url),
            ("GENIE_API_KEY", &genie.owner.new_key()),
            ("GENIE_ID", &genie.id),
        ],
    );
}
