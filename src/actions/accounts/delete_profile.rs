use crate::actions::prelude::*;
use crate::rules::addresses::Erasure;
use crate::rules::roster::Roster;
use crate::store::{addresses, admissions, erasure, genies};
use std::collections::HashMap;
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct DeleteProfile {
    /// The profile. Give this or `email`.
    #[serde(rename = "userId")]
    user_id: Option<UserId>,
    /// The address of someone who has no profile.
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
    let (profile, owns_genie, former) = try_join!(
        profiles::lock(tx.conn, id),
        genies::any_owned_by(tx.conn, id),
        profiles::former_addresses(tx.conn, id),
    )?;
    let profile = profile.ok_or_else(|| Error::no_profile("userId"))?;
    if owns_genie {
        return Err(Error::invalid(
            "This profile owns a Genie. Delete or transfer its Genies first.",
        ));
    }
    let emails: Vec<Email> =
        former.iter().map(|former| &former.email).chain(&profile.email).cloned().collect();
    let ((), holders, genies, admitted) = try_join!(
        addresses::lock(tx.conn, &emails),
        profiles::holders(tx.conn, &emails),
        genies::lock_knowing(tx.conn, Some(id), &emails),
        admissions::of_profile(tx.conn, id, None),
    )?;
    let people = People { profiles: slice::from_ref(&profile), emails: &emails, new_grants: 0 };
    let mut rosters = rosters::load_each(tx, &genies, people).await?;

    let mut admissions: HashMap<GenieId, Vec<i64>> = HashMap::new();
    for (genie, admission) in admitted {
        admissions.entry(genie).or_default().push(admission);
    }
    for roster in &mut rosters {
        rules::revoking::delete_user(
            roster,
            id,
            admissions.remove(&roster.genie).unwrap_or_default(),
        );
    }
    let erasures = rules::addresses::to_erase(&profile, former, &holders, &rosters);
    erase(tx, rosters, &erasures)?;
    erasure::profile(tx, id)
}

async fn erase_address(tx: &mut Tx<'_>, email: &Email) -> Result<()> {
    let emails = slice::from_ref(email);
    let ((), holders, genies) = try_join!(
        addresses::lock(tx.conn, emails),
        profiles::holders(tx.conn, emails),
        genies::lock_knowing(tx.conn, None, emails),
    )?;
    if !holders.is_empty() {
        return Err(Error::invalid("`email` belongs to a profile. Delete that by its `userId`."));
    }
    let rosters = rosters::load_each(tx, &genies, People { emails, ..People::default() }).await?;
    erase(tx, rosters, &[Erasure::whole(email.clone())])
}

fn erase(tx: &mut Tx, rosters: Vec<Roster>, erasures: &[Erasure]) -> Result<()> {
    for mut roster in rosters {
        for erasure in erasures.iter().filter(|erasure| erasure.until.is_none()) {
            rules::addresses::erase(&mut roster, &erasure.email)?;
        }
        tx.store(roster.changes)?;
    }
    erasures.iter().try_for_each(|erasure| erasure::address(tx, erasure))
}
