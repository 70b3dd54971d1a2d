use super::OneProfile;
use crate::access::records::Profile;
use crate::access::{locks, people, personal};
use crate::actions::prelude::*;
use crate::domain::email::Email;
use crate::domain::names::{Role, WebUrl};
use crate::domain::patch::Patch;
use crate::domain::text::ShortText;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SaveProfile {
    /// The person's id in the host application.
    #[serde(rename = "userId")]
    user_id: Uuid,
    /// An address that the host has confirmed: access given to it becomes this profile's.
    email: Email,
    /// Their name.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    full_name: Patch<ShortText>,
    /// Their picture.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    avatar_url: Patch<WebUrl>,
    /// `standard_user` for a new profile. A `consumer` can't make Genies; `internal_…` may use
    /// `adminMode`.
    role: Option<Role>,
}

pub async fn save_profile(tx: &mut Tx<'_>, params: &SaveProfile) -> Result<Saved<OneProfile>> {
    locks::change_addresses(tx.conn).await?;
    if people::holder_of(tx.conn, &params.email)
        .await?
        .is_some_and(|holder| holder != params.user_id)
    {
        return Err(Error::invalid(
            "`email` belongs to another profile. Change or delete that profile first.",
        ));
    }
    let insert = diesel::insert_into(profiles::table).values(profiles::id.eq(params.user_id));
    let is_new = insert.on_conflict_do_nothing().execute(tx.conn).await? == 1;
    let before = people::find(tx.conn, params.user_id).await?.ok_or_else(|| {
        Error::invalid(
            "The profile with this `userId` was deleted and can't come back. Use a new id.",
        )
    })?;

    if before.email.as_ref() != Some(&params.email) {
        // The tokens issued so far carry the old address, and must not bring it back.
        sql("UPDATE profiles SET claims_issued_at = ceil(date_part('epoch', now()))
             WHERE id = $1 AND email IS NOT NULL")
        .bind(params.user_id)
        .execute(tx.conn)
        .await?;
        personal::readdress(tx, params.user_id, &params.email).await?;
    }
    let profile = diesel::update(profiles::table.find(params.user_id))
        .set((
            profiles::full_name
                .eq(params.full_name.applied_to(before.full_name.as_deref(), ShortText::as_str)),
            profiles::avatar_url
                .eq(params.avatar_url.applied_to(before.avatar_url.as_deref(), WebUrl::as_str)),
            profiles::role.eq(params.role.as_ref().unwrap_or(&before.role)),
        ))
        .returning(Profile::as_returning())
        .get_result(tx.conn)
        .await?;
    let answer = OneProfile { profile };
    Ok(if is_new { Saved::Created(answer) } else { Saved::Updated(answer) })
}
