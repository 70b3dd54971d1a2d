//! An API key is the profile that made it.

use uuid::Uuid;

use crate::access::Services;
use crate::db::prelude::*;
use crate::domain::caller::{Actor, Caller, Credential};
use crate::domain::error::{Code, Result};
use crate::domain::names::Role;
use crate::domain::secret::{API_KEY_PREFIX, Digest};

pub async fn identify(services: &Services, key: &str) -> Result<Caller> {
    if !key.starts_with(API_KEY_PREFIX) {
        return Err(Code::InvalidKeyPrefix
            .because(format!("`X-API-Key` must start with `{API_KEY_PREFIX}`.")));
    }
    let holder = api_keys::table
        .inner_join(profiles::table.on(profiles::id.eq(api_keys::user_id)))
        .filter(api_keys::digest.eq(Digest::of(key)))
        .select((profiles::id, profiles::role, api_keys::scope.eq("full")));
    let (id, role, full_scope): (Uuid, Role, bool) = services
        .db
        .with(async |conn| Ok(holder.get_result(conn).await.optional()?))
        .await?
        .ok_or_else(|| {
            Code::KeyNotFound.because(
                "This API key is unknown or has been deleted. Make a new one with `create-key`.",
            )
        })?;
    let credential = if full_scope { Credential::ApiKey } else { Credential::CheckKey };
    Ok(Caller::Profile(Actor { id, role, credential, admin_mode: false }))
}
