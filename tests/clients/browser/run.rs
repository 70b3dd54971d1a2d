//! Starts a service instance, and runs one JavaScript file of browser tests against it.

use std::env;

use crate::programs::run_node_tests;
use crate::support::{App, SECRET_KEY, SERVICE_KEY};

const JWT_SECRET: &str = "the-secret-that-signs-the-hosts-sessions";

#[track_caller]
pub fn against_a_service(file: &str, settings: &[(&str, &str)]) {
    let usual = [("GENIE_JWT_SECRET", JWT_SECRET), ("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1/32")];
    let app = App::start_with(&[&usual, settings].concat());
    let postgres_programs = app.db.sql("SELECT setting FROM pg_config WHERE name = 'BINDIR'");
    run_node_tests(
        file,
        &[
            ("GENIE_URL", &app.server.url),
            ("GENIE_BINARY", env!("CARGO_BIN_EXE_genie-access")),
            ("GENIE_SECRET_KEY", SECRET_KEY),
            ("GENIE_SERVICE_KEY", SERVICE_KEY),
            ("GENIE_JWT_SECRET", JWT_SECRET),
            ("DATABASE_URL", &app.db.url),
            ("MAIL_FOLDER", app.mail_folder().to_str().unwrap()),
            ("PSQL", &format!("{}/psql", postgres_programs[0])),
            ("CHROMIUM", &env::var("CHROMIUM").unwrap_or_default()),
            ("SCREENSHOTS", &env::var("SCREENSHOTS").unwrap_or_default()),
        ],
    );
}
