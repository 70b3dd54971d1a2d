//! Only a Genie's owner manages its access.

use std::ops::Deref;

use uuid::Uuid;

use super::records::Genie;
use super::{Tx, locks};
use crate::db::Statement;
use crate::db::prelude::*;
use crate::domain::error::{Error, Result};
use crate::domain::ids::{GenieId, RowId};

/// A Genie that the caller may manage, locked so that its owner's writes take turns.
/// Only `own` makes one, so code that needs one can't skip the check.
pub struct OwnedGenie {
    genie: Genie,
    pub actor_id: Uuid,
}

impl Deref for OwnedGenie {
    type Target = Genie;

    fn deref(&self) -> &Genie {
        &self.genie
    }
}

/// A Genie, or something that belongs to one.
#[derive(Clone, Copy)]
pub enum Thing {
    Genie(GenieId),
    Grant(RowId),
    Admission(RowId),
    Request(Uuid),
    Webhook(Uuid),
    Delivery(RowId),
}

pub async fn own(tx: &mut Tx<'_>, thing: Thing) -> Result<OwnedGenie> {
    let actor = tx.caller.actor()?;
    locks::hold_addresses(tx.conn).await?;
    let lock = thing.in_statement(|genie_id| {
        format!("SELECT * FROM agents WHERE id = {genie_id} FOR NO KEY UPDATE")
    });
    let genie: Genie = lock.get_result(tx.conn).await.optional()?.ok_or_else(|| thing.missing())?;
    if !actor.manages(genie.owner_id) {
        return Err(not_yours());
    }
    Ok(OwnedGenie { genie, actor_id: actor.id })
}

pub fn not_yours() -> Error {
    Error::forbidden("You do not own this Genie. Use its owner's credential.")
}

impl Thing {
    pub fn missing(self) -> Error {
        match self {
            Self::Genie(_) => Error::no_genie(),
            Self::Grant(_) => Error::not_found("grant", "id"),
            Self::Admission(_) => Error::not_found("admission", "id"),
            Self::Request(_) => Error::not_found("request", "requestId"),
            Self::Webhook(_) => Error::not_found("webhook", "id"),
            Self::Delivery(_) => Error::not_found("delivery", "id"),
        }
    }

    /// Gives `text` the SQL for the id of this thing's Genie, and binds the thing's own id as `$1`.
    pub(super) fn in_statement<'a>(self, text: impl FnOnce(&str) -> String) -> Statement<'a> {
        let parent_in = |table: &str| format!("(SELECT agent_id FROM {table} WHERE id = $1)");
        match self {
            Self::Genie(id) => sql(text("$1")).bind(id),
            Self::Grant(id) => sql(text(&parent_in("agent_access_grants"))).bind(id.0),
            Self::Admission(id) => sql(text(&parent_in("admissions"))).bind(id.0),
            Self::Request(id) => sql(text(&parent_in("agent_access_requests"))).bind(id),
            Self::Webhook(id) => sql(text(&parent_in("webhooks"))).bind(id),
            Self::Delivery(id) => sql(text(&parent_in("deliveries"))).bind(id.0),
        }
    }
}
