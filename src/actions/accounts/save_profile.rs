use super::OneProfile;
use crate::actions::prelude::*;
use crate::domain::names::{Role, WebUrl};
use crate::domain::patch::Patch;
use crate::domain::text::ShortText;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SaveProfile {
    /// The person's user id in the application that integrates this service.
    #[serde(rename = "userId")]
    user_id: UserId,
    /// The person's verified email address. Invitations to Genies sent to it pass to this profile.
    email: Email,
    /// The person's name.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    full_name: Patch<ShortText>,
    /// The URL of the person's picture.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    avatar_url: Patch<WebUrl>,
    /// The user's role, `standard_user` by default for a new user. A `consumer` can't make Genies.
    /// A role that starts with `internal_` may manage every Genie by sending `adminMode: true`.
    role: Option<Role>,
}

pub async fn save_profile(
    _: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &SaveProfile,
) -> Result<Saved<OneProfile>> {
    let ((before, is_new), now) = try_join!(
        profiles::lock_or_make(tx.conn, params.user_id.uuid, "standard_user"),
        clock(tx.conn)
    )?;
    if before.erased_at.is_some() {
        return Err(Error::invalid(
            "The profile with this `userId` was deleted and can't come back. Use a new id.",
        ));
    }

    let mut profile = Profile {
        external_id: params.user_id.external.clone().or(before.external_id),
        full_name: params.full_name.applied_to(before.full_name, ShortText::to_string),
        avatar_url: params.avatar_url.applied_to(before.avatar_url, WebUrl::to_string),
        role: params.role.clone().unwrap_or(before.role),
        ..before
    };
    // The stored email address is normalized before the comparison. This service's first release
    // let two profiles hold one address in different spellings, and each must keep its spelling.
    let stored = profile.email.as_ref().and_then(|email| Email::parse(email.as_str()).ok());
    if stored.as_ref() != Some(&params.email) {
        if profile.email.is_some() {
            // Claims in JWTs issued before now are ignored, or they'd restore the old email.
            profile.claims_issued_at = Some(now.unix_seconds());
        }
        if !profiles::take_address(tx, &mut profile, &params.email).await? {
            let message =
                "`email` belongs to another profile. Change or delete that profile first.";
            return Err(Error::invalid(message));
        }
    }
    profiles::save(tx, &profile)?;
    let answer = OneProfile { profile };
    Ok(if is_new { Saved::Created(answer) } else { Saved::Updated(answer) })
}
