//! Batches concurrent API calls that edit who may use a Genie into one shared transaction.
//!
//! A background task sends each API call the rows that it needs, and gets back its changes. If the
//! transaction fails, as on a locked row, nothing is stored, and each API call retries by itself.

use std::collections::HashSet;
use std::pin::pin;
use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};

use super::prelude::*;
use super::rosters::{self, Loaded, Locked, People};
use crate::db::batch::{Batched, Batcher};
use crate::domain::keyring::Keyring;
use crate::rules::changes::Changes;

#[derive(Clone)]
pub struct Edit {
    actor_id: Uuid,
    scope: serde_json::Value,
    keyring: Arc<Keyring>,
    to_call: mpsc::UnboundedSender<(Genie, Loaded, oneshot::Sender<Changes>)>,
}

impl Batcher<Edit> {
    /// Has `decide` edit `people`'s access to a Genie in a transaction shared with other API calls,
    /// and returns its result after the commit. `None` means that nothing was stored, and that the
    /// caller must retry the edit in a transaction of its own.
    pub async fn edit<A>(
        &self,
        keyring: &Arc<Keyring>,
        (actor, target, people): (&Actor, Target, People<'_>),
        decide: impl Fn(&mut Locked) -> Result<A>,
    ) -> Result<Option<A>> {
        let (to_call, mut from_batch) = mpsc::unbounded_channel();
        let scope = rosters::scope(actor.manager(), target, people);
        let edit = Edit { actor_id: actor.id, scope, keyring: keyring.clone(), to_call };
        let (mut commit, mut answer) = (pin!(self.ask_until_free(&edit)), None);
        loop {
            tokio::select! {
                is_stored = &mut commit => return Ok(if is_stored? { answer } else { None }),
                Some((genie, loaded, to_batch)) = from_batch.recv() => {
                    let mut locked = loaded.into_locked(actor, genie, keyring)?;
                    answer = Some(decide(&mut locked)?);
                    to_batch.send(locked.roster.changes).ok();
                }
            }
        }
    }
}

impl Batched for Edit {
    /// Whether this edit of a Genie's access was stored, or `None` if it must await a later batch.
    type Answer = Option<bool>;

    async fn answer_all(conn: &Conn, edits: &[&Self]) -> Result<Vec<Self::Answer>> {
        match commit_together(conn, edits).await {
            // If ROLLBACK succeeds, the failed transaction is sure not to have been committed.
            Err(_) => conn.roll_back().await.and(Ok(vec![Some(false); edits.len()])),
            outcomes => outcomes,
        }
    }
}

async fn commit_together(conn: &Conn, edits: &[&Edit]) -> Result<Vec<Option<bool>>> {
    let Some(Edit { keyring, .. }) = edits.first() else { return Ok(Vec::new()) };
    let scopes = column(edits, |edit| &edit.scope);
    let ((), mut locked) = try_join!(conn.begin(), rosters::lock_all(conn, &scopes, true))?;

    let (mut outcomes, mut genies) = (vec![Some(false); edits.len()], HashSet::new());
    let mut deciding = Vec::new();
    for ((edit, outcome), place) in edits.iter().zip(&mut outcomes).zip(1..) {
        let Some((genie, loaded)) = locked.extract_if(.., |(_, its)| its.place == place).next()
        else {
            continue;
        };
        // A second edit of one Genie must wait, as its loaded rows lack the first edit's changes.
        *outcome = genies.insert(genie.id).then_some(true);
        let (to_batch, changes) = oneshot::channel();
        if outcome.is_some() && edit.to_call.send((genie, loaded, to_batch)).is_ok() {
            deciding.push((edit, changes));
        }
    }

    let mut decided = Vec::new();
    for (edit, changes) in deciding {
        tokio::select! {
            biased;
            Ok(changes) = changes => decided.push((Some(edit.actor_id), changes)),
            // An API call that was refused, or has timed out, ends without sending its changes.
            () = edit.to_call.closed() => {}
        }
    }
    let mut tx = Tx::new(conn, keyring, None);
    tx.store_all(decided)?;
    tx.commit().await.and(Ok(outcomes))
}
