use crate::actions::prelude::*;
use crate::domain::caller::Subscriber;
use crate::rules::addresses::Erasure;
use crate::rules::roster::Roster;
use crate::store::webhooks::{self, Scope};
use crate::store::{admissions, erasure, genies};
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct DeleteProfile {
    /// The id of the user profile to erase. Give this or `email`.
    #[serde(rename = "userId")]
    user_id: Option<UserId>,
    /// The email address whose stored data is to be erased, for someone who has no user profile.
    email: Option<Email>,
}

pub async fn delete_profile(
    _: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &DeleteProfile,
) -> Result<Deleted> {
    match (&params.user_id, &params.email) {
        (Some(id), None) => erase_profile(tx, id.uuid).await?,
        (None, Some(email)) => erase_address(tx, email).await?,
        _ => return Err(Error::invalid("Give exactly one of `userId` and `email`.")),
    }
    Ok(DELETED)
}

async fn erase_profile(tx: &mut Tx<'_>, id: Uuid) -> Result<()> {
    let as_subscriber = Scope::Subscriber(Subscriber::profile(id));
    let (profile, owns_genie, former, their_webhooks) = try_join!(
        profiles::lock(tx.conn, id),
        genies::any_owned_by(tx.conn, id),
        profiles::former_addresses(tx.conn, id),
        webhooks::ids(tx.conn, &as_subscriber),
    )?;
    let profile = profile.ok_or_else(|| Error::no_profile("userId"))?;
    if owns_genie {
        let message = "This profile owns a Genie. Delete or transfer its Genies first.";
        return Err(Error::invalid(message));
    }
    let emails: Vec<Email> =
        former.iter().map(|former| &former.email).chain(&profile.email).cloned().collect();
    let (taken, genies, proofs) = try_join!(
        profiles::lock_addresses_and_find(tx.conn, &emails),
        genies::lock_knowing(tx.conn, Some(id), &emails),
        admissions::of_addresses(tx.conn, &emails),
    )?;
    let people = People { profiles: &[id], emails: &emails, with_admissions: true, new_grants: 0 };
    let mut rosters = rosters::load(tx, &genies, people).await?;

    for roster in &mut rosters {
        rules::revoking::revoke_profile(roster, id);
    }
    let taken: Vec<Email> = taken.into_iter().filter_map(|profile| profile.email).collect();
    let erasures = rules::addresses::to_erase(&profile, former, &taken, &rosters);
    erase(tx, rosters, &erasures, &proofs)?;
    their_webhooks.into_iter().try_for_each(|id| webhooks::remove(tx, &as_subscriber, id))?;
    erasure::profile(tx, id)
}

async fn erase_address(tx: &mut Tx<'_>, email: &Email) -> Result<()> {
    let emails = slice::from_ref(email);
    let (with_address, genies, proofs) = try_join!(
        profiles::lock_addresses_and_find(tx.conn, emails),
        genies::lock_knowing(tx.conn, None, emails),
        admissions::of_addresses(tx.conn, emails),
    )?;
    if !with_address.is_empty() {
        return Err(Error::invalid("`email` belongs to a profile. Delete that by its `userId`."));
    }
    let rosters = rosters::load(tx, &genies, People { emails, ..People::default() }).await?;
    erase(tx, rosters, &[Erasure::whole(email.clone())], &proofs)
}

fn erase(
    tx: &mut Tx,
    mut rosters: Vec<Roster>,
    erasures: &[Erasure],
    proofs: &[ProvedAdmission],
) -> Result<()> {
    for Erasure { email, .. } in erasures.iter().filter(|erasure| erasure.until.is_none()) {
        rosters.iter_mut().try_for_each(|roster| rules::addresses::erase(roster, email))?;
    }
    let mut changes = Changes::of(rosters);
    let ended = proofs.iter().filter(|proof| erasures.iter().any(|erasure| erasure.ends(proof)));
    changes.ended_admissions.extend(ended.map(|admission| admission.id));
    tx.store(changes)?;
    erasures.iter().try_for_each(|erasure| erasure::address(tx, erasure))
}
