//! Tests the visitor's page and the owner's console in Chromium. Each JavaScript test file runs
//! against its own service instance.

mod run;

use run::against_a_service;

#[track_caller]
fn browse(file: &str, settings: &[(&str, &str)]) {
    against_a_service(&format!("browser/{file}.test.js"), settings);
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
fn a_visitor_proves_an_address_or_asks_by_mail() {
    browse("addresses", &[]);
}

#[test]
fn a_visitor_in_a_crowd_waits_their_turn() {
    browse("crowd", &[]);
}

#[test]
fn an_owner_sees_who_is_in_and_sets_limits() {
    browse("audience", &[]);
}

#[test]
fn an_owner_sets_allowances_and_sees_what_they_cost() {
    browse("budgets", &[]);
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

#[test]
fn a_visitor_gets_into_a_guarded_app() {
    browse("guard", &[]);
}

#[test]
fn a_visitor_learns_that_their_access_has_ended_or_run_out() {
    browse("ending", &[]);
}

#[test]
fn a_visitor_returns_by_another_link_or_the_same_one() {
    browse("returning", &[]);
}

#[test]
fn an_owner_runs_a_large_audience() {
    browse("people", &[]);
}

#[test]
fn an_owner_imports_addresses() {
    browse("import", &[]);
}

#[test]
fn an_owner_answers_many_requests_and_reads_the_activity() {
    browse("requests", &[]);
}

#[test]
fn an_owner_sees_an_overview_and_connects_a_genie() {
    browse("overview", &[]);
}

#[test]
fn the_pages_do_not_mislead() {
    browse("plain-words", &[]);
}

#[test]
fn every_write_survives_a_lost_answer() {
    browse("lost-answers", &[]);
}

#[test]
fn every_write_notices_a_second_tab() {
    browse("second-tab", &[]);
}

#[test]
fn a_console_left_open_stays_current() {
    browse("left-open", &[]);
}

#[test]
fn the_console_says_what_is_really_so() {
    browse("truthful", &[]);
}

#[test]
fn an_owner_keeps_someone_out() {
    browse("blocking", &[]);
}
