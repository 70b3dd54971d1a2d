use super::no_agent_user;
use crate::actions::prelude::*;
use crate::store::admissions::{self, Address};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct DeleteUser {
    /// The Genie.
    #[serde(rename = "agentId")]
    agent_id: GenieId,
    /// The profile to put out.
    #[serde(rename = "userId")]
    user_id: UserId,
}

pub async fn delete_user(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &DeleteUser,
) -> Result<Deleted> {
    let user = params.user_id.uuid;
    let (profile, genie, admitted, by_address) = try_join!(
        profiles::hold(tx.conn, user),
        ownership::lock(tx.conn, cx.actor()?, Target::Genie(params.agent_id)),
        admissions::of_profile(tx.conn, user, Some(params.agent_id)),
        admissions::without_profile(tx.conn, Address::OfProfile(user), params.agent_id),
    )?;
    let profiles = &[profile.ok_or_else(no_agent_user)?];
    let mut roster = rosters::load(tx, &genie, People { profiles, ..People::default() }).await?;

    let admissions = admitted.into_iter().map(|(_, id)| id).chain(by_address).collect();
    if !rules::revoking::delete_user(&mut roster, user, admissions) {
        return Err(no_agent_user());
    }
    tx.store(roster.changes)?;
    Ok(DELETED)
}
