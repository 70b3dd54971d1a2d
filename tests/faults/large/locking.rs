//! Locks one of the large owner's rows by SQL, while a crowd of that owner's callers waits for it.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, sleep};
use std::time::Duration;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::Large;
use crate::RaiseOnDrop;
use crate::history::Operation::*;
use crate::support::{Database, LATER, SOONER, json};

/// This many callers contend for the locked row, which is several times as many as the two service
/// instances have database connections.
const CROWD: usize = 64;
/// After the row is locked, the contending callers get this long to occupy all the database
/// connections that they can.
const GATHERING: Duration = Duration::from_secs(1);
/// The row stays locked for this long after the callers have gathered. The lock's total time
/// exceeds a call's timeout, so that any call that is stuck behind the lock fails.
const HOLDING: Duration = Duration::from_secs(4);

#[derive(Clone, Copy)]
pub enum Row {
    Genie,
    Link,
}

impl Large<'_> {
    /// Locks `row` while many concurrent callers contend for it. Returns the span of logical time
    /// from when the callers had gathered until just before the lock was released.
    pub fn hold(&self, row: Row, db: &Database, dice: &mut StdRng) -> Range<u64> {
        let (table, id) = match row {
            Row::Genie => ("agents", self.account.genie.clone()),
            Row::Link => ("agent_access_grants", self.door["id"].to_string()),
        };
        let released = AtomicBool::new(false);
        thread::scope(|scope| {
            let _even_on_panic = RaiseOnDrop(&released);
            let _lock = db.hold(&format!("SELECT FROM {table} WHERE id = '{id}' FOR UPDATE"));
            for _ in 0..CROWD {
                let (mut dice, released) = (StdRng::from_rng(dice), &released);
                scope.spawn(move || {
                    while !released.load(Ordering::Relaxed) {
                        self.push(&mut dice);
                    }
                });
            }
            sleep(GATHERING);
            let start = self.recorder.tick();
            sleep(HOLDING);
            start..self.recorder.tick()
        })
    }

    fn push(&self, dice: &mut StdRng) {
        sleep(Duration::from_millis(dice.random_range(50..250)));
        let label = self.door["label"].as_str().unwrap();
        let redeem = json!({"action": "redeem", "token": self.door["token"]});
        let expiry = if dice.random() { SOONER } else { LATER };
        let update = json!({"action": "update", "id": self.door["id"], "expires_at": expiry});
        match dice.random_range(0..8) {
            0..3 => drop(self.as_visitor(Redeem, label, redeem, dice)),
            3 => drop(self.as_visitor(KeylessRedeem, label, redeem, dice)),
            4..7 => drop(self.call(Update, label, update, dice)),
            _ => self.workload.step(dice),
        }
    }
}
