//! The console's reader of pasted addresses and CSV files.

use crate::programs::run_node_tests;
use crate::support::App;

#[test]
fn files_are_decoded_or_refused_with_a_remedy() {
    run_node_tests("addresses/decode.test.js", &[]);
}

#[test]
fn lists_and_tables_are_read_as_people_write_them() {
    run_node_tests("addresses/read.test.js", &[]);
}

#[test]
fn nobody_is_lost_or_invented_in_generated_files() {
    run_node_tests("addresses/properties.test.js", &[]);
}

#[test]
fn the_console_and_the_server_agree_on_what_an_address_is() {
    let app = App::start();
    let genie = app.genie();
    let key = genie.owner.new_key();

    run_node_tests(
        "addresses/agreement.test.js",
        &[("GENIE_URL", &app.server.url), ("GENIE_ID", &genie.id), ("GENIE_KEY", &key)],
    );
}
