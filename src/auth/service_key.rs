//! The service key is the host application or, with `x-user-id`, exactly that profile.

use crate::domain::caller::{Caller, Credential};
use crate::domain::error::{Error, Result};
use crate::domain::secret::Digest;
use crate::domain::user_id::UserId;
use crate::services::Services;
use crate::store::credentials::NamedProfile;

pub struct ServiceKey(Digest);

impl ServiceKey {
    pub fn new(key: &str) -> Self {
        Self(Digest::of(key))
    }

    /// Compares digests, so the time it takes says nothing about the key.
    pub fn is(&self, bearer: &str) -> bool {
        self.0 == Digest::of(bearer)
    }
}

pub async fn identify(services: &Services, user_id: Option<&str>) -> Result<Caller> {
    let Some(user_id) = user_id else {
        return Ok(Caller::Service);
    };
    let id = UserId::parse(user_id, services.user_ids)
        .map_err(|rule| Error::invalid(format!("The `x-user-id` header {rule}.")))?
        .uuid;
    let found = services.reads.ask(NamedProfile { id, email: None }).await?;
    let profile = found.map(|found| found.profile).filter(|profile| profile.erased_at.is_none());
    let role = profile.ok_or_else(|| Error::no_profile("x-user-id"))?.role;
    Ok(Caller::profile(id, role, Credential::Delegated))
}
