//! Enforces that only a Genie's owner manages who may use the Genie.

use std::ops::Deref;

use super::prelude::*;
use crate::domain::error::Error;

/// Proof that the caller may manage this Genie. Only this module's ownership check constructs it.
pub struct OwnedGenie(Genie);

impl Deref for OwnedGenie {
    type Target = Genie;

    fn deref(&self) -> &Genie {
        &self.0
    }
}

/// The object that an API call acts on: a Genie, or a database row that belongs to one.
#[derive(Clone, Copy, serde::Serialize)]
pub enum Target {
    Genie(GenieId),
    Grant(RowId),
    Admission(RowId),
    Request(Uuid),
    Webhook(Uuid),
    Delivery(RowId),
}

/// A boxed SQL expression for use in a query on `agents`, the table of Genies.
pub(super) type OnGenie<'a, Type> =
    Box<dyn BoxableExpression<agents::table, Pg, SqlType = Type> + 'a>;

/// Locks the row of the Genie that `target` is or belongs to, so that changes to who may use it run
/// one at a time. If `actor` doesn't manage the Genie, nothing is locked.
pub async fn lock(conn: &Conn, actor: &Actor, target: Target) -> Result<OwnedGenie> {
    let genie = agents::table.filter(target.is_its_genie());
    let genie = genie.filter(manages(actor.manager(), agents::owner_id));
    match conn.optional(genie.select(Genie::as_select()).for_no_key_update()).await? {
        Some(genie) => check(actor, genie),
        None => Err(refusal(conn, actor, target).await),
    }
}

/// Returns why `actor` couldn't lock `target`'s Genie: the Genie is someone else's, or is missing.
pub(super) async fn refusal(conn: &Conn, actor: &Actor, target: Target) -> Error {
    read(conn, actor, target).await.err().unwrap_or_else(|| target.missing())
}

/// Locks the Genie that the row `target` belongs to, and fails if `target` was deleted meanwhile.
pub async fn lock_existing(conn: &Conn, actor: &Actor, target: Target) -> Result<OwnedGenie> {
    Ok(try_join!(lock(conn, actor, target), read(conn, actor, target))?.0)
}

pub async fn read(conn: &Conn, actor: &Actor, target: Target) -> Result<OwnedGenie> {
    let genie = agents::table.filter(target.is_its_genie()).select(Genie::as_select());
    check(actor, conn.optional(genie).await?.ok_or_else(|| target.missing())?)
}

pub(super) fn check(actor: &Actor, genie: Genie) -> Result<OwnedGenie> {
    actor.manages(genie.owner_id).then_some(OwnedGenie(genie)).ok_or_else(not_yours)
}

pub fn not_yours() -> Error {
    Error::forbidden("You do not own this Genie. Use its owner's credential.")
}

/// Builds the SQL condition that `actor` manages `target`'s Genie. A query that is pipelined with
/// an ownership check runs even if that check fails, and this condition then makes it read no rows.
pub(super) fn is_managed<'a>(
    actor: &Actor,
    target: Target,
) -> exists<agents::BoxedQuery<'a, Pg, sql_types::Uuid>> {
    let genie = agents::table.filter(target.is_its_genie()).select(agents::id);
    exists(genie.filter(manages(actor.manager(), agents::owner_id)).into_boxed())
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

    /// Builds an SQL condition that matches the Genie of the row `self`, unless that row is gone.
    fn is_its_genie(self) -> OnGenie<'static, Nullable<Bool>> {
        macro_rules! has_row {
            ($table:ident, $id:expr) => {{
                let genie = $table::table.find($id).select($table::agent_id).into_boxed();
                Box::new(agents::id.nullable().eq(genie.single_value()))
            }};
        }
        match self {
            Self::Genie(id) => Box::new(agents::id.nullable().eq(id)),
            Self::Grant(id) => has_row!(grants, id.0),
            Self::Admission(id) => has_row!(admissions_in_force, id.0),
            Self::Request(id) => has_row!(requests, id),
            Self::Webhook(id) => has_row!(webhooks, id),
            Self::Delivery(id) => has_row!(deliveries_in_force, id.0),
        }
    }
}
