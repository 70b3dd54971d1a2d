//! The visitor's page and the owner's console, in Chromium. Each file has a service of its own.

use std::env;

use crate::programs::run_node_tests;
use crate::support::{App, SERVICE_KEY};

const JWT_SECRET: &str = "the-secret-that-signs-the-hosts-sessions";

#[track_caller]
fn browse(file: &str, settings: &[(&str, &str)]) {
    let usual = [("GENIE_JWT_SECRET", JWT_SECRET), ("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1/32")];
    let app = App::start_with(&[&usual, settings].concat());
    let postgres_programs = app.db.sql("SELECT setting FROM pg_config WHERE name = 'BINDIR'");
    run_node_tests(
        &format!("browser/{file}.test.js"),
        &[
            ("GENIE_URL", &app.server.url),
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

#[test]
fn both_journeys_go_through_the_example_agent() {
    browse("journeys", &[]);
}

#[test]
fn a_visitor_gets_in_or_is_told_why_not() {
    browse("visitor", &[]);
}

#[test]
fn an_owner_signs_in_and_out() {
    browse("signing-in", &[]);
}

#[test]
fn the_pages_work_inside_a_host_application() {
    browse("hosted", &[("GENIE_EMAIL_SIGN_IN", "false")]);
}

#[test]
fn an_owner_manages_links_and_people() {
    browse("sharing", &[]);
}

#[test]
fn an_owner_manages_settings_webhooks_and_keys() {
    browse("settings", &[]);
}

#[test]
fn every_list_copes_with_nothing_too_much_and_failure() {
    browse("lists", &[]);
}
