//! An API key is the profile that made it.

use crate::access::Services;
use crate::access::keys::ShownKey;
use crate::domain::caller::Caller;
use crate::domain::error::{Code, Result};
use crate::domain::secret::{API_KEY_PREFIX, Digest};

pub async fn identify(services: &Services, key: &str) -> Result<Caller> {
    if !key.starts_with(API_KEY_PREFIX) {
        return Err(Code::InvalidKeyPrefix
            .because(format!("`X-API-Key` must start with `{API_KEY_PREFIX}`.")));
    }
    let unknown = "This API key is unknown or has been deleted. Make a new one with `create-key`.";
    let holder = services.keys.ask(ShownKey(Digest::of(key))).await?;
    holder.map(Caller::Profile).ok_or_else(|| Code::KeyNotFound.because(unknown))
}
