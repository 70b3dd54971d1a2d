//! API clients identify a user by a UUID, or by the id that a sign-in provider gave that user.

use aws_lc_rs::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};
use serde::{Deserialize, Serialize};
use uuid::{Builder, Uuid, uuid};

use super::newtype::described_as;

/// The UUIDv5 namespace for hashing text user ids. Changing it would orphan stored users.
const NAMESPACE: Uuid = uuid!("8d0f7a52-6c1b-4e39-b5a4-93e2c7d1f068");
/// A user id may be as long as OpenID Connect allows its `sub` claim to be.
const MAX_LENGTH: usize = 255;

/// Which user ids the `GENIE_USER_IDS` setting allows: only UUIDs, or any text.
#[derive(Clone, Copy, PartialEq)]
pub enum UserIds {
    Uuid,
    Text,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct UserId {
    pub uuid: Uuid,
    /// The user's text id at their sign-in provider, if `uuid` was derived from such an id.
    pub external: Option<String>,
}

described_as!(UserId, { "type": "string", "minLength": 1, "maxLength": MAX_LENGTH, "x-user-id": true });

impl UserId {
    /// Parses a user id. A UUID is taken as it is even when text ids are allowed, so that callers
    /// can always send back the ids that the API returns.
    pub fn parse(text: &str, allowed: UserIds) -> Result<Self, &'static str> {
        if let Ok(uuid) = Uuid::try_parse(text) {
            return Ok(uuid.into());
        }
        if allowed == UserIds::Uuid {
            return Err("must be a UUID, such as 3f2b8c1e-5d47-4a9b-8e60-1c2d3e4f5a6b. For other \
                        ids, the operator sets GENIE_USER_IDS=text");
        }
        let is_plain = text.trim() == text && !text.contains(char::is_control);
        if !is_plain || !(1..=MAX_LENGTH).contains(&text.chars().count()) {
            return Err("must be 1 to 255 characters on one line, with no spaces around them");
        }
        Ok(Self { uuid: derived_uuid(text), external: Some(text.to_owned()) })
    }
}

/// Hashes a user's text id to a standard version 5 UUID, which other applications can compute too.
fn derived_uuid(text: &str) -> Uuid {
    let hash = digest(&SHA1_FOR_LEGACY_USE_ONLY, &[NAMESPACE.as_bytes(), text.as_bytes()].concat());
    let start = hash.as_ref().first_chunk().copied().unwrap_or_default();
    Builder::from_sha1_bytes(start).into_uuid()
}

impl From<Uuid> for UserId {
    fn from(uuid: Uuid) -> Self {
        Self { uuid, external: None }
    }
}

/// Accepts any text as a user id, as the request parser has already enforced `GENIE_USER_IDS`.
impl TryFrom<String> for UserId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text, UserIds::Text)
    }
}

impl From<UserId> for String {
    fn from(id: UserId) -> Self {
        id.external.unwrap_or_else(|| id.uuid.to_string())
    }
}
