//! The service's connections to Postgres: how many there are, and who waits for one.

mod cap;
mod limited_role;
mod sharing;

use crate::stalls::before_insert;
use crate::support::*;

/// Makes 30 calls of several kinds at once, for 10 owners. Each must succeed.
fn rush(app: &App) {
    let genies = [(); 10].map(|()| app.genie());
    let links = genies.each_ref().map(|genie| genie.grant(json!({})));
    // Slow enough that the writes overlap, and so each wants a connection.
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
