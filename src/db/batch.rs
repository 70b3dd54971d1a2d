//! Joins the questions of concurrent calls, so that they share their statements and round trips.
//!
//! There is no timer and no cache. A question waits only while the previous batch runs, and goes
//! into the next one, which starts after it was asked. So its answer is never older than its call.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use tokio::sync::{mpsc, oneshot};

use super::{Conn, Line, Pool};
use crate::domain::error::{Error, Result};

const MOST_CALLS_IN_A_BATCH: usize = 128;
/// Between tries at a row that is locked.
const SHORTEST_PAUSE: Duration = Duration::from_millis(1);
const LONGEST_PAUSE: Duration = Duration::from_millis(50);

/// A question that can be answered together with others of its kind. Its query must not fail on
/// one caller's values, nor wait for one caller's row, or that caller would harm the others.
pub trait Batched: Sized + Send + 'static {
    type Answer: Send;

    /// What it locks. Questions about one subject share a lane, so their batches never contend.
    fn subject(&self) -> impl Hash {}

    /// Answers each question, in order.
    async fn answer_all(conn: &Conn, questions: &[&Self]) -> Result<Vec<Self::Answer>>;
}

pub struct Batcher<Q: Batched> {
    /// Each runs one batch at a time.
    lanes: Arc<[mpsc::UnboundedSender<Call<Q>>]>,
}

struct Call<Q: Batched> {
    question: Q,
    reply: oneshot::Sender<Result<Q::Answer>>,
}

impl<Q: Batched> Batcher<Q> {
    /// The queries run in tasks of their own, so a caller who gives up cancels nobody's.
    pub fn start(db: &Pool, line: Line, lanes: usize) -> Self {
        let start_lane = |_| {
            let (sender, calls) = mpsc::unbounded_channel();
            tokio::task::spawn_local(run_lane(db.clone(), line, calls));
            sender
        };
        Self { lanes: (0..lanes).map(start_lane).collect() }
    }

    pub async fn ask(&self, question: Q) -> Result<Q::Answer> {
        let subject = BuildHasherDefault::<DefaultHasher>::new().hash_one(question.subject());
        let lane = self.lanes.get(subject as usize % self.lanes.len()).ok_or_else(unanswered)?;
        let (reply, answer) = oneshot::channel();
        lane.send(Call { question, reply }).map_err(|_| unanswered())?;
        answer.await.map_err(|_| unanswered())?
    }

    /// Asks until `is_busy` no longer says that a lock was in the way. The call's deadline ends it.
    pub async fn ask_until_free(
        &self,
        question: &Q,
        is_busy: fn(&Q::Answer) -> bool,
    ) -> Result<Q::Answer>
    where
        Q: Clone,
    {
        let mut pause = SHORTEST_PAUSE;
        loop {
            let answer = self.ask(question.clone()).await?;
            if !is_busy(&answer) {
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

async fn run_lane<Q: Batched>(db: Pool, line: Line, mut calls: mpsc::UnboundedReceiver<Call<Q>>) {
    while let Some(first) = calls.recv().await {
        // Lets the requests that have already arrived be read, and so join this batch.
        tokio::task::yield_now().await;
        let others = std::iter::from_fn(|| calls.try_recv().ok());
        answer(&db, line, [first].into_iter().chain(others).take(MOST_CALLS_IN_A_BATCH).collect())
            .await;
    }
}

async fn answer<Q: Batched>(db: &Pool, line: Line, calls: Vec<Call<Q>>) {
    let attempt = async |conn: &Conn| {
        // Nothing is done for a caller who has given up.
        let waiting = calls.iter().enumerate().filter(|(_, call)| !call.reply.is_closed());
        let (places, questions): (Vec<usize>, Vec<&Q>) =
            waiting.map(|(place, call)| (place, &call.question)).unzip();
        if questions.is_empty() {
            return Ok((places, Vec::new()));
        }
        Ok((places, Q::answer_all(conn, &questions).await?))
    };
    match db.run(line, attempt).await {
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

/// The place of the answer to one question. `position` counts from 1, as `WITH ORDINALITY` does.
pub fn answer_at<T>(answers: &mut [T], position: i64) -> Result<&mut T> {
    usize::try_from(position - 1)
        .ok()
        .and_then(|index| answers.get_mut(index))
        .ok_or_else(unanswered)
}

pub(super) fn unanswered() -> Error {
    anyhow!("a batch gave a question no answer").into()
}
