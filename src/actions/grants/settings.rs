//! A Genie's owner gives these settings when making or changing a share link.

use crate::actions::prelude::*;
use crate::domain::allowance_params::{GivenAllowance, UpdatedAllowance};
use crate::domain::domains::Domain;
use crate::domain::keyring::Keyring;
use crate::domain::numbers::MaxUses;
use crate::domain::patch::Patch;
use crate::domain::text::ShortText;
use crate::rules::{proving, tokens};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Create {
    /// The Genie's id.
    pub(super) id: GenieId,
    /// How many visitors the share link lets into the Genie. 0, the default, is unlimited.
    max_uses: Option<MaxUses>,
    /// When the share link expires, which also ends the access of everyone who came in by it.
    expires_at: Option<Timestamp>,
    /// The share link's label. The default is the first 6 characters of the link's secret token.
    label: Option<ShortText>,
    /// Whether the share link's new visitors must verify an email, by a mailed code or by sign-in.
    require_email: Option<bool>,
    /// The exact email domains that the share link admits. Listing any implies `require_email`.
    #[schemars(length(max = 100))]
    domains: Option<Vec<Domain>>,
    /// Your own id for the share link, such as an order's. It must be unique within the Genie.
    #[serde(skip_serializing_if = "Option::is_none")]
    external_id: Option<ShortText>,
    #[serde(flatten)]
    allowance: GivenAllowance,
}

impl Create {
    pub(super) fn applied_to(&self, new: Grant) -> Result<Grant> {
        let grant = Grant {
            max_uses: self.max_uses.map_or(0, MaxUses::get),
            expires_at: self.expires_at,
            label: self.label.as_ref().map_or(new.label, ShortText::to_string),
            external_id: self.external_id.as_ref().map(ShortText::to_string),
            ..new
        };
        let grant = grant.with_allowance(self.allowance.applied_to(None)?);
        proving::with_email_rules(grant, false, self.require_email, self.domains.as_deref())
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Update {
    /// The id of the share link to change.
    pub(super) id: RowId,
    /// How many visitors the share link admits (0 or null: unlimited). Lowering it removes nobody.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    max_uses: Patch<MaxUses>,
    /// When the share link expires. Null removes the expiry.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    expires_at: Patch<Timestamp>,
    /// The share link's label. Null restores the default, the first 6 characters of its token.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    label: Patch<ShortText>,
    /// Whether the share link's new visitors must verify an email address. Turning this on revokes
    /// nobody's access, and turning it off clears `domains`, the list of allowed email domains.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    require_email: Patch<bool>,
    /// The email domains that the share link admits. Listing any implies `require_email`. Null or
    /// an empty list allows every domain.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    #[schemars(length(max = 100))]
    domains: Patch<Vec<Domain>>,
    /// Your own id for the share link, which must be unique within the Genie. Null removes it.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    external_id: Patch<ShortText>,
    #[serde(flatten)]
    allowance: UpdatedAllowance,
}

impl Update {
    pub(super) fn applied_to(
        &self,
        before: &Grant,
        is_personal: bool,
        keyring: &Keyring,
    ) -> Result<Grant> {
        let label = self.label.applied_to(Some(before.label.clone()), ShortText::to_string);
        let grant = Grant {
            max_uses: self.max_uses.limit_after(before.max_uses),
            expires_at: self.expires_at.applied_to(before.expires_at, Clone::clone),
            label: label.unwrap_or_else(|| tokens::default_label(before, keyring)),
            external_id: self
                .external_id
                .applied_to(before.external_id.clone(), ShortText::to_string),
            ..before.clone().with_allowance(self.allowance.applied_to(before.allowance())?)
        };
        let require_email = self.require_email.given().map(|given| given == Some(&true));
        let domains = self.domains.given().map(|given| given.map_or(&[][..], Vec::as_slice));
        proving::with_email_rules(grant, is_personal, require_email, domains)
    }
}
