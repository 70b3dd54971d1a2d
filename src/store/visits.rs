//! Records a visitor's visits. It also erases their visits and usage, or moves those to their user
//! id when they give up the email address under which they were stored.

use super::prelude::*;
use crate::rules::visitors::{Person, Visitor};

/// Records when a person visited a Genie, unless their personal data has been or is being erased.
pub fn note(tx: &mut Tx, genie: GenieId, person: &Person) -> Result<()> {
    let keys = person.keys();
    let note = select(note_visits(vec![genie; keys.len()], &keys, Vec::<Option<String>>::new()));
    tx.write(note.filter(hold_visitor(&keys, person.profile, person.admission_id)))
}

/// Returns whether `visitor.id` is the id recorded for this visitor, as the Genie's owner or not
/// according to `is_owner`. An app can ask about a visitor by id only once that id is recorded.
pub async fn has_id(
    conn: &Conn,
    genie: GenieId,
    visitor: &Visitor,
    is_owner: bool,
) -> Result<bool> {
    let key = visitor.person.keys().into_iter().next().unwrap_or_default();
    let recorded: Option<String> = conn.one(select(recorded_id(genie, key, is_owner))).await?;
    Ok(recorded.as_ref() == Some(&visitor.id))
}

/// Deletes all that is stored under `key`, a user id or email address, but not each Genie's totals.
/// The lock waits for writes under `key`, and blocks new ones until the commit.
pub(super) fn forget(tx: &mut Tx, key: &str) -> Result<()> {
    tx.write(select(pg_advisory_xact_lock(visitor_lock(key))))?;
    // Holds (amounts reserved until the real cost is known) are deleted first. Deleting one waits
    // for any `settle` call on it, which would otherwise change a count after its deletion.
    tx.write(delete(holds::table.filter(holds::visitor_key.eq(key))))?;
    tx.write(delete(daily_visitors::table.filter(daily_visitors::visitor_key.eq(key))))?;
    tx.write(delete(limits_reached::table.filter(limits_reached::visitor_key.eq(key))))?;
    tx.write(delete(last_visits::table.filter(last_visits::visitor_key.eq(key))))
}

/// Moves what is stored under the email address `left` to `user`, who is giving that address up, so
/// that whoever has the address next doesn't inherit it.
pub(super) fn take_along(tx: &mut Tx, user: Uuid, left: &Email) -> Result<()> {
    tx.write(select(pg_advisory_xact_lock(visitor_lock(left))))?;
    // Holds (amounts reserved until the real cost is known) are moved first. Moving one waits for
    // any `settle` call on it, which would otherwise change a count after the count has moved.
    let their_holds = holds::table.filter(holds::visitor_key.eq(left));
    tx.write(update(their_holds).set(holds::visitor_key.eq(user.to_string())))?;
    tx.write(Sql::new(include_str!("sql/move_usage.sql")).bind(left).bind(user))
}
