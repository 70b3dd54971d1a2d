//! Only a Genie's owner manages its access.

use std::ops::Deref;

use diesel::BoxableExpression;
use diesel::query_builder::QueryFragment;
use diesel::sql_types::Nullable;

use super::leftovers::{admission_counts, is_not_left_over};
use super::prelude::*;
use crate::domain::caller::Actor;
use crate::domain::error::Error;
use crate::domain::ids::RowId;

/// A Genie that the caller may manage. Only this file makes one, so the check can't be skipped.
pub struct OwnedGenie(Genie);

impl Deref for OwnedGenie {
    type Target = Genie;

    fn deref(&self) -> &Genie {
        &self.0
    }
}

/// What a call names: a Genie, or a row that belongs to one.
#[derive(Clone, Copy)]
pub enum Target {
    Genie(GenieId),
    Grant(RowId),
    Admission(RowId),
    Request(Uuid),
    Webhook(Uuid),
    Delivery(RowId),
}

type GenieIdOf = Box<dyn BoxableExpression<agents::table, Pg, SqlType = Nullable<sql_types::Uuid>>>;

/// Locks the target's Genie, so that writes to its access take turns.
pub async fn lock(conn: &Conn, actor: &Actor, target: Target) -> Result<OwnedGenie> {
    let genie = agents::table.filter(agents::id.nullable().eq(target.genie_id()));
    let found = conn.optional(genie.select(Genie::as_select()).for_no_key_update()).await?;
    check(actor, found.ok_or_else(|| target.missing())?)
}

/// Also fails if the target itself was deleted while this waited for the lock.
pub async fn lock_existing(conn: &Conn, actor: &Actor, target: Target) -> Result<OwnedGenie> {
    Ok(try_join!(lock(conn, actor, target), read(conn, actor, target))?.0)
}

pub async fn read(conn: &Conn, actor: &Actor, target: Target) -> Result<OwnedGenie> {
    let genie = agents::table.filter(agents::id.nullable().eq(target.genie_id()));
    let found = conn.optional(genie.select(Genie::as_select())).await?;
    check(actor, found.ok_or_else(|| target.missing())?)
}

pub fn check(actor: &Actor, genie: Genie) -> Result<OwnedGenie> {
    actor.manages(genie.owner_id).then_some(OwnedGenie(genie)).ok_or_else(not_yours)
}

pub fn not_yours() -> Error {
    Error::forbidden("You do not own this Genie. Use its owner's credential.")
}

/// The same check as an SQL condition.
pub(super) fn condition<'a>(actor: &Actor, target: Target) -> Part<'a> {
    is_managed(target.genie_id(), value(actor.manages_only()))
}

/// `only_of` is what `Actor::manages_only` gives.
pub(super) fn is_managed<'a>(genie: impl QueryFragment<Pg> + 'a, only_of: Part<'a>) -> Part<'a> {
    Box::new(compose(
        "EXISTS (SELECT FROM agents WHERE agents.id = {} AND agents.owner_id = coalesce({}, agents.owner_id))",
        [Box::new(genie), only_of],
    ))
}

impl Target {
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

    /// Null for a row that doesn't exist, or that only waits to be swept.
    fn genie_id(self) -> GenieIdOf {
        match self {
            Self::Genie(id) => Box::new(id.into_sql::<Nullable<sql_types::Uuid>>()),
            Self::Grant(id) => {
                Box::new(grants::table.find(id.0).select(grants::agent_id).single_value())
            }
            Self::Admission(id) => {
                let admission =
                    admissions::table.find(id.0).inner_join(grants::table.on(admission_counts()));
                Box::new(admission.select(grants::agent_id).single_value())
            }
            Self::Request(id) => {
                Box::new(requests::table.find(id).select(requests::agent_id).single_value())
            }
            Self::Webhook(id) => {
                Box::new(webhooks::table.find(id).select(webhooks::agent_id).single_value())
            }
            Self::Delivery(id) => {
                let delivery = deliveries::table.find(id.0).filter(is_not_left_over());
                Box::new(delivery.select(deliveries::agent_id).single_value())
            }
        }
    }
}
