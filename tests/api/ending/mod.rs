//! Tests revoking access that has many dependent rows. Every caller must see the access as gone at
//! once, although a background job (the sweeper) deletes the rows later.

mod genies;
mod links;
mod renewal;
mod webhooks;

use crate::bulk::{admit, copy_newest, hold_sweeper, release_sweeper, wait_until_swept};
use crate::support::*;

/// The tests seed this many rows, so that the background deletion needs several batches.
const MANY: usize = 3000;

/// Starts the service with background deletion paused, so that the tests see how it answers while
/// the rows of revoked access still exist.
fn start() -> App {
    let app = App::start_with(&[("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1")]);
    hold_sweeper(&app);
    app
}

/// Asserts that `table` still holds most of its seeded rows, which shows that the deleting API call
/// left them to the background job.
#[track_caller]
fn assert_left_over(app: &App, table: &str) {
    assert!(app.db.count(table) > MANY / 2, "the call itself deleted the rows of {table}");
}

#[track_caller]
fn sweep(app: &App) {
    release_sweeper(app);
    wait_until_swept(app);
}

#[track_caller]
fn assert_empty(app: &App, tables: &[&str]) {
    for table in tables {
        assert_eq!(app.db.count(table), 0, "rows in {table}");
    }
}

/// Returns the first, middle and last of `rows`. The middle row matters, because a deleting API
/// call may itself remove a few rows from either end.
fn samples(rows: &[Value]) -> [&Value; 3] {
    [&rows[0], &rows[rows.len() / 2], &rows[rows.len() - 1]]
}

/// A fixture of [`MANY`] visitors who entered by one link, each of whom has a pass (an access
/// token).
struct Crowd {
    link: Grant,
    /// The records of the visitors' entries, as the `list-admissions` call returned them.
    admissions: Vec<Value>,
    /// The passes of four visitors from the start, middle and end of the crowd. The other passes
    /// were seeded by SQL as hashes, so the test can't present them.
    passes: Vec<String>,
    /// A visitor in the middle of the crowd who was signed in when they entered.
    regular: Person,
}

impl Crowd {
    fn gather(app: &App, genie: &Genie, link: Grant) -> Self {
        let regular = app.person("regular");
        let passes = vec![
            admit(app, &link, MANY / 2 - 1),
            regular.enter(&link.token),
            admit(app, &link, MANY / 2 - 1),
            app.visitor().enter(&link.token),
        ];
        let passless = "(SELECT id FROM admissions EXCEPT SELECT admission_id FROM passes) AS bare";
        let changes = [("digest", "sha256(int8send(bare.id))"), ("admission_id", "bare.id")];
        copy_newest(app, "passes", passless, &changes);
        let admissions = genie.admissions(&link);
        assert_eq!(admissions.len(), MANY);
        Self { link, admissions, passes, regular }
    }

    /// Asserts that the crowd's visitors can no longer access `genie`, which must still exist or
    /// have been created again with the same id.
    #[track_caller]
    fn assert_out(&self, app: &App, genie: &Genie) {
        for pass in &self.passes {
            assert_eq!(genie.check_pass(pass), refused());
            let back = json!({"id": genie.id, "pass": pass});
            app.visitor().call("redeem", back).turned_away("invalid");
        }
        assert_eq!(genie.check_user(&self.regular), refused());
        self.regular.call("redeem", json!({"id": genie.id})).turned_away("invalid");
        self.assert_unknown(app, &genie.owner);
    }

    /// Asserts that the service no longer recognizes the link's token, or the ids of the crowd's
    /// admissions (recorded entries).
    #[track_caller]
    fn assert_unknown(&self, app: &App, owner: &Person) {
        app.visitor().redeem(&self.link.token).turned_away("invalid");
        self.regular.redeem(&self.link.token).turned_away("invalid");
        for admission in samples(&self.admissions) {
            owner.call("delete-admission", json!({"id": admission["id"]})).fails("NOT_FOUND");
        }
    }

    #[track_caller]
    fn assert_link_is_gone(&self, owner: &Person) {
        for action in ["list-admissions", "update", "delete", "get-qr-code"] {
            owner.call(action, json!({"id": self.link.id})).fails("NOT_FOUND");
        }
    }
}
