//! A Genie, and the rows that say who may use it.

use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::db::prelude::*;
use crate::domain::domains::Domains;
use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::keyring::Sealed;
use crate::domain::links::{GenieLinks, Links};
use crate::domain::secret::Digest;
use crate::domain::time::Timestamp;

/// An AI agent with one owner.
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
    /// Where the Genie lives.
    pub url: Option<String>,
    pub created_at: Timestamp,
    /// What one visitor may spend in a UTC day. 0 is unlimited.
    pub visitor_daily_limit: i32,
    /// What all visitors together may spend in a UTC day. 0 is unlimited.
    pub daily_limit: i32,
    /// How many days before personal access ends its holder is mailed. 0 is never.
    pub warn_days: i32,
    /// What it is, for its visitors.
    pub description: Option<String>,
}

impl Genie {
    /// A private one, with no address and no limits.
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
        }
    }

    pub fn links(&self, links: &Links) -> GenieLinks {
        links.to(self.id, &self.url_name, self.url.as_deref())
    }
}

/// Lets in whoever has its token.
#[derive(
    Clone, PartialEq, Serialize, JsonSchema, Queryable, Selectable, Insertable, AsChangeset,
)]
#[diesel(table_name = grants, treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Grant {
    pub id: i64,
    pub agent_id: GenieId,
    /// 0 is unlimited.
    pub max_uses: i32,
    pub use_count: i32,
    pub expires_at: Option<Timestamp>,
    pub last_used_at: Option<Timestamp>,
    pub granted_by: Uuid,
    pub created_at: Timestamp,
    pub label: String,
    /// Whether a newcomer must prove an address: for a personal grant, its own.
    pub require_email: bool,
    /// If it has any, that address must be at one of them.
    pub domains: Domains,
    /// Whom a personal grant was made for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<Email>,
    /// The agent user that a personal grant is bound to.
    #[serde(skip)]
    pub user_id: Option<Uuid>,
    #[serde(skip)]
    pub token_digest: Digest,
    #[serde(skip)]
    pub token_sealed: Sealed,
    /// Only admissions with a higher id count.
    #[serde(skip)]
    pub admissions_after: i64,
    /// Whether its address has been told of this expiry.
    #[serde(skip)]
    pub warned: bool,
}

impl Grant {
    pub fn is_personal(&self) -> bool {
        self.email.is_some() || self.user_id.is_some()
    }

    pub fn is_used_up(&self) -> bool {
        self.max_uses != 0 && self.use_count >= self.max_uses
    }
}

/// One profile's direct access to one Genie.
#[derive(Clone, PartialEq, Serialize, JsonSchema, Queryable, Selectable, Insertable)]
#[diesel(table_name = agent_users, treat_none_as_default_value = false)]
pub struct AgentUser {
    pub agent_id: GenieId,
    pub user_id: Uuid,
    pub granted_by: Uuid,
    pub expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

/// A visitor's plea for access.
#[derive(Clone, Serialize, JsonSchema, Queryable, Selectable, Insertable)]
#[diesel(table_name = requests, treat_none_as_default_value = false)]
pub struct AccessRequest {
    pub id: Uuid,
    pub agent_id: GenieId,
    pub email: Email,
    #[diesel(column_name = created_at, skip_insertion)]
    pub requested_at: Timestamp,
    pub resolved_at: Option<Timestamp>,
    /// `approved` or `denied`; null while pending.
    pub solution: Option<String>,
    pub created_at: Timestamp,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grant_has_a_field_for_every_column_of_its_table() {
        let named = |sql: String| {
            let mut names: Vec<_> = sql.split([' ', ',']).map(str::to_owned).collect();
            names.sort();
            names
        };
        let fields =
            diesel::debug_query::<Pg, _>(&grants::table.select(Grant::as_select())).to_string();
        let columns =
            diesel::debug_query::<Pg, _>(&grants::table.select(grants::all_columns)).to_string();
        assert_eq!(named(fields), named(columns));
    }
}
