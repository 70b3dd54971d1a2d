use super::load_roster;
use crate::actions::prelude::*;
use crate::domain::domains::Domain;
use crate::domain::numbers::MaxUses;
use crate::domain::patch::Patch;
use crate::domain::text::ShortText;
use crate::rules::{proving, tokens};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Update {
    /// The grant.
    id: RowId,
    /// 0 or null is unlimited. Lowering it puts nobody out.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    max_uses: Patch<MaxUses>,
    /// Null removes the expiry.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    expires_at: Patch<Timestamp>,
    /// Null restores the default.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    label: Patch<ShortText>,
    /// Turning it on puts nobody out. Turning it off removes any `domains`.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    require_email: Patch<bool>,
    /// They imply `require_email`. Null or an empty list admits every domain.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    #[schemars(length(max = 100))]
    domains: Patch<Vec<Domain>>,
}

#[derive(Serialize, JsonSchema)]
pub struct UpdatedGrant {
    grant: Grant,
}

pub async fn update(cx: &Context<'_>, tx: &mut Tx<'_>, params: &Update) -> Result<UpdatedGrant> {
    let (mut roster, before) = load_roster(cx, tx, params.id).await?;

    let label = params.label.applied_to(Some(before.label.clone()), ShortText::to_string);
    let changed = Grant {
        max_uses: params.max_uses.limit_after(before.max_uses),
        expires_at: params.expires_at.applied_to(before.expires_at, Clone::clone),
        label: label.map_or_else(|| tokens::default_label(&before, tx.keyring), Ok)?,
        ..before.clone()
    };
    let require_email = params.require_email.given().map(|given| given == Some(&true));
    let domains = params.domains.given().map(|given| given.map_or(&[][..], Vec::as_slice));
    let changed = proving::asking(changed, require_email, domains)?;
    rules::granting::update_grant(&mut roster, &before, changed)?;
    let grant = roster.grant(before.id).ok_or_else(|| Target::Grant(params.id).missing())?;
    tx.store(roster.changes)?;
    Ok(UpdatedGrant { grant })
}
