//! An API key is the profile that made it.

use crate::domain::caller::Caller;
use crate::domain::error::{Code, Result};
use crate::domain::secret::{API_KEY_PREFIX, Digest};
use crate::services::Services;
use crate::store::credentials::ShownKey;

pub async fn identify(services: &Services, key: &str) -> Result<Caller> {
    if !key.starts_with(API_KEY_PREFIX) {
        return Err(Code::InvalidKeyPrefix
            .because(format!("`X-API-Key` must start with `{API_KEY_PREFIX}`.")));
    }
    let unknown = "This API key is unknown or has been deleted. Make a new one with `create-key`.";
    let holder = services.reads.ask(ShownKey(Digest::of(key))).await?;
    holder.ok_or_else(|| Code::KeyNotFound.because(unknown))
}
