//! Tests calling the service with supabase-js, as a frontend would call a Supabase Edge Function.

use crate::programs::run_node_tests;
use crate::support::App;

const JWT_SECRET: &str = "the-secret-that-signs-the-hosts-sessions";

#[test]
fn supabase_js_works_signed_in_and_signed_out() {
    let app =
        App::start_with(&[("GENIE_JWT_SECRET", JWT_SECRET), ("GENIE_JWT_TRUST_EMAIL", "true")]);
    let owner = app.person("owner");

    run_node_tests(
        "supabase/invoke.test.js",
        &[
            ("GENIE_URL", &app.server.url),
            ("GENIE_JWT_SECRET", JWT_SECRET),
            ("OWNER_ID", &owner.id),
            ("OWNER_EMAIL", &owner.email),
        ],
    );
}
