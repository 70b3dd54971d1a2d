//! Issuing and ending passes.

use std::time::Duration;

use diesel::BoxableExpression;
use diesel::prelude::PgSortExpressionMethods;
use diesel::sql_types::{BigInt, Bool, Nullable};

use super::prelude::*;
use crate::rules::verdict::{Via, Way};

/// For each way in. The first release had no such limit, so one may have many more.
const MOST_PASSES: i64 = 100;
/// Ownership has no end, so its passes need one of their own.
const OWNERS_PASS_LASTS: Duration = Duration::from_secs(86_400);

/// Stores a further pass for a way in, ends that way's oldest, and gives the pass's expiry.
pub fn issue(
    tx: &mut Tx,
    pass: &Digest,
    genie: GenieId,
    user: Option<Uuid>,
    way: Way,
    now: Timestamp,
) -> Result<Option<Timestamp>> {
    let own_expiry = (way.via == Via::Owner).then(|| now.plus(OWNERS_PASS_LASTS));
    let same_way: Box<dyn BoxableExpression<passes::table, Pg, SqlType = Nullable<Bool>>> =
        match way.via {
            Via::Grant => Box::new(passes::admission_id.eq(way.admission_id)),
            Via::User => Box::new(passes::agent_id.eq(genie).and(passes::user_id.eq(user))),
            Via::Owner | Via::Public => {
                Box::new(passes::agent_id.eq(genie).and(passes::user_id.is_null()))
            }
        };
    let oldest = passes::table
        .filter(same_way)
        .order(passes::issued_at.desc().nulls_last())
        .offset(MOST_PASSES - 1)
        .limit(MOST_PASSES * 100)
        .select(passes::digest);
    tx.write(compose(
        "DELETE FROM passes WHERE passes.digest = ANY (ARRAY ({}))",
        [Box::new(oldest)],
    ))?;
    tx.write(insert_into(passes::table).values((
        passes::digest.eq(pass),
        passes::admission_id.eq(way.admission_id),
        passes::agent_id.eq(way.admission_id.is_none().then_some(genie)),
        passes::user_id.eq(user.filter(|_| way.via == Via::User)),
        passes::owner_id.eq(user.filter(|_| way.via == Via::Owner)),
        passes::expires_at.eq(own_expiry),
    )))?;
    Ok(own_expiry.or(way.expires_at))
}

pub fn end_of_owner(tx: &mut Tx, genie: GenieId) -> Result<()> {
    let owners = passes::table.filter(passes::agent_id.eq(genie).and(passes::user_id.is_null()));
    tx.writes.allow_for(owners.count())?;
    tx.write(delete(owners))
}

pub(super) fn end_of_agent_user(tx: &mut Tx, user: &AgentUser) -> Result<()> {
    let theirs = passes::table
        .filter(passes::agent_id.eq(user.agent_id).and(passes::user_id.eq(user.user_id)));
    tx.writes.allow_for(theirs.count())?;
    tx.write(delete(theirs))
}

/// Deleting these admissions will delete their passes.
pub(super) fn allow_for_admissions(tx: &mut Tx, ids: Part<'_>) -> Result<()> {
    let count =
        compose("SELECT count(*) FROM passes WHERE passes.admission_id = ANY (ARRAY ({}))", [ids]);
    tx.writes.allow_for(count.returning::<BigInt>())
}
