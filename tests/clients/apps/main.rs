//! Tests the guard's proxy with real apps, clients, model servers and reverse proxies, which
//! `scripts/test-apps` installs.

// These lints forbid panics, but a panic is how a test fails.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::indexing_slicing, clippy::panic)]

#[allow(dead_code, reason = "the client tests use the rest")]
#[path = "../programs.rs"]
mod programs;
#[path = "../browser/run.rs"]
mod run;
#[allow(dead_code, unused_imports, reason = "the API tests use the rest")]
#[path = "../../api/support/mod.rs"]
mod support;

use programs::run_node_tests;
use run::against_a_service;

#[test]
fn gradio_streamlit_and_chainlit_work_through_the_guard() {
    against_a_service("apps/chats.test.js", &[]);
}

#[test]
fn gradios_messages_are_counted() {
    against_a_service("apps/gradio-limit.test.js", &[]);
}

#[test]
fn streamlit_and_chainlit_meter_themselves_with_the_documented_snippets() {
    against_a_service("apps/metering.test.js", &[]);
}

#[test]
fn the_openai_and_mcp_clients_work_through_the_guard() {
    against_a_service("apps/clients.test.js", &[]);
}

#[test]
fn the_paid_model_guides_python_works_through_the_guard() {
    against_a_service("apps/paid-model.test.js", &[]);
}

#[test]
fn llama_cpp_and_ollama_keep_to_a_budget_of_tokens() {
    against_a_service("apps/models.test.js", &[]);
}

#[test]
fn nginx_and_caddy_work_with_the_documented_snippets() {
    against_a_service("apps/forward-auth.test.js", &[]);
}

const BINARY: (&str, &str) = ("GENIE_BINARY", env!("CARGO_BIN_EXE_genie-access"));

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "deploy/ is for Linux")]
fn the_deployment_files_pass_their_programs_checks() {
    run_node_tests("apps/deploy/files.test.js", &[BINARY]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "deploy/ is for Linux")]
fn the_installer_refuses_to_overwrite_an_installation_made_by_hand() {
    run_node_tests("apps/deploy/install.test.js", &[BINARY]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "deploy/ is for Linux")]
fn the_class_guide_deploys_two_apps_with_tls_and_real_mail() {
    let chromium = std::env::var("CHROMIUM").unwrap_or_default();
    run_node_tests("apps/deploy/class.test.js", &[BINARY, ("CHROMIUM", &chromium)]);
}
