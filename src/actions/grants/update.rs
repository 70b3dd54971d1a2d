use crate::access::personal;
use crate::access::records::{Grant, LABEL_LENGTH};
use crate::actions::prelude::*;
use crate::domain::keyring::Sealed;
use crate::domain::numbers::MaxUses;
use crate::domain::patch::Patch;
use crate::domain::text::ShortText;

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

pub async fn update(tx: &mut Tx<'_>, params: &Update) -> Result<UpdatedGrant> {
    use agent_access_grants as link;

    let thing = Thing::Grant(params.id);
    let genie = own(tx, thing).await?;
    let row = link::table.find(params.id.0);
    let found = row
        .select((Grant::as_select(), link::token_sealed))
        .for_no_key_update()
        .first(tx.conn)
        .await;
    let (before, token): (Grant, Sealed) = found.optional()?.ok_or_else(|| thing.missing())?;

    let label = match params.label.applied_to(Some(before.label.as_str()), ShortText::as_str) {
        Some(label) => label.to_owned(),
        None => tx.keyring.open_secret(&token)?.start(LABEL_LENGTH),
    };
    let grant = Grant {
        max_uses: params.max_uses.applied_to(Some(before.max_uses), |uses| uses.get()).unwrap_or(0),
        expires_at: params.expires_at.applied_to(before.expires_at, Clone::clone),
        label,
        ..before.clone()
    };
    let ledger = Ledger::open(tx, genie.id, Scope::Grant(grant.id)).await?;
    diesel::update(row)
        .set((
            link::max_uses.eq(grant.max_uses),
            link::expires_at.eq(grant.expires_at),
            link::label.eq(&grant.label),
        ))
        .execute(tx.conn)
        .await?;
    personal::follow_expiry(tx, &genie, &before, grant.expires_at).await?;
    ledger.close(tx).await?;
    Ok(UpdatedGrant { grant })
}
