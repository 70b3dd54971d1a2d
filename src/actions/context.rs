//! A `Context` gives an API call's handler the caller, shared services and database helpers.

use std::pin::pin;

use futures_util::future::{Either, select};
use futures_util::try_join;
use serde::Serialize;

use super::idempotency::{self, KeyHeader};
use super::reply::{Answer, Reply, Written};
use crate::db::batch::{Batched, Batcher};
use crate::db::{Conn, Queue};
use crate::domain::caller::{Actor, Caller};
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::paging::{Cursor, Paging};
use crate::services::Services;
use crate::store::idempotency::{FirstSuccess, IdempotencyKey};
use crate::store::listing::{Listing, Page};
use crate::store::ownership::Target;
use crate::store::pages::PageOf;
use crate::store::rosters::{self, Locked, People};
use crate::store::{self, Tx};

/// The options of an API call, other than its JSON parameters and the caller's credential.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub idempotency_key: Option<&'a str>,
    /// Reading resumes at this cursor, when a long list is read from the database in chunks.
    pub chunk: Option<Cursor>,
}

pub struct Context<'a> {
    pub services: &'a Services,
    pub caller: &'a Caller,
    pub(super) key_header: Option<KeyHeader<'a>>,
    /// The queue in which the API call waits for a database connection, if not the default one.
    queue: Option<Queue>,
    chunk: Option<Cursor>,
}

impl<'a> Context<'a> {
    pub fn new(
        services: &'a Services,
        caller: &'a Caller,
        queue: Option<Queue>,
        Options { idempotency_key, chunk }: Options<'a>,
        action: &impl Serialize,
    ) -> Result<Self> {
        let key_header = idempotency_key.map(|key| KeyHeader::new(key, action)).transpose()?;
        Ok(Self { services, caller, key_header, queue, chunk })
    }

    pub fn actor(&self) -> Result<&Actor> {
        self.caller.actor()
    }

    pub fn listing<'c>(&'c self, conn: &'c Conn, paging: Paging) -> Result<Listing<'c>> {
        Ok(Listing { conn, actor: self.actor()?, paging: paging.in_chunk(self.chunk) })
    }

    pub async fn read<T>(&self, work: impl AsyncFn(&Conn) -> Result<T>) -> Result<T> {
        self.services.db.run(self.queue_for_reads(), work).await
    }

    /// Reads one page of a Genie's rows. A short page shares a database query with concurrent API
    /// calls. A long page gets its own query, so that it doesn't delay them.
    pub async fn read_page<Row>(
        &self,
        batcher: &Batcher<PageOf<Row>>,
        genie: GenieId,
        paging: Paging,
    ) -> Result<Page<Row>>
    where
        PageOf<Row>: Batched<Answer = Result<Page<Row>>>,
    {
        let page = PageOf::new(self.actor()?, genie, paging.in_chunk(self.chunk));
        match paging.is_short() {
            true => self.services.db.in_queue(self.queue_for_reads(), batcher.ask(page)).await?,
            false => self.read(async |conn| page.answer_alone(conn).await).await?,
        }
    }

    /// An API caller's reads and writes queue separately, so no read waits behind a blocked write.
    fn queue_for_reads(&self) -> Queue {
        self.queue.or(self.caller.id().map(|id| Queue::of(("reads", id)))).unwrap_or(Queue::None)
    }

