//! Creates a user's profile from their first JWT, and updates it from the claims of later ones.

use super::Identified;
use super::jwt::{Identity, invalid};
use crate::db::Queue;
use crate::domain::error::Result;
use crate::records::Profile;
use crate::services::Services;
use crate::store::checks::{FoundProfile, ProfileName};
use crate::store::{Tx, profiles};

pub async fn identify(services: &Services, identity: &Identity) -> Result<Identified> {
    let name =
        ProfileName { secret: None, id: Some(identity.id.uuid), claimed: identity.email.clone() };
    let FoundProfile { profile, is_address_free, .. } = services.reads.checks.profile(name).await?;
    let is_outdated = |profile: &Profile| {
        may_change(profile, identity)
            && (is_address_free == Some(true) || with_claims(profile, identity) != *profile)
    };
    let current = profile.filter(|profile| !is_outdated(profile));
    let took_longer = current.is_none();
    let queue = Queue::of(identity.id.uuid);
    let profile = match current {
        Some(profile) => profile,
        None => services.transaction(queue, async |tx| save(tx, identity).await).await?,
    };
    if profile.erased_at.is_some() {
        return Err(invalid("belongs to a profile that has been deleted"));
    }
    Ok(Identified { caller: profile.calling_with(identity.credential.clone()), took_longer })
}

fn may_change(profile: &Profile, identity: &Identity) -> bool {
    let times = identity.issued_at.zip(profile.claims_issued_at);
    profile.erased_at.is_none() && times.is_none_or(|(token, stored)| token >= stored)
}

fn with_claims(profile: &Profile, identity: &Identity) -> Profile {
    let Identity { id, full_name, avatar_url, .. } = identity;
    let profile = profile.clone();
    Profile {
        external_id: profile.external_id.or_else(|| id.external.clone()),
        full_name: full_name.as_ref().map(ToString::to_string).or(profile.full_name),
        avatar_url: avatar_url.as_ref().map(ToString::to_string).or(profile.avatar_url),
        ..profile
    }
}

async fn save(tx: &mut Tx<'_>, identity: &Identity) -> Result<Profile> {
    // A new profile gets the least privileged role, "consumer", as a JWT may not choose a role.
    let (before, _) = profiles::lock_or_make(tx.conn, identity.id.uuid, "consumer").await?;
    if !may_change(&before, identity) {
        return Ok(before);
    }
    let mut after = with_claims(&before, identity);
    if let Some(email) = identity.email.as_ref().filter(|_| identity.email != before.email) {
        profiles::take_address(tx, &mut after, email).await?;
    }
    if after != before {
        after.claims_issued_at = identity.issued_at.or(before.claims_issued_at);
        profiles::save(tx, &after)?;
    }
    Ok(after)
}
