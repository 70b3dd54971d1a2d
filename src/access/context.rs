//! What an action is given to work with.

use std::sync::Arc;

use super::keys::ShownKey;
use super::spending::Newcomer;
use super::verdict::Question;
use crate::db::batch::Batcher;
use crate::db::{Conn, Pool};
use crate::domain::caller::Caller;
use crate::domain::error::Result;
use crate::domain::keyring::Keyring;
use crate::domain::links::Links;
use crate::outbox::events::{self, Event};

/// What is fixed at start, and the same on every thread.
#[derive(Clone)]
pub struct Setup {
    pub keyring: Arc<Keyring>,
    pub links: Arc<Links>,
    pub email_sign_in: bool,
}

/// Each serving thread has its own, so that a call never waits on another thread.
pub struct Services {
    pub db: Pool,
    pub keys: Batcher<ShownKey>,
    pub verdicts: Batcher<Question>,
    pub newcomers: Batcher<Newcomer>,
    pub keyring: Arc<Keyring>,
    pub links: Arc<Links>,
    pub email_sign_in: bool,
}

impl Services {
    pub fn start(db: Pool, Setup { keyring, links, email_sign_in }: Setup) -> Self {
        let (keys, verdicts, newcomers) =
            (Batcher::start(&db), Batcher::start(&db), Batcher::start(&db));
        Self { db, keys, verdicts, newcomers, keyring, links, email_sign_in }
    }
}

/// For an action that reads.
pub struct Context<'a> {
    pub services: &'a Services,
    pub caller: &'a Caller,
}

/// For an action that writes: all that it does is committed together, or not at all.
pub struct Tx<'a> {
    pub conn: &'a mut Conn,
    pub caller: &'a Caller,
    pub keyring: &'a Keyring,
    pub links: &'a Links,
    pub email_sign_in: bool,
    events: Vec<Event>,
}

impl Tx<'_> {
    /// The event is written with the transaction, in the caller's name.
    pub fn record(&mut self, event: Event) {
        self.events.push(event);
    }

    /// Writes what has been recorded so far, for code that goes on to change events.
    pub(super) async fn write_events(&mut self) -> Result<()> {
        events::record(self.conn, self.caller.id(), &std::mem::take(&mut self.events)).await
    }
}

impl Context<'_> {
    /// `work` runs again if it loses a race, so it must have no effect outside the database.
    pub async fn transaction<T>(&self, work: impl AsyncFn(&mut Tx<'_>) -> Result<T>) -> Result<T> {
        let Services { db, keyring, links, email_sign_in, .. } = self.services;
        db.transaction(async |conn| {
            let mut tx = Tx {
                conn,
                caller: self.caller,
                keyring,
                links,
                email_sign_in: *email_sign_in,
                events: Vec::new(),
            };
            let done = work(&mut tx).await?;
            tx.write_events().await?;
            Ok(done)
        })
        .await
    }
}
