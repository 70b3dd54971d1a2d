//! Holds the links and people that concurrent test clients share, so that their calls contend.

use std::sync::Mutex;

use rand::RngExt;
use rand::rngs::StdRng;

use crate::support::Value;

/// The label or address of a link or person, and the body of a call about them.
type Target = (String, Value);

#[derive(Default)]
pub struct Targets(Mutex<Vec<Target>>);

impl Targets {
    /// Calls go to only this many of the newest links and people, so that the calls race with each
    /// other for use limits and against revocations.
    const RECENT: usize = 6;

    pub fn add(&self, subject: &str, body: Value) {
        self.0.lock().unwrap().push((subject.to_owned(), body));
    }

    pub fn pick(&self, dice: &mut StdRng) -> Option<Target> {
        let age = dice.random_range(0..Self::RECENT);
        self.0.lock().unwrap().iter().nth_back(age).cloned()
    }

    pub fn take(&self, dice: &mut StdRng) -> Option<Target> {
        let (age, mut targets) = (dice.random_range(1..Self::RECENT), self.0.lock().unwrap());
        let index = targets.len().checked_sub(age)?;
        Some(targets.remove(index))
    }
}
