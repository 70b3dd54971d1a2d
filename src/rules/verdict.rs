//! A visitor's ways in, and which of them to report: rule 6.

use std::cmp::Reverse;

use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::time::Timestamp;

/// How someone gets in. Of two ways that last equally long, the one listed first is reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Via {
    Public,
    Owner,
    User,
    Grant,
}

/// A way in that is live.
#[derive(Clone, Copy)]
pub struct Way {
    pub via: Via,
    pub expires_at: Option<Timestamp>,
    pub grant_id: Option<i64>,
    pub admission_id: Option<i64>,
}

/// The way that lasts longest.
pub fn best(ways: impl IntoIterator<Item = Way>) -> Option<Way> {
    ways.into_iter().max_by_key(|way| (way.expires_at.is_none(), way.expires_at, Reverse(way.via)))
}
