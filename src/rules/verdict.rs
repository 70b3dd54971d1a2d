//! Picks which kind of access to a Genie the `check` API call reports when a visitor has several.
//! See rule 6 of `docs/access-rules.md`.

use std::cmp::Reverse;

use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use super::visitors::Person;
use crate::domain::time::Timestamp;

/// Why a visitor may use a Genie. If two reasons last equally long, the first listed is reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Via {
    Public,
    Owner,
    User,
    Grant,
}

/// A visitor's means of access to a Genie, such as owning it or having redeemed a share link.
#[derive(Clone, Copy)]
pub struct Way {
    pub via: Via,
    pub expires_at: Option<Timestamp>,
    pub grant_id: Option<i64>,
    pub admission_id: Option<i64>,
}

/// What the database knows of one visitor's access to one Genie.
pub struct Access {
    pub owner_id: Uuid,
    pub is_public: bool,
    /// The visitor's means of access to the Genie, not counting the Genie being public.
    pub ways: Vec<Way>,
    /// The person identified by the visitor's access token, if it is valid for this Genie now.
    pub person: Option<Person>,
    /// Whether this service issued the visitor's access token, even if the token no longer works.
    /// Like `person`, this is looked up only if the access check asks who the visitor is.
    pub is_known_pass: bool,
    /// The visitor id that the Genie's app was last given for `person`. It is `None` if there is no
    /// such id, or if the access check didn't ask for it.
    pub recorded_id: Option<String>,
}

impl Access {
    /// Returns the visitor's means of access to the Genie, or `None` if they may not use it.
    pub fn way_in(&self) -> Option<Way> {
        let public = Way { via: Via::Public, expires_at: None, grant_id: None, admission_id: None };
        if self.is_public { Some(public) } else { self.own_way() }
    }

    /// Whether the visitor comes as the Genie's owner, who is exempt from its limits.
    pub fn is_owner(&self) -> bool {
        self.ways.iter().any(|way| way.via == Via::Owner)
    }

    pub fn own_way(&self) -> Option<Way> {
        best(self.ways.iter().copied())
    }
}

/// Returns the longest-lasting means of access to a Genie. Ties go by the order of the `Via` enum.
pub fn best(ways: impl IntoIterator<Item = Way>) -> Option<Way> {
    ways.into_iter().max_by_key(|way| {
        (way.expires_at.is_none(), way.expires_at, Reverse((way.via, way.admission_id)))
    })
}
