//! The rows of one table that stand for a person.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{ADMISSION_IS_A_WAY, WAYS};
use crate::domain::caller::Actor;
use crate::store::ownership::{self, Target};
use crate::store::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    User,
    Invitation,
    Link,
}

pub(super) const KINDS: [Kind; 3] = [Kind::User, Kind::Invitation, Kind::Link];

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema, strum::IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[schemars(rename = "PersonStatus")]
pub enum Status {
    Active,
    Invited,
    Lapsed,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum WayIn {
    Personal,
    Link,
}

#[derive(Clone, Copy)]
pub struct Filter<'a> {
    pub genie: GenieId,
    pub search: Option<&'a str>,
    pub status: Option<Status>,
    pub way: Option<WayIn>,
}

impl Kind {
    /// Each row's own columns. The conditions repeat those of two partial indexes, which lets them be used.
    fn rows(self) -> String {
        match self {
            Self::User => "
                SELECT 'user' AS kind, agent_users.seq AS id, agent_users.agent_id, agent_users.created_at,
                       agent_users.expires_at, agent_users.user_id, NULL::text AS email,
                       NULL::text AS label, true AS has_come
                FROM agent_users"
                .into(),
            Self::Invitation => "
                SELECT 'invitation' AS kind, grants.id, grants.agent_id, grants.created_at,
                       grants.expires_at, grants.user_id, grants.email,
                       NULL::text AS label, grants.use_count > 0 OR EXISTS (
                           SELECT FROM admissions WHERE admissions.email = grants.email
                             AND admissions.agent_id = grants.agent_id OFFSET 0) AS has_come
                FROM agent_access_grants AS grants
                WHERE grants.id > 0 AND grants.email IS NOT NULL AND grants.user_id IS NULL"
                .into(),
            Self::Link => format!(
                "SELECT 'link' AS kind, admissions.id, admissions.agent_id, admissions.created_at,
                        grants.expires_at, admissions.user_id, admissions.email,
                        coalesce(grants.email, grants.label) AS label, true AS has_come
                 FROM admissions, LATERAL (
                     SELECT grants.expires_at, grants.label, grants.email, grants.user_id, grants.admissions_after
                     FROM agent_access_grants AS grants WHERE grants.id = admissions.grant_id OFFSET 0) AS grants
                 WHERE NOT admissions.is_addressee AND {ADMISSION_IS_A_WAY}"
            ),
        }
    }
}

/// From `own`, the `person` that `ways.sql` asks about.
pub(super) const PERSON: &str = "
    SELECT own.agent_id,
           coalesce(own.user_id, (SELECT profiles.id FROM profiles WHERE profiles.email = own.email)) AS user_id,
           coalesce((SELECT profiles.email FROM profiles WHERE profiles.id = own.user_id), own.email) AS email
    OFFSET 0";

pub(super) const BEST_FIRST: &str =
    "unexpired(way.expires_at) DESC, way.rank, way.expires_at DESC, way.id";

/// The rows of one kind below an id that match, and that are their person's best way in.
pub(super) fn select<'a>(kind: Kind, actor: &Actor, filter: Filter<'a>, below: i64) -> Part<'a> {
    let (rows, ways) = (kind.rows(), &*WAYS);
    let is_wanted = filter.way.is_none_or(|way| (way == WayIn::Link) == (kind == Kind::Link));
    // Live personal access and an unknown visitor need no search for a better way.
    let text = format!(
        r#"SELECT own.* FROM (
               SELECT stored.*, CASE WHEN NOT unexpired(stored.expires_at) THEN 'lapsed'
                                     WHEN stored.has_come THEN 'active' ELSE 'invited' END AS status
               FROM ({rows}) AS stored) AS own,
               (SELECT {{}} AS status, lower({{}}) AS search) AS wanted
           WHERE {{}} AND {{}} AND own.agent_id = {{}} AND own.id < {{}} AND CASE
               WHEN own.status <> wanted.status THEN false
               WHEN wanted.search IS NOT NULL AND strpos(lower(concat_ws(' ', own.email, own.label,
                   (SELECT concat_ws(' ', profiles.email, profiles.full_name) FROM profiles
                    WHERE profiles.id = own.user_id),
                   (SELECT profiles.full_name FROM profiles WHERE profiles.email = own.email)) COLLATE "default"), wanted.search) = 0 THEN false
               WHEN own.kind <> 'link' AND own.status <> 'lapsed' THEN true
               WHEN own.user_id IS NULL AND own.email IS NULL THEN true
               ELSE (SELECT (way.kind, way.id) = (own.kind, own.id)
                     FROM ({PERSON}) AS person, LATERAL ({ways}) AS way ORDER BY {BEST_FIRST} LIMIT 1) END"#
    );
    Box::new(compose(
        text,
        [
            value(filter.status.map(<&str>::from)),
            value(filter.search),
            value(is_wanted),
            ownership::condition(actor, Target::Genie(filter.genie)),
            value(filter.genie),
            value(below),
        ],
    ))
}
