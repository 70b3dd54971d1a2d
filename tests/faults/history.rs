//! Records the clients' calls and their answers, ordered by one logical clock.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::{Range, RangeInclusive};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use crate::calendar::{Calendar, Day};
use crate::owner::Owner;

/// The labels and email addresses in the large owner's bulk workload have this prefix. Their rows
/// are seeded by SQL or deleted with their Genie, so the checker judges only the API's responses
/// about them, and not the stored rows.
pub const BULK: &str = "bulk-";
/// The prefix of the names of Genies that have daily limits, and of their visitors' addresses.
pub const METERED: &str = "metered-";
/// The name of the metered Genie that the guards serve.
pub const GUARDED: &str = "metered-guarded";

pub fn metered_subject(genie: &str, address: &str) -> String {
    format!("{genie}/{address}")
}

pub fn genie_of(metered_subject: &str) -> &str {
    metered_subject.split_once('/').map_or(metered_subject, |(genie, _)| genie)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    Create,
    /// The first `import` of a link. Its repeats, which must have no effect, count as `Prepare`.
    Import,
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
    /// A spend with `hold: true`.
    Hold,
    KeylessHold,
    Settle,
    /// A settle without an `Idempotency-Key`. It is retried all the same, as it needs no key.
    KeylessSettle,
    /// An `update` that moves a link's expiry from one far-off time to another.
    Update,
    /// An `invite` of an address whose earlier access has expired.
    Renew,
    InviteMany,
    DeleteGenie,
    /// A call to the model through a guard, which holds and settles its tokens.
    Chat,
    StreamedChat,
    /// A request through a guard that costs nothing, so that only the verdict can stop it.
    GetModel,
    /// A call that only sets up the data for another call.
    Prepare,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Yes,
    /// The visitor was denied: `redeem` answered `invalid` or `exhausted`, or `check` or `spend`
    /// didn't allow them. For a `settle`, the hold was already settled at another amount.
    No,
    /// The client never got a definite answer, so the call may or may not have had its effect.
    Unknown,
    Unexpected(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pass {
    pub genie: String,
    pub secret: String,
}

/// One attempt at a call that got no definite answer.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The attempt's HTTP status, which is 429 or 500, or `None` if no response came.
    pub status: Option<u16>,
    pub ticks: Range<u64>,
}

/// One call by a client, including all of its retries.
#[derive(Clone, Debug)]
pub struct Call {
    /// The owner of the Genie that the call is about, even if a visitor made the call.
    pub owner: Owner,
    pub operation: Operation,
    /// The link or person that the call is about, as the link's label or the person's email
    /// address. Neither is ever granted access twice. For a Genie with daily limits, this is the
    /// Genie's name, followed by the visitor's address if there is a visitor.
    pub subject: String,
    /// The link's `max_uses`, if the operation is `Create` or `Import`.
    pub limit: usize,
    /// The `amount` that was asked for, if the operation is a spend, a hold or a settle.
    pub amount: i64,
    /// The id of the hold that the call made or tried to settle.
    pub hold: Option<String>,
    /// The `reason` for which a spend, a hold or a request to a guard was refused.
    pub reason: Option<String>,
    /// The days on which the call may have had its effect. They have no end if it got no answer.
    pub days: RangeInclusive<Day>,
    /// The pass (access token) that a `redeem` call returned, or that a `check` call allowed.
    pub pass: Option<Pass>,
    /// Whether the call went to the one of the two guards that the faults kill.
    pub is_at_killed_guard: bool,
    pub answer: Answer,
    /// The logical time at which the call's final attempt began. The answer must reflect every
    /// write that finished before then, even if an earlier attempt began sooner.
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

/// The period of one injected fault, on the same logical clock as the calls.
pub struct Spell {
    pub name: String,
    pub reach: Reach,
    /// The span of logical time in which the fault applied. For a fault that affects `Everyone`,
    /// this is the widest span in which it may be felt. For a `LargeOwner` fault, this is a span in
    /// which the row lock was certainly held.
    pub ticks: Range<u64>,
}

pub struct Recorder {
    pub calendar: Calendar,
    clock: AtomicU64,
    successes: AtomicUsize,
    spends: AtomicUsize,
    calls: Mutex<Vec<Call>>,
}

impl Recorder {
    pub fn new(calendar: Calendar) -> Self {
        let (clock, successes, spends, calls) = Default::default();
        Self { calendar, clock, successes, spends, calls }
    }

    pub fn tick(&self) -> u64 {
        self.clock.fetch_add(1, Ordering::SeqCst)
    }

    pub fn record(&self, call: Call) {
        let counts = call.answer == Answer::Yes && call.owner != Owner::Large;
        self.successes.fetch_add(usize::from(counts && !call.is_metered()), Ordering::Relaxed);
        let is_spend = matches!(call.operation, Operation::Spend | Operation::KeylessSpend);
        self.spends.fetch_add(usize::from(counts && is_spend), Ordering::Relaxed);
        self.calls.lock().unwrap().push(call);
    }

    /// Counts the ordinary owners' successful calls, except those about Genies with daily limits.
    pub fn successes(&self) -> usize {
        self.successes.load(Ordering::Relaxed)
    }

    /// Counts the ordinary owners' spends that were allowed.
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
