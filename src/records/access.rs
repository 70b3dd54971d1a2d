//! A Genie, and the rows that say who may use it.

use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::db::prelude::*;
use crate::domain::budget::{Allowance, Period, Unit};
use crate::domain::domains::Domains;
use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::keyring::{Keyring, Sealed};
use crate::domain::links::{GenieLinks, Links};
use crate::domain::secret::{Digest, Secret};
use crate::domain::time::Timestamp;

/// An AI agent with one owner.
#[macro_rules_derive(SqlRow!)]
#[derive(
    Clone, PartialEq, Serialize, JsonSchema, Queryable, Selectable, Insertable, AsChangeset,
)]
#[diesel(table_name = agents, treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Genie {
    pub id: GenieId,
    pub owner_id: Uuid,
    pub name: String,
    pub url_name: String,
    pub is_public: bool,
    /// The URL of the web app where visitors use the Genie.
    pub url: Option<String>,
    pub created_at: Timestamp,
    /// The usage (such as messages or tokens) allowed to one visitor per UTC day. 0 is unlimited.
    #[diesel(column_name = wide_visitor_daily_limit)]
    pub visitor_daily_limit: i64,
    /// The Genie's total usage (such as messages or tokens) allowed per UTC day. 0 is unlimited.
    #[diesel(column_name = wide_daily_limit)]
    pub daily_limit: i64,
    /// How many days before a person's access expires they are warned by mail. 0 is never.
    pub warn_days: i32,
    /// A description of the Genie, for its visitors.
    pub description: Option<String>,
    /// The Genie's total usage allowed per UTC calendar month. 0 is unlimited.
    pub monthly_limit: i64,
    pub unit: Unit,
}

impl Genie {
    pub fn new(
        id: GenieId,
        owner_id: Uuid,
        name: String,
        url_name: String,
        now: Timestamp,
    ) -> Self {
        Self {
            id,
            owner_id,
            name,
            url_name,
            is_public: false,
            url: None,
            created_at: now,
            visitor_daily_limit: 0,
            daily_limit: 0,
            warn_days: 0,
            description: None,
            monthly_limit: 0,
            unit: Unit::default(),
        }
    }

    pub fn links(&self, links: &Links) -> GenieLinks {
        links.to(self.id, &self.url_name, self.url.as_deref())
    }
}

/// A share link, which admits whoever has its secret token to a Genie.
// The fields are in the order of the table's columns, as the `.sql` files select whole rows.
#[macro_rules_derive(SqlRow!)]
#[derive(Clone, PartialEq, Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = grants)]
pub struct Grant {
    pub id: i64,
    pub agent_id: GenieId,
    #[serde(skip)]
    pub token_digest: Digest,
    #[serde(skip)]
    pub token_sealed: Sealed,
    pub label: String,
    /// The number of visitors that this share link admits to the Genie. 0 is unlimited.
    pub max_uses: i32,
    pub use_count: i32,
    pub expires_at: Option<Timestamp>,
    pub last_used_at: Option<Timestamp>,
    pub granted_by: Uuid,
    /// The email address of the person that this link to the Genie was made for, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<Email>,
    /// The user account that this invitation is tied to, or `None` until an account has `email`.
    #[serde(skip)]
    pub user_id: Option<Uuid>,
    pub created_at: Timestamp,
    /// The cut-off for revoking this share link's earlier visitors. Each visitor whom the link let
    /// in has a row in `admissions`, and has lost access if that row's id is at most this value.
    #[serde(skip)]
    pub admissions_after: i64,
    /// Whether a new visitor must verify an email address to use this link (`email`, if it is set).
    pub require_email: bool,
    /// If any domains are listed, a visitor must verify an email address at one of them.
    pub domains: Domains,
    /// Whether the invited person has been emailed a warning about this link's current expiry.
    #[serde(skip)]
    pub warned: bool,
    /// How much each visitor may spend in each `allowance_period`. It is absent if there is no allowance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allowance: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allowance_period: Option<Period>,
    /// The caller's own id for this share link, such as an order's. It is absent if none was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub external_id: Option<String>,
}

impl Grant {
    /// A share link's default label is this many characters from the start of its secret token.
    pub const LABEL_LENGTH: usize = 6;

    pub fn allowance(&self) -> Option<Allowance> {
        Allowance::from_columns(self.allowance, self.allowance_period)
    }

