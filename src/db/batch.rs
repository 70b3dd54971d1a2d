//! Joins the questions of concurrent calls into one round trip, with one query for each kind.
//!
//! There is no timer and no cache. A question waits only while the previous batch runs, and goes
//! into the next one, which starts after it was asked. So its answer is never older than its call.

use std::any::Any;
use std::cell::RefCell;
use std::time::Duration;

use anyhow::anyhow;
use futures_util::FutureExt;
use futures_util::future::{LocalBoxFuture, join_all};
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

    /// Whether its query must see all that the batch's other queries saw.
    const GOES_LAST: bool = false;

    /// Answers each question, in order.
    async fn answer_all(conn: &Conn, questions: &[&Self]) -> Result<Vec<Self::Answer>>;
}

#[derive(Clone)]
pub struct Batcher(mpsc::UnboundedSender<Box<dyn Group>>);

impl Batcher {
    /// The queries run in a task of their own, so a caller who gives up cancels nobody's.
    pub fn start(db: &Pool, line: Line) -> Self {
        let (sender, mut calls) = mpsc::unbounded_channel();
        let db = db.clone();
        tokio::task::spawn_local(async move {
            while let Some(first) = calls.recv().await {
                // Lets the requests that have already arrived be read, and so join this batch.
                tokio::task::yield_now().await;
                let others = std::iter::from_fn(|| calls.try_recv().ok());
                let batch = [first].into_iter().chain(others).take(MOST_CALLS_IN_A_BATCH);
                answer(&db, line, by_kind(batch)).await;
            }
        });
        Self(sender)
    }

    pub async fn ask<Q: Batched>(&self, question: Q) -> Result<Q::Answer> {
        self.ask_all(vec![question]).await?.pop().ok_or_else(unanswered)
    }

    /// Asks until `is_busy` no longer says that a lock was in the way. The call's deadline ends it.
    pub async fn ask_until_free<Q: Batched + Clone>(
        &self,
        question: &Q,
        is_busy: fn(&Q::Answer) -> bool,
    ) -> Result<Q::Answer> {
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

    /// These go into one query together.
    pub async fn ask_all<Q: Batched>(&self, questions: Vec<Q>) -> Result<Vec<Q::Answer>> {
        let (reply, answers) = oneshot::channel();
        self.0.send(Box::new(vec![Call { questions, reply }])).map_err(|_| unanswered())?;
        answers.await.map_err(|_| unanswered())?
    }
}

fn by_kind(calls: impl Iterator<Item = Box<dyn Group>>) -> Vec<Box<dyn Group>> {
    let mut groups: Vec<Box<dyn Group>> = Vec::new();
    for mut call in calls {
        if !groups.iter_mut().any(|group| group.absorb(&mut *call)) {
            groups.push(call);
        }
    }
    groups.sort_by_key(|group| group.goes_last());
    groups
}

async fn answer(db: &Pool, line: Line, groups: Vec<Box<dyn Group>>) {
    // An attempt takes the groups out, and puts them back for the next if it fails.
    let unanswered = RefCell::new(groups);
    let attempt = async |conn: &Conn| {
        let mut groups = unanswered.take();
        let outcomes = join_all(groups.iter_mut().map(|group| group.answer(conn))).await;
        unanswered.replace(groups);
        outcomes.into_iter().collect::<Result<()>>()
    };
    if let Err(error) = db.run(line, attempt).await {
        unanswered.take().iter_mut().for_each(|group| group.fail(&error));
    }
}

struct Call<Q: Batched> {
    questions: Vec<Q>,
    reply: oneshot::Sender<Result<Vec<Q::Answer>>>,
}

/// The calls that are waiting with one kind of question.
trait Group: Any + Send {
    /// Takes over the other's calls if they are of the same kind, and says whether they were.
    fn absorb(&mut self, other: &mut dyn Group) -> bool;
    fn answer<'a>(&'a mut self, conn: &'a Conn) -> LocalBoxFuture<'a, Result<()>>;
    fn fail(&mut self, error: &Error);
    fn goes_last(&self) -> bool;
}

impl<Q: Batched> Group for Vec<Call<Q>> {
    fn absorb(&mut self, other: &mut dyn Group) -> bool {
        (other as &mut dyn Any).downcast_mut::<Self>().map(|other| self.append(other)).is_some()
    }

    fn answer<'a>(&'a mut self, conn: &'a Conn) -> LocalBoxFuture<'a, Result<()>> {
        async move {
            // Nothing is done for a caller who has given up.
            self.retain(|call| !call.reply.is_closed());
            if self.is_empty() {
                return Ok(());
            }
            let questions: Vec<&Q> = self.iter().flat_map(|call| &call.questions).collect();
            let mut answers = Q::answer_all(conn, &questions).await?.into_iter();
            for Call { questions, reply } in self.drain(..) {
                reply.send(Ok(answers.by_ref().take(questions.len()).collect())).ok();
            }
            Ok(())
        }
        .boxed_local()
    }

    fn goes_last(&self) -> bool {
        Q::GOES_LAST
    }

    fn fail(&mut self, error: &Error) {
        for call in self.drain(..) {
            call.reply.send(Err(error.clone())).ok();
        }
    }
}

/// The place of the answer to one question. `position` counts from 1, as `WITH ORDINALITY` does.
pub fn answer_at<T>(answers: &mut [T], position: i64) -> Result<&mut T> {
    usize::try_from(position - 1)
        .ok()
        .and_then(|index| answers.get_mut(index))
        .ok_or_else(unanswered)
}

fn unanswered() -> Error {
    anyhow!("the database did not answer in time").into()
}
