//! What `invite` and an approval have in common.

use crate::actions::prelude::*;
use crate::rules::granting::{self, Invitation};
use crate::rules::quota::INVITATIONS;
use crate::store::ownership::OwnedGenie;
use crate::store::quotas;

/// The addresses must be locked, and `holders` be the profiles that have them.
pub(super) async fn grant_and_mail(
    tx: &mut Tx<'_>,
    genie: &OwnedGenie,
    invitation: &Invitation<'_>,
    emails: &[Email],
    holders: &[Profile],
) -> Result<()> {
    let people = People { profiles: holders, emails, new_grants: emails.len() };
    let (mut roster, balance) = try_join!(
        rosters::load(tx, genie, people),
        quotas::lock(tx.conn, INVITATIONS, genie.owner_id)
    )?;

    if let Some(wait) = balance.spend(tx, emails.len(), roster.now)? {
        let cause = format!(
            "An owner may invite or approve {} addresses a day, so nobody was let in.",
            INVITATIONS.limit
        );
        return Err(Error::rate_limited(&cause, wait));
    }
    granting::invite(&mut roster, invitation, emails)?;
    tx.store(roster.changes)
}
