//! Keeps a deleted or transferred Genie's events readable by its former owner for a while, so that
//! a program that polls for events misses none.

use super::prelude::*;
use crate::db::Writes;

/// How long a former owner can read a Genie's events, which is 30 days. Webhook calls that are
/// pending or have failed need their events too, and are kept about as long.
pub(super) const KEPT_SECONDS: f64 = 30.0 * 86_400.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Parting {
    Deleted,
    Transferred,
}

/// Records that `genie`'s owner is losing it. The event of that change must be stored first.
pub fn add(tx: &mut Tx, genie: &Genie, parting: Parting) -> Result<()> {
    tx.write(insert_into(former_genies::table).values((
        former_genies::through_id.eq(currval("events_id_seq")),
        former_genies::after_id.eq(last_deleted_event(genie.id)),
        former_genies::agent_id.eq(genie.id),
        former_genies::owner_id.eq(genie.owner_id),
        former_genies::is_deleted.eq(parting == Parting::Deleted),
        former_genies::expires_at.eq(from_now(KEPT_SECONDS)),
    )))
}

/// Removes the personal data from a deleted Genie's next `count` events.
pub(super) fn scrub_next(writes: &mut Writes, genie: GenieId, count: i32) -> Result<()> {
    writes.push(Sql::new(include_str!("sql/scrub_deleted_genie.sql")).bind(genie).bind(count))
}
