use diesel::deserialize::FromSqlRow;
use diesel::expression::AsExpression;
use diesel::sql_types;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::newtype::{described_as, stored_as};

/// A Genie's id. It has its own type so that it can't be passed where a user's id is expected.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    AsExpression,
    FromSqlRow,
)]
#[diesel(sql_type = sql_types::Uuid)]
pub struct GenieId(pub Uuid);

stored_as!(GenieId(Uuid) as sql_types::Uuid);
described_as!(GenieId, { "type": "string", "format": "uuid", "x-alias": "agentId" });

/// A database row's id in an API request. Clients may send it as a JSON number or as a string.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct RowId(pub i64);

described_as!(RowId, { "type": ["integer", "string"], "pattern": "^[0-9]+$" });

/// A visitor's id as a parameter of an API request. Our reverse proxy gives this id to the app
/// behind it in the `X-Genie-Visitor` header, so that the app can name the visitor in API calls.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct VisitorId(pub String);

described_as!(VisitorId, { "type": "string", "pattern": "^[0-9a-fA-F]{32}$" });

impl VisitorId {
    pub const LENGTH: usize = 32;
}

impl TryFrom<String> for VisitorId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match text.len() == Self::LENGTH && text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            true => Ok(Self(text.to_ascii_lowercase())),
            false => Err("must be the 32 hexadecimal digits of the header `X-Genie-Visitor`"),
        }
    }
}