    /// Locks and loads the access that `people` have to the Genie that `target` belongs to, lets
    /// `decide` (which may run more than once) edit it, and stores the result. Concurrent API calls
    /// share a transaction, unless the edit may be slow or has an `Idempotency-Key`.
    pub async fn edit<A: Answer>(
        &self,
        target: Target,
        people: People<'_>,
        decide: impl Fn(&mut Locked) -> Result<A>,
    ) -> Result<Written<A>> {
        let (Services { db, edits, keyring, .. }, actor) = (self.services, self.actor()?);
        if self.key_header.is_none() && people.emails.len() <= 1 && !people.with_admissions {
            let in_batch = edits.edit(keyring, (actor, target, people), &decide);
            // An owner's edits join batches one at a time. Two of them in different threads' batches
            // could need the same lock, and every edit of the batch that waited would start again.
            let in_turn = db.in_queue(Queue::serial(actor.id), in_batch);
            if let Some(answer) = db.in_queue(Queue::of(actor.id), in_turn).await? {
                return answer.into_written();
            }
        }
        let alone = async |tx: &mut Tx<'_>| {
            let mut locked = rosters::lock(tx, actor, target, people).await?;
            let answer = decide(&mut locked)?;
            tx.store(locked.roster.changes).and(Ok(answer))
        };
        self.write(alone).await
    }

    /// Runs `work` in a transaction, unless the API call repeats an earlier `Idempotency-Key`.
    /// `work` may run more than once, so it must have no effect outside its transaction.
    pub async fn write<A: Answer>(
        &self,
        work: impl AsyncFn(&mut Tx<'_>) -> Result<A>,
    ) -> Result<Written<A>> {
        let key = self.key_header.as_ref().map(|header| header.scoped_to(self.caller, None, None));
        self.write_once(key.transpose()?.flatten().as_ref(), work, async |_, first| Ok(first)).await
    }

    /// Runs `work` in a transaction, unless an API call with the same idempotency `key` succeeded
    /// earlier. Then `replay` gets that call's stored response, and returns a response or an error.
    pub async fn write_once<A: Answer>(
        &self,
        key: Option<&IdempotencyKey>,
        work: impl AsyncFn(&mut Tx<'_>) -> Result<A>,
        replay: impl AsyncFn(&Conn, Reply) -> Result<Reply>,
    ) -> Result<Written<A>> {
        let keyring = &self.services.keyring;
        let transaction = async |conn: &Conn| {
            let mut tx = Tx::new(conn, keyring, self.caller.id());
            // `work` starts before the idempotency key's lookup ends, so both share a round trip.
            let attempt = match select(pin!(begin(conn, key)), pin!(work(&mut tx))).await {
                Either::Left((first, work)) => match first? {
                    Some(first) => Attempt::Repeat(first),
                    None => Attempt::New(work.await),
                },
                Either::Right((answer, first)) => {
                    first.await?.map_or(Attempt::New(answer), Attempt::Repeat)
                }
            };
            let reply = match attempt {
                Attempt::Repeat((key, first)) => {
                    let first = idempotency::first_reply(first, key, keyring)?;
                    let confirm = store::idempotency::confirm(conn, key);
                    return Ok(try_join!(conn.roll_back(), confirm, replay(conn, first))?.2);
                }
                Attempt::New(Err(refusal @ Error::Refused(_))) if tx.commits_if_refused => {
                    return tx.commit().await.and(Err(refusal));
                }
                Attempt::New(answer) => answer?.into_reply()?,
            };
            if let Some(key) = key {
                store::idempotency::remember(&mut tx, key, reply.status, &reply.json)?;
            }
            tx.commit().await.and(Ok(reply))
        };
        let queue = self.queue.or(self.caller.id().map(Queue::of)).unwrap_or(Queue::None);
        self.services.db.run(queue, transaction).await.map(Written::new)
    }
}

enum Attempt<'a, A> {
    New(Result<A>),
    Repeat((&'a IdempotencyKey, FirstSuccess)),
}

/// Begins a transaction, and finds the stored result of any API call with this idempotency key.
async fn begin<'a>(
    conn: &Conn,
    key: Option<&'a IdempotencyKey>,
) -> Result<Option<(&'a IdempotencyKey, FirstSuccess)>> {
    let Some(key) = key else { return conn.begin().await.and(Ok(None)) };
    Ok(try_join!(conn.begin(), store::idempotency::lock(conn, key))?.1.map(|first| (key, first)))
}
