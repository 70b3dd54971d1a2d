//! What an action is given to work with, and the ways in which it reaches the database.

use std::marker::PhantomData;

use futures_util::future::{OptionFuture, try_join};
use futures_util::try_join;
use serde::Serialize;
use uuid::Uuid;

use super::idempotency::{self, IdempotencyKey};
use super::reply::{Answer, Reply, Written};
use crate::db::lookup::Lookup;
use crate::db::{Conn, Line};
use crate::domain::caller::{Actor, Caller};
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::paging::Paging;
use crate::domain::secret::Secret;
use crate::services::Services;
use crate::store::idempotency::{Record, Repeatable};
use crate::store::listing::{Listing, Page};
use crate::store::pages::PageOf;
use crate::store::{self, Tx};

pub struct Context<'a> {
    pub services: &'a Services,
    pub caller: &'a Caller,
    idempotency_key: Option<IdempotencyKey<'a>>,
}

/// Why a transaction's work need not go on.
enum Stop<'a> {
    IsRepeat(&'a Repeatable, Box<Record>),
    /// The transaction couldn't be opened.
    Failed(Error),
}

impl<'a> Context<'a> {
    pub fn new(
        services: &'a Services,
        caller: &'a Caller,
        idempotency_key: Option<&'a str>,
        action: &impl Serialize,
    ) -> Result<Self> {
        let key = idempotency_key.map(|key| IdempotencyKey::new(key, action));
        Ok(Self { services, caller, idempotency_key: key.transpose()? })
    }

    pub fn actor(&self) -> Result<&Actor> {
        self.caller.actor()
    }

    pub async fn read<T>(&self, work: impl AsyncFn(&Conn) -> Result<T>) -> Result<T> {
        self.services.db.run(self.line_for_reads(), work).await
    }

    fn line_for_reads(&self) -> Line {
        self.caller.id().map_or(Line::None, |id| Line::of(("reads", id)))
    }

    pub async fn list<T>(
        &self,
        paging: Paging,
        work: impl AsyncFn(Listing<'_>) -> Result<T>,
    ) -> Result<T> {
        let actor = self.actor()?;
        self.read(async |conn| work(Listing { conn, actor, paging }).await).await
    }

    /// The same for a listing with no filter, whose short pages are batched.
    pub async fn page<Row>(&self, genie: GenieId, paging: Paging) -> Result<Page<Row>>
    where
        PageOf<Row>: Lookup<Answer = Vec<(i64, Row)>>,
    {
        let actor = self.actor()?;
        let page = PageOf::new(actor, genie, paging);
        if paging.is_short() {
            let Services { db, pages, .. } = self.services;
            return db.in_line(self.line_for_reads(), page.in_batch(pages, actor)).await;
        }
        self.read(async |conn| page.alone(conn, actor).await).await
    }

    /// Runs `work` in a transaction, in its caller's line, unless the call is a repeat.
    pub async fn write<A: Answer>(
        &self,
        work: impl AsyncFn(&mut Tx<'_>) -> Result<A>,
    ) -> Result<Written<A>> {
        let line = self.caller.id().map_or(Line::None, Line::of);
        self.write_in(line, work).await
    }

    /// `work` may run more than once, so it must have no effect outside its transaction.
    pub async fn write_in<A: Answer>(
        &self,
        line: Line,
        work: impl AsyncFn(&mut Tx<'_>) -> Result<A>,
    ) -> Result<Written<A>> {
        self.write_once(line, self.repeatable(None, None)?.as_ref(), work, async |_, _| Ok(()))
            .await
    }

    /// A repeat gets the first reply again, unless `may_repeat` refuses that.
    pub async fn write_once<A: Answer>(
        &self,
        line: Line,
        repeatable: Option<&Repeatable>,
        work: impl AsyncFn(&mut Tx<'_>) -> Result<A>,
        may_repeat: impl AsyncFn(&Conn, &Reply) -> Result<()>,
    ) -> Result<Written<A>> {
        let keyring = &self.services.keyring;
        let attempt = async |conn: &Conn| {
            let mut tx = Tx::new(conn, keyring, self.caller.id());
            // The work starts at once, so that its first loads share this round trip.
            let outcome = try_join(open(conn, repeatable), async { Ok(work(&mut tx).await) }).await;
            let reply = match outcome {
                Ok(((), answer)) => {
                    let reply = answer?.into_reply()?;
                    if let Some(call) = repeatable {
                        store::idempotency::remember(&mut tx, call, reply.status, &reply.json)?;
                    }
                    tx.commit().await?;
                    reply
                }
                Err(Stop::IsRepeat(call, record)) => {
                    let reply = idempotency::first_reply(*record, call, keyring)?;
                    try_join!(
                        conn.roll_back(),
                        store::idempotency::confirm(conn, call),
                        may_repeat(conn, &reply)
                    )?;
                    reply
                }
                Err(Stop::Failed(error)) => return Err(error),
            };
            Ok(Written { reply, answer: PhantomData })
        };
        self.services.db.run(line, attempt).await
    }

    /// See `IdempotencyKey::repeatable`.
    pub fn repeatable(
        &self,
        secret: Option<&Secret>,
        signed_in: Option<Uuid>,
    ) -> Result<Option<Repeatable>> {
        let key = self.idempotency_key.as_ref();
        key.map_or(Ok(None), |key| key.repeatable(self.caller, secret, signed_in))
    }
}

async fn open<'a>(conn: &Conn, repeatable: Option<&'a Repeatable>) -> Result<(), Stop<'a>> {
    let earlier = async {
        OptionFuture::from(repeatable.map(|call| store::idempotency::lock(conn, call)))
            .await
            .transpose()
    };
    let ((), earlier) = try_join!(conn.begin(), earlier).map_err(Stop::Failed)?;
    repeatable
        .zip(earlier.flatten())
        .map_or(Ok(()), |(call, record)| Err(Stop::IsRepeat(call, Box::new(record))))
}
