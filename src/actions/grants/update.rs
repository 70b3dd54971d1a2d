use super::load_roster;
use crate::actions::prelude::*;
use crate::domain::numbers::MaxUses;
use crate::domain::patch::Patch;
use crate::domain::text::ShortText;
use crate::rules::tokens;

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
}

#[derive(Serialize, JsonSchema)]
pub struct UpdatedGrant {
    grant: Grant,
}

pub async fn update(cx: &Context<'_>, tx: &mut Tx<'_>, params: &Update) -> Result<UpdatedGrant> {
    let (mut roster, before) = load_roster(cx, tx, params.id).await?;

    let label = params.label.applied_to(Some(before.label.clone()), ShortText::to_string);
    let changed = Grant {
        max_uses: params.max_uses.applied_to(Some(before.max_uses), |uses| uses.get()).unwrap_or(0),
        expires_at: params.expires_at.applied_to(before.expires_at, Clone::clone),
        label: label.map_or_else(|| tokens::default_label(&before, tx.keyring), Ok)?,
        ..before.clone()
    };
    rules::granting::update_grant(&mut roster, &before, changed)?;
    let grant = roster.grant(before.id).ok_or_else(|| Target::Grant(params.id).missing())?;
    tx.store(roster.changes)?;
    Ok(UpdatedGrant { grant })
}
