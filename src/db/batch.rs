//! Batches the database lookups of concurrent API calls into shared SQL statements.
//!
//! There is no timer and no cache. A lookup waits only while the previous batch runs, and goes into
//! the next one. So its result is never older than the API call that asked for it.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use tokio::sync::{mpsc, oneshot};

use super::{Conn, Pool, Queue};
use crate::domain::error::{Error, Result};

const MOST_CALLS_IN_A_BATCH: usize = 128;
/// A batch waits for at most this many rounds of reading HTTP requests, however many keep arriving.
const MOST_YIELDS: usize = 4;
/// The first pause before retrying a query that a lock blocked. Each further pause is twice as
/// long, up to `LONGEST_PAUSE`.
const SHORTEST_PAUSE: Duration = Duration::from_millis(1);
const LONGEST_PAUSE: Duration = Duration::from_millis(50);

/// A database request that can share one query with other requests of its type. The shared query
/// must not fail because of one request's values, nor wait for a lock on one request's row, because
/// every other request in the batch would then fail or wait too.
pub trait Batched: Sized + Send + 'static {
    type Answer: Send;

    /// Identifies the rows that this database request locks. Requests that return equal values go
    /// to the same worker task, so they never contend for the lock.
    fn subject(&self) -> impl Hash {}

    /// Runs a batch of database requests, and returns one result for each, in the same order.
    async fn answer_all(conn: &Conn, questions: &[&Self]) -> Result<Vec<Self::Answer>>;

    /// Runs this database request by itself on `conn`, instead of batching it with others.
    async fn answer_alone(&self, conn: &Conn) -> Result<Self::Answer> {
        Self::answer_all(conn, &[self]).await?.pop().ok_or_else(unanswered)
    }
}

pub struct Batcher<Q: Batched> {
    /// The channel to each worker task. A worker runs one batch of database requests at a time.
    lanes: Arc<[mpsc::UnboundedSender<Waiter<Q>>]>,
}

struct Waiter<Q: Batched> {
    question: Q,
    reply: oneshot::Sender<Result<Q::Answer>>,
}

impl<Q: Batched> Batcher<Q> {
    /// Starts `lanes` worker tasks that run the batched queries. A query runs in a worker and not
    /// in a caller's task, so that a caller who stops waiting doesn't cancel it for the others.
    pub fn start(db: &Pool, queue: Queue, lanes: usize) -> Self {
        let start_lane = |_| {
            let (sender, calls) = mpsc::unbounded_channel();
            tokio::task::spawn_local(run_lane(db.clone(), queue, calls));
            sender
        };
        Self { lanes: (0..lanes).map(start_lane).collect() }
    }

    pub async fn ask(&self, question: Q) -> Result<Q::Answer> {
        let subject = BuildHasherDefault::<DefaultHasher>::new().hash_one(question.subject());
        let lane = self.lanes.get(subject as usize % self.lanes.len()).ok_or_else(unanswered)?;
        let (reply, answer) = oneshot::channel();
        lane.send(Waiter { question, reply }).map_err(|_| unanswered())?;
        answer.await.map_err(|_| unanswered())?
    }

    /// Submits the database request `question` again while its result is `None`, which means that
    /// another transaction held a needed lock. Only the API call's deadline ends the attempts.
    pub async fn ask_until_free<T>(&self, question: &Q) -> Result<T>
    where
        Q: Clone + Batched<Answer = Option<T>>,
    {
        let mut pause = SHORTEST_PAUSE;
        loop {
            if let Some(answer) = self.ask(question.clone()).await? {
                return Ok(answer);
            }
            tokio::time::sleep(pause).await;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }
}

impl<Q: Batched> Clone for Batcher<Q> {
    fn clone(&self) -> Self {
        Self { lanes: self.lanes.clone() }
    }
}

async fn run_lane<Q: Batched>(
    db: Pool,
    queue: Queue,
    mut calls: mpsc::UnboundedReceiver<Waiter<Q>>,
) {
    let mut is_busy = false;
    while let Some(first) = calls.recv().await {
        // A batch starts at once if the previous one had only one or two lookups: a single API call
        // can make that many, so probably no other HTTP request is waiting to join it.
        if is_busy {
            gather(&calls).await;
        }
        let others = std::iter::from_fn(|| calls.try_recv().ok());
        let batch: Vec<_> = [first].into_iter().chain(others).take(MOST_CALLS_IN_A_BATCH).collect();
        is_busy = batch.len() > 2;
        answer(&db, queue, batch).await;
    }
}

/// Lets HTTP requests that have already arrived add their lookups to the next batch. More requests
/// may arrive while those are read, so it yields again if the batch has grown and isn't full.
async fn gather<T>(calls: &mpsc::UnboundedReceiver<T>) {
    for _ in 0..MOST_YIELDS {
        let before = calls.len();
        tokio::task::yield_now().await;
        if calls.len() == before || calls.len() >= MOST_CALLS_IN_A_BATCH {
            return;
        }
    }
}

async fn answer<Q: Batched>(db: &Pool, queue: Queue, calls: Vec<Waiter<Q>>) {
    let attempt = async |conn: &Conn| {
        // The database requests of callers who have stopped waiting are left out, and never run.
        let waiting = calls.iter().enumerate().filter(|(_, call)| !call.reply.is_closed());
        let (places, questions): (Vec<usize>, Vec<&Q>) =
            waiting.map(|(place, call)| (place, &call.question)).unzip();
        if questions.is_empty() {
            return Ok((places, Vec::new()));
        }
        Ok((places, Q::answer_all(conn, &questions).await?))
    };
    match db.run(queue, attempt).await {
        Ok((places, answers)) => {
            let asked = calls.into_iter().enumerate();
            let asked = asked.filter(|(place, _)| places.binary_search(place).is_ok());
            for ((_, call), answer) in asked.zip(answers) {
                call.reply.send(Ok(answer)).ok();
            }
        }
        Err(error) => calls.into_iter().for_each(|call| drop(call.reply.send(Err(error.clone())))),
    }
}

/// Returns the result slot of the request at `position` in a batch. Positions start at 1, because
/// the batch's SQL query numbers its requests with `WITH ORDINALITY`.
pub fn answer_at<T>(answers: &mut [T], position: i64) -> Option<&mut T> {
    answers.get_mut(usize::try_from(position - 1).ok()?)
}

pub fn unanswered() -> Error {
    anyhow!("a batch gave a question no answer").into()
}
