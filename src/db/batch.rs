//! Joins the look-ups of concurrent calls into one query. This is the whole of the fast path.
//!
//! There is no timer and no cache. A question waits only while the previous query runs, and goes
//! into the next one, which starts after it was asked. So its answer is never older than its call.

use anyhow::anyhow;
use tokio::sync::{mpsc, oneshot};

use super::{Conn, Pool};
use crate::domain::error::{Error, Result};

const MOST_CALLS_IN_A_BATCH: usize = 128;

/// A question that can be answered together with others of its kind. It must be made of values
/// that can't fail a query, or one caller's input would fail the others.
pub trait Batched: Sized + 'static {
    type Answer;

    /// Answers each question, in order.
    async fn answer_all(conn: &mut Conn, questions: &[Self]) -> Result<Vec<Self::Answer>>;
}

pub struct Batcher<Q: Batched>(mpsc::UnboundedSender<Call<Q>>);

struct Call<Q: Batched> {
    questions: Vec<Q>,
    reply: oneshot::Sender<Result<Vec<Q::Answer>>>,
}

impl<Q: Batched> Batcher<Q> {
    /// The queries run in a task of their own, so a caller who hangs up cancels nobody's.
    pub fn start(db: &Pool) -> Self {
        let (sender, mut calls) = mpsc::unbounded_channel();
        let db = db.clone();
        tokio::task::spawn_local(async move {
            while let Some(first) = calls.recv().await {
                // Lets the requests that have already arrived be read, and so join this batch.
                tokio::task::yield_now().await;
                let others = std::iter::from_fn(|| calls.try_recv().ok());
                answer(&db, [first].into_iter().chain(others).take(MOST_CALLS_IN_A_BATCH)).await;
            }
        });
        Self(sender)
    }

    pub async fn ask(&self, question: Q) -> Result<Q::Answer> {
        self.ask_all(vec![question]).await?.pop().ok_or_else(unanswered)
    }

    /// These go into one query together.
    pub async fn ask_all(&self, questions: Vec<Q>) -> Result<Vec<Q::Answer>> {
        let (reply, answers) = oneshot::channel();
        self.0.send(Call { questions, reply }).map_err(|_| unanswered())?;
        answers.await.map_err(|_| unanswered())?
    }
}

async fn answer<Q: Batched>(db: &Pool, calls: impl Iterator<Item = Call<Q>>) {
    let (mut questions, mut waiting) = (Vec::new(), Vec::new());
    for call in calls.filter(|call| !call.reply.is_closed()) {
        waiting.push((call.questions.len(), call.reply));
        questions.extend(call.questions);
    }
    if waiting.is_empty() {
        return;
    }
    let mut answers =
        db.with(async |conn| Q::answer_all(conn, &questions).await).await.map(Vec::into_iter);
    for (count, reply) in waiting {
        let theirs = match &mut answers {
            Ok(answers) => Ok(answers.take(count).collect()),
            Err(error) => Err(error.clone()),
        };
        reply.send(theirs).ok();
    }
}

/// The place of the answer to one question. `position` counts from 1, as `WITH ORDINALITY` does.
pub fn slot<T>(answers: &mut [T], position: i64) -> Result<&mut T> {
    usize::try_from(position - 1)
        .ok()
        .and_then(|index| answers.get_mut(index))
        .ok_or_else(unanswered)
}

fn unanswered() -> Error {
    anyhow!("a batched question was not answered").into()
}
