use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::db::prelude::*;
use crate::domain::caller::{Actor, Caller, Credential};
use crate::domain::email::Email;
use crate::domain::names::Role;
use crate::domain::time::Timestamp;

/// A person's account.
#[macro_rules_derive(SqlRow!)]
#[derive(Clone, PartialEq, Serialize, JsonSchema, Queryable, Selectable, AsChangeset)]
#[diesel(table_name = profiles, treat_none_as_null = true)]
pub struct Profile {
    pub id: Uuid,
    /// The sign-in provider's id for this person, if that id isn't a UUID.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub external_id: Option<String>,
    pub email: Option<Email>,
    pub full_name: Option<String>,
    pub avatar_url: Option<String>,
    pub role: Role,
    pub created_at: Timestamp,
    /// When this account was erased. An empty row is kept, so that an old JWT can't recreate it.
    #[serde(skip)]
    pub erased_at: Option<Timestamp>,
    /// A JWT issued before this Unix time may carry outdated details, so signing in with that JWT
    /// doesn't update the account's name or email address.
    #[serde(skip)]
    pub claims_issued_at: Option<i64>,
}

impl Profile {
    pub fn calling_with(self, credential: Credential) -> Caller {
        let Self { id, role, email, full_name, .. } = self;
        Caller::Profile(Actor { id, role, email, full_name, credential, admin_mode: false })
    }
}

#[derive(Queryable, Selectable)]
#[diesel(table_name = former_addresses)]
pub struct FormerAddress {
    pub email: Email,
    pub left_at: Timestamp,
}

/// An API key, without its secret.
#[derive(Serialize, JsonSchema, Queryable, Selectable, Insertable)]
#[diesel(table_name = api_keys, treat_none_as_default_value = false)]
pub struct Key {
    pub id: Uuid,
    pub name: Option<String>,
    /// What the API key may do: `full` (any call), or `check` (only check access and count usage).
    pub scope: String,
    /// The first characters of the API key's secret.
    pub prefix: String,
    pub created_at: Timestamp,
}
