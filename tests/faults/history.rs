//! What the clients asked and were told, in the order of one logical clock.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use crate::owner::Owner;

/// Starts the labels and addresses of the large owner's heavy work. Their rows are seeded, or go
/// with their Genie, so only the answers about them are judged.
pub const BULK: &str = "bulk-";
/// Starts the names of the Genies that have these daily limits, and the addresses of their visitors.
pub const METERED: &str = "metered-";
pub const VISITOR_LIMIT: usize = 8;
pub const TOTAL_LIMIT: usize = 24;

pub fn metered_subject(genie: &str, address: &str) -> String {
    format!("{genie}/{address}")
}

pub fn genie_of(metered_subject: &str) -> &str {
    metered_subject.split_once('/').map_or(metered_subject, |(genie, _)| genie)
}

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
    Spend,
    /// A spend without an `Idempotency-Key`, which the service batches with others.
    KeylessSpend,
    /// Moves a link's expiry, from one far future to another.
    Update,
    /// Invites an address whose access has lapsed.
    Renew,
    InviteMany,
    DeleteGenie,
    /// A call that only prepares another.
    Prepare,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Yes,
    /// Kept out: `invalid`, `exhausted`, or a `check` or `spend` that said no.
    No,
    /// No answer that settles it, so the call may or may not have had its effect.
    Unknown,
    Unexpected(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pass {
    pub genie: String,
    pub secret: String,
}

/// An attempt that settled nothing.
#[derive(Clone, Debug)]
pub struct Failure {
    /// 429 or 500, or none if no answer came.
    pub status: Option<u16>,
    pub ticks: Range<u64>,
}

/// One operation, with all its retries.
#[derive(Clone, Debug)]
pub struct Call {
    /// Whose Genie it is about, whoever calls.
    pub owner: Owner,
    pub operation: Operation,
    /// A link's label or a person's address. Neither is ever given access twice.
    /// Or a metered Genie's name, alone or with a visitor's address.
    pub subject: String,
    /// The `max_uses` of a `Create`.
    pub limit: usize,
    /// The `amount` of a spend.
    pub amount: usize,
    /// The pass that a redeem gave, or that a check let in.
    pub pass: Option<Pass>,
    pub answer: Answer,
    /// When the attempt that got the answer began. Earlier ones can't excuse what it says.
    pub start: u64,
    pub end: u64,
    pub attempts: usize,
    pub failures: Vec<Failure>,
    pub slowest_attempt: Duration,
}

impl Call {
    pub fn is_bulk(&self) -> bool {
        self.subject.starts_with(BULK)
    }

    pub fn is_metered(&self) -> bool {
        self.subject.starts_with(METERED)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    Everyone,
    LargeOwner,
}

/// One fault, on the same clock as the calls.
pub struct Spell {
    pub name: String,
    pub reach: Reach,
    /// For `Everyone`, the widest span in which it may be felt. For `LargeOwner`, a span in which
    /// the lock was surely held.
    pub ticks: Range<u64>,
}

#[derive(Default)]
pub struct Recorder {
    clock: AtomicU64,
    successes: AtomicUsize,
    spends: AtomicUsize,
    calls: Mutex<Vec<Call>>,
}

impl Recorder {
    pub fn tick(&self) -> u64 {
        self.clock.fetch_add(1, Ordering::SeqCst)
    }

    pub fn record(&self, call: Call) {
        let counts = call.answer == Answer::Yes && call.owner != Owner::Large;
        self.successes.fetch_add(usize::from(counts && !call.is_metered()), Ordering::Relaxed);
        self.spends.fetch_add(usize::from(counts && call.amount > 0), Ordering::Relaxed);
        self.calls.lock().unwrap().push(call);
    }

    /// How many of the ordinary owners' calls succeeded, metered Genies aside.
    pub fn successes(&self) -> usize {
        self.successes.load(Ordering::Relaxed)
    }

    /// How many of the ordinary owners' spends were allowed.
    pub fn spends(&self) -> usize {
        self.spends.load(Ordering::Relaxed)
    }

    pub fn into_history(self) -> Vec<Call> {
        self.calls.into_inner().unwrap()
    }
}

pub fn summary(history: &[Call]) -> String {
    let (large, ordinary): (Vec<_>, Vec<_>) =
        history.iter().partition(|call| call.owner == Owner::Large);
    table("ORDINARY", &ordinary) + &table("LARGE", &large)
}

fn table(title: &str, history: &[&Call]) -> String {
    let mut counts = BTreeMap::<_, [usize; 4]>::new();
    for call in history {
        let [yes, no, unknown, retried] = counts.entry(call.operation).or_default();
        *yes += usize::from(call.answer == Answer::Yes);
        *no += usize::from(call.answer == Answer::No);
        *unknown += usize::from(call.answer == Answer::Unknown);
        *retried += usize::from(call.attempts > 1);
    }
    let mut text = format!("{title:14}{:>9}{:>9}{:>9}{:>9}\n", "yes", "no", "unknown", "retried");
    for (operation, [yes, no, unknown, retried]) in counts {
        let name = format!("{operation:?}");
        writeln!(text, "{name:14}{yes:9}{no:9}{unknown:9}{retried:9}").unwrap();
    }
    let slowest = history.iter().map(|call| call.slowest_attempt).max().unwrap_or_default();
    writeln!(text, "{} calls; the slowest answer took {slowest:.2?}", history.len()).unwrap();
    text
}
