//! Tests how many connections the service opens to Postgres, and which calls wait for a connection.

mod cap;
mod limited_role;
mod sharing;

use crate::stalls::before_insert;
use crate::support::*;

/// Makes 30 concurrent API calls of several kinds for 10 owners, and asserts that all succeed.
fn rush(app: &App) {
    let genies = [(); 10].map(|()| app.genie());
    let links = genies.each_ref().map(|genie| genie.grant(json!({})));
    // Each write is slowed down so that the writes overlap, and each needs its own connection.
    before_insert(app, "events", "pg_sleep(0.02)");

    race(30, |lane| {
        let (genie, link) = (&genies[lane / 3], &links[lane / 3]);
        match lane % 3 {
            0 => drop(genie.invite("ada@example.com", None)),
            1 => drop(genie.grant(json!({}))),
            _ => {
                let pass = app.visitor().enter(&link.token);
                assert_eq!(genie.check_pass(&pass), allowed("grant", None));
            }
        }
    });

    assert_eq!(app.mail_to("ada@example.com").len(), genies.len());
}
