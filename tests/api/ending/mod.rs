//! Ending access that has many rows: it is gone to every caller at once, and swept afterwards.

mod genies;
mod links;
mod renewal;
mod webhooks;

use crate::bulk::{admit, copy_newest, hold_sweeper, release_sweeper, wait_until_swept};
use crate::support::*;

/// Several of the sweeper's batches.
const MANY: usize = 3000;

/// With the sweeper held, so that callers are tested against rows that are still there.
fn start() -> App {
    let app = App::start_with(&[("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1")]);
    hold_sweeper(&app);
    app
}

/// The call that ended something must have left most of its rows in `table` to the sweeper.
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

/// The first, middle and last. The call that ends them may delete a few from either end itself.
fn samples(rows: &[Value]) -> [&Value; 3] {
    [&rows[0], &rows[rows.len() / 2], &rows[rows.len() - 1]]
}

/// [`MANY`] visitors who came in by one link, each with a pass.
struct Crowd {
    link: Grant,
    /// As `list-admissions` gave them.
    admissions: Vec<Value>,
    /// The few that are known, from the start, middle and end.
    passes: Vec<String>,
    /// Came in signed in, in the middle.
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

    /// On a Genie that still exists, or exists again.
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

    /// Neither the old token nor the admissions' ids name anything.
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
