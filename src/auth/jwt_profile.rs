//! A token's first use makes its profile, and later uses keep it current.

use futures_util::try_join;

use super::Identified;
use super::jwt::{Identity, invalid};
use crate::db::{Conn, Line};
use crate::domain::caller::Caller;
use crate::domain::error::Result;
use crate::records::Profile;
use crate::services::Services;
use crate::store::credentials::{FoundProfile, NamedProfile};
use crate::store::{Tx, profiles};

pub async fn identify(services: &Services, identity: &Identity) -> Result<Identified> {
    let named = NamedProfile { id: identity.id.uuid, email: identity.email.clone() };
    let current = services.reads.ask(named).await?.filter(|found| !is_outdated(found, identity));
    let took_longer = current.is_none();
    let profile = match current {
        Some(found) => found.profile,
        None => {
            let save =
                async |conn: &Conn| save(Tx::new(conn, &services.keyring, None), identity).await;
            services.db.run(Line::of(identity.id.uuid), save).await?
        }
    };
    if profile.erased_at.is_some() {
        return Err(invalid("belongs to a profile that has been deleted"));
    }
    Ok(Identified {
        caller: Caller::profile(profile.id, profile.role, identity.credential.clone()),
        took_longer,
    })
}

fn is_outdated(
    FoundProfile { profile, is_address_free }: &FoundProfile,
    identity: &Identity,
) -> bool {
    may_change(profile, identity)
        && (*is_address_free || with_claims(profile, identity) != *profile)
}

fn may_change(profile: &Profile, identity: &Identity) -> bool {
    let times = identity.issued_at.zip(profile.claims_issued_at);
    profile.erased_at.is_none() && times.is_none_or(|(token, stored)| token >= stored)
}

fn with_claims(profile: &Profile, identity: &Identity) -> Profile {
    let mut profile = profile.clone();
    profile.external_id = profile.external_id.or_else(|| identity.id.external.clone());
    if let Some(name) = &identity.full_name {
        profile.full_name = Some(name.to_string());
    }
    if let Some(url) = &identity.avatar_url {
        profile.avatar_url = Some(url.to_string());
    }
    profile
}

async fn save(mut tx: Tx<'_>, identity: &Identity) -> Result<Profile> {
    // A role never comes from a token.
    let ((), (before, _)) =
        try_join!(tx.conn.begin(), profiles::lock_or_make(tx.conn, identity.id.uuid, "consumer"))?;
    if may_change(&before, identity) {
        let mut after = with_claims(&before, identity);
        if let Some(email) =
            identity.email.as_ref().filter(|&email| Some(email) != before.email.as_ref())
        {
            profiles::take_address(&mut tx, &mut after, email).await?;
        }
        if after != before {
            after.claims_issued_at = identity.issued_at.or(before.claims_issued_at);
            profiles::save(&mut tx, &after)?;
        }
    }
    tx.commit().await?;
    Ok(before)
}
