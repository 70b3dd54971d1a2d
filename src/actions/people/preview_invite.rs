use crate::actions::prelude::*;
use crate::store::people::{self, ExistingAccess};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct PreviewInvite {
    /// The Genie.
    id: GenieId,
    /// What `invite` would be given. A bad address has no access.
    #[schemars(length(min = 1, max = 1000))]
    emails: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct InvitePreview {
    /// Those of the addresses that have access now.
    existing: Vec<ExistingAccess>,
}

pub async fn preview_invite(cx: &Context<'_>, params: &PreviewInvite) -> Result<InvitePreview> {
    let actor = cx.actor()?;
    let emails: Vec<_> =
        params.emails.iter().filter_map(|email| Email::parse(email).ok()).collect();
    let existing =
        cx.read(async |conn| people::with_access(conn, actor, params.id, &emails).await).await?;
    Ok(InvitePreview { existing })
}