    pub fn with_allowance(self, allowance: Option<Allowance>) -> Self {
        let (allowance, allowance_period) = Allowance::to_columns(allowance);
        Self { allowance, allowance_period, ..self }
    }

    /// Makes a share link with a new secret token, and no use limit, expiry or email address.
    pub fn new(
        id: i64,
        genie: GenieId,
        granted_by: Uuid,
        now: Timestamp,
        keyring: &Keyring,
    ) -> anyhow::Result<Self> {
        let token = Secret::generate();
        Ok(Self {
            id,
            agent_id: genie,
            token_digest: token.digest(),
            token_sealed: keyring.seal(token.expose())?,
            label: token.start(Self::LABEL_LENGTH),
            max_uses: 0,
            use_count: 0,
            expires_at: None,
            last_used_at: None,
            granted_by,
            email: None,
            user_id: None,
            created_at: now,
            admissions_after: 0,
            require_email: false,
            domains: Domains::default(),
            warned: false,
            allowance: None,
            allowance_period: None,
            external_id: None,
        })
    }
}

/// A share link's row, with facts that the database derives about it, such as whether it expired.
#[derive(Queryable, Selectable)]
#[diesel(table_name = grants)]
pub struct Link {
    #[diesel(embed)]
    pub grant: Grant,
    #[diesel(select_expression = link_state(grants::expires_at, grants::max_uses, grants::use_count))]
    #[diesel(deserialize_as = String)]
    pub state: LinkState,
    #[diesel(select_expression = is_personal(grants::email, grants::user_id))]
    pub is_personal: bool,
    /// Whether this link's user account no longer has the email address that the link was made for.
    #[diesel(select_expression = was_left(grants::email, grants::user_id))]
    pub was_left: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum LinkState {
    Open,
    Expired,
    Exhausted,
}

impl From<String> for LinkState {
    /// An unknown state of a share link is read as `Expired`, so that the link admits nobody.
    fn from(state: String) -> Self {
        match state.as_str() {
            "open" => Self::Open,
            "exhausted" => Self::Exhausted,
            _ => Self::Expired,
        }
    }
}

/// A record that a visitor used a share link after verifying an email address that they still have.
#[derive(Queryable, Selectable)]
#[diesel(table_name = admissions_in_force)]
pub struct ProvedAdmission {
    pub id: i64,
    pub grant_id: i64,
    pub profile_id: Option<Uuid>,
    pub email: Option<Email>,
    pub created_at: Timestamp,
}

/// A block, which keeps an email address and its `+tag` variants out of a Genie.
#[macro_rules_derive(SqlRow!)]
#[derive(Queryable)]
pub struct Block {
    pub id: i64,
    /// The blocked email address. If the block's stored address was erased, this is instead the
    /// address that was looked up and matched the block.
    pub email: Option<Email>,
}

/// A user's access to one Genie, given directly to their account rather than by a share link.
#[macro_rules_derive(SqlRow!)]
#[derive(Clone, PartialEq, Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = agent_users)]
pub struct AgentUser {
    pub agent_id: GenieId,
    pub user_id: Uuid,
    pub granted_by: Uuid,
    pub expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
    /// How much the user may spend in each `allowance_period`. It is absent if there is no allowance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allowance: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allowance_period: Option<Period>,
}

impl AgentUser {
    pub fn allowance(&self) -> Option<Allowance> {
        Allowance::from_columns(self.allowance, self.allowance_period)
    }

    pub fn with_allowance(self, allowance: Option<Allowance>) -> Self {
        let (allowance, allowance_period) = Allowance::to_columns(allowance);
        Self { allowance, allowance_period, ..self }
    }
}

/// A visitor's request for access to a Genie.
#[macro_rules_derive(SqlRow!)]
#[derive(Clone, Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = requests)]
pub struct AccessRequest {
    pub id: Uuid,
    pub agent_id: GenieId,
    pub email: Email,
    #[diesel(column_name = created_at)]
    pub requested_at: Timestamp,
    pub resolved_at: Option<Timestamp>,
    /// The decision of the Genie's owner on this request: `approved`, `denied`, or null if pending.
    pub solution: Option<String>,
    pub created_at: Timestamp,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grant_has_a_field_for_every_column_of_its_table_in_the_same_order() {
        let fields = grants::table.select(Grant::as_select());
        let columns = grants::table.select(grants::all_columns);
        assert_eq!(
            diesel::debug_query::<Pg, _>(&fields).to_string(),
            diesel::debug_query::<Pg, _>(&columns).to_string()
        );
    }
}
