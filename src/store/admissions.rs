//! Finding and ending admissions. Their passes go with them, and their uses stay spent.

use super::ending::{Range, ending};
use super::listing::{Listing, Page};
use super::ownership::Target;
use super::passes;
use super::prelude::*;
use super::sweeps::{self, AT_ONCE, Leftovers};
use crate::db::deadline;
use crate::domain::ids::RowId;

pub async fn list(listing: Listing<'_>, grant: RowId) -> Result<Page<Admission>> {
    let after = grants::table.find(grant.0).select(grants::admissions_after).single_value();
    let rows = admissions::table
        .filter(admissions::grant_id.eq(grant.0).and(admissions::id.nullable().gt(after)))
        .select((admissions::id, Admission::as_select()));
    listing.load(Target::Grant(grant), rows).await
}

/// The ids of a profile's admissions, each with its Genie: on one Genie, or on all.
pub async fn of_profile(
    conn: &Conn,
    user: Uuid,
    genie: Option<GenieId>,
) -> Result<Vec<(GenieId, i64)>> {
    let after =
        grants::table.filter(grants::id.eq(admissions::grant_id)).select(grants::admissions_after);
    let theirs = admissions::table
        .filter(
            admissions::user_id.eq(user).and(admissions::id.nullable().gt(after.single_value())),
        )
        .select((admissions::agent_id, admissions::id));
    match genie {
        Some(genie) => conn.rows(theirs.filter(admissions::agent_id.eq(genie))).await,
        None => conn.rows(theirs).await,
    }
}

/// Makes room for a profile's new admission, where its earlier one hasn't been swept yet.
pub async fn sweep_earlier(conn: &Conn, user: Option<Uuid>, grant: &Grant) -> Result<()> {
    let Some(user) = user.filter(|_| grant.admissions_after > 0) else { return Ok(()) };
    let earlier = compose(
        "SELECT theirs.id FROM ({} OFFSET 0) AS theirs WHERE theirs.id <= {}",
        [
            Box::new(
                admissions::table
                    .filter(
                        admissions::user_id.eq(user).and(admissions::agent_id.eq(grant.agent_id)),
                    )
                    .filter(admissions::grant_id.eq(grant.id))
                    .select(admissions::id),
            ),
            value(grant.admissions_after),
        ],
    );
    // The event is in the name of whoever renewed the grant.
    let actor = sql("(SELECT sweeps.actor_id FROM sweeps
                      WHERE sweeps.agent_id = ended.agent_id AND sweeps.owes_events
                        AND sweeps.grant_id = ended.grant_id AND sweeps.through_id >= ended.id
                      ORDER BY sweeps.through_id LIMIT 1)");
    conn.execute(ending(Box::new(earlier), Box::new(actor))).await.map(drop)
}

pub(super) fn end(tx: &mut Tx, ids: &[i64]) -> Result<()> {
    deadline::allow_for_writes(ids.len());
    end_chosen(tx, || Box::new(compose("SELECT unnest({})", [value(ids)])))
}

/// Deletes the first few now, and leaves any others to the sweeper.
pub(super) fn end_range(tx: &mut Tx, genie: GenieId, range: Range) -> Result<()> {
    end_chosen(tx, || range.first(AT_ONCE))?;
    sweeps::queue(tx, genie, Leftovers::Admissions { range, owes_events: true })
}

fn end_chosen<'a>(tx: &mut Tx, ids: impl Fn() -> Part<'a>) -> Result<()> {
    passes::allow_for_admissions(tx, ids())?;
    tx.write(ending(ids(), value(tx.actor_id)))
}
