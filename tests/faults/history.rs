//! What the clients asked and were told, in the order of one logical clock.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    Create,
    Redeem,
    /// A redeem without an `Idempotency-Key`, which the service batches with others.
    KeylessRedeem,
    Request,
    Approve,
    Revoke,
    Check,
    /// A call that only prepares another.
    Prepare,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Yes,
    /// Kept out: `invalid`, `exhausted`, or a `check` that said no.
    No,
    /// No answer that settles it, so the call may or may not have had its effect.
    Unknown,
    Unexpected(String),
}

/// One operation, with all its retries.
#[derive(Clone, Debug)]
pub struct Call {
    pub operation: Operation,
    /// A link's label or a person's address. Neither is ever given access twice.
    pub subject: String,
    /// The `max_uses` of a `Create`.
    pub limit: usize,
    /// The pass that a redeem gave.
    pub pass: Option<String>,
    pub answer: Answer,
    /// When the attempt that got the answer began. Earlier ones can't excuse what it says.
    pub start: u64,
    pub end: u64,
    pub attempts: usize,
    pub slowest_attempt: Duration,
}

#[derive(Default)]
pub struct Recorder {
    clock: AtomicU64,
    successes: AtomicUsize,
    calls: Mutex<Vec<Call>>,
}

impl Recorder {
    pub fn tick(&self) -> u64 {
        self.clock.fetch_add(1, Ordering::SeqCst)
    }

    pub fn record(&self, call: Call) {
        self.successes.fetch_add(usize::from(call.answer == Answer::Yes), Ordering::Relaxed);
        self.calls.lock().unwrap().push(call);
    }

    pub fn successes(&self) -> usize {
        self.successes.load(Ordering::Relaxed)
    }

    pub fn into_history(self) -> Vec<Call> {
        self.calls.into_inner().unwrap()
    }
}

pub fn summary(history: &[Call]) -> String {
    let mut counts = BTreeMap::<_, [usize; 4]>::new();
    for call in history {
        let [yes, no, unknown, retried] = counts.entry(call.operation).or_default();
        *yes += usize::from(call.answer == Answer::Yes);
        *no += usize::from(call.answer == Answer::No);
        *unknown += usize::from(call.answer == Answer::Unknown);
        *retried += usize::from(call.attempts > 1);
    }
    let mut text = format!("{:14}{:>9}{:>9}{:>9}{:>9}\n", "", "yes", "no", "unknown", "retried");
    for (operation, [yes, no, unknown, retried]) in counts {
        let name = format!("{operation:?}");
        writeln!(text, "{name:14}{yes:9}{no:9}{unknown:9}{retried:9}").unwrap();
    }
    let slowest = history.iter().map(|call| call.slowest_attempt).max().unwrap_or_default();
    writeln!(text, "{} calls; the slowest answer took {slowest:.2?}", history.len()).unwrap();
    text
}
