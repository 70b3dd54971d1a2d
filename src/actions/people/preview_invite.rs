use crate::actions::prelude::*;
use crate::store::blocks;
use crate::store::people::{self, ExistingAccess};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct PreviewInvite {
    /// The Genie's id.
    id: GenieId,
    /// The email addresses to check for access before inviting them. A malformed one has no access.
    #[schemars(length(min = 1, max = 1000))]
    emails: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct InvitePreview {
    /// The email addresses about to be invited that already have access to the Genie.
    existing: Vec<ExistingAccess>,
    /// The email addresses about to be invited that are blocked. Inviting them unblocks them.
    blocked: Vec<Email>,
}

pub async fn preview_invite(
    cx: &Context<'_>,
    conn: &Conn,
    params: &PreviewInvite,
) -> Result<InvitePreview> {
    let emails: Vec<_> =
        params.emails.iter().filter_map(|email| Email::parse(email).ok()).collect();
    let (existing, blocked) = try_join!(
        people::with_access(conn, cx.actor()?, params.id, &emails),
        blocks::among(conn, cx.actor()?, params.id, &emails),
    )?;
    Ok(InvitePreview { existing, blocked })
}
