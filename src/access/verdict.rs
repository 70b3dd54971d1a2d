//! May this visitor in? The rules are in `ways_in.sql`, and every answer is read afresh.

use std::cmp::Reverse;
use std::sync::LazyLock;

use diesel::sql_types::{self, BigInt, Bool, Nullable, Text, Timestamptz};
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::db::batch::{Batched, slot};
use crate::db::prelude::*;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::domain::secret::Digest;
use crate::domain::time::Timestamp;

/// With neither a profile nor a pass, it asks about an unknown visitor.
#[derive(Clone)]
pub struct Question {
    pub genie: GenieId,
    pub user_id: Option<Uuid>,
    pub pass: Option<Digest>,
}

/// How someone gets in. Of two ways that last equally long, the one listed first is reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Via {
    Public,
    Owner,
    User,
    Grant,
}

#[derive(Clone, Copy)]
pub struct Way {
    pub via: Via,
    pub expires_at: Option<Timestamp>,
    pub grant_id: Option<i64>,
    pub admission_id: Option<i64>,
}

/// Where a visitor stands with a Genie that exists.
#[derive(Clone)]
pub struct Standing {
    pub owner_id: Uuid,
    pub ways: Vec<Way>,
}

/// The way that lasts longest.
pub fn best(ways: impl IntoIterator<Item = Way>) -> Option<Way> {
    ways.into_iter().max_by_key(|way| (way.expires_at.is_none(), way.expires_at, Reverse(way.via)))
}

#[derive(Queryable)]
struct Row {
    position: i64,
    owner_id: Uuid,
    is_public: bool,
    via: Option<String>,
    expires_at: Option<Timestamp>,
    grant_id: Option<i64>,
    admission_id: Option<i64>,
}

type Columns = (
    BigInt,
    sql_types::Uuid,
    Bool,
    Nullable<Text>,
    Nullable<Timestamptz>,
    Nullable<BigInt>,
    Nullable<BigInt>,
);

impl Batched for Question {
    /// `None` means that there is no such Genie.
    type Answer = Option<Standing>;

    async fn answer_all(conn: &mut Conn, questions: &[Self]) -> Result<Vec<Self::Answer>> {
        let rows: Vec<Row> = sql(ways_in_sql(questions))
            .bind(column(questions, |question| question.genie))
            .bind(column(questions, |question| question.user_id))
            .bind(column(questions, |question| question.pass.as_ref()))
            .returning::<Columns>()
            .load(conn)
            .await?;
        let mut standings = vec![None; questions.len()];
        for row in rows {
            let new = || Standing { owner_id: row.owner_id, ways: Vec::new() };
            slot(&mut standings, row.position)?.get_or_insert_with(new).ways.extend(row.way());
        }
        Ok(standings)
    }
}

/// Told that there is no pass, or no profile, Postgres drops those branches when it plans.
fn ways_in_sql(questions: &[Question]) -> &'static str {
    const ALL: &str = include_str!("ways_in.sql");
    static NO_PASS: LazyLock<String> = LazyLock::new(|| ALL.replace("asked.pass", "NULL"));
    static NO_PROFILE: LazyLock<String> = LazyLock::new(|| ALL.replace("asked.user_id", "NULL"));
    if questions.iter().all(|question| question.pass.is_none()) {
        &NO_PASS
    } else if questions.iter().all(|question| question.user_id.is_none()) {
        &NO_PROFILE
    } else {
        ALL
    }
}

/// For a write, which must ask within its own transaction.
pub async fn ways_in(conn: &mut Conn, question: Question) -> Result<Vec<Way>> {
    let standing = Question::answer_all(conn, &[question]).await?.pop().flatten();
    Ok(standing.map(|standing| standing.ways).unwrap_or_default())
}

impl Row {
    fn way(&self) -> Option<Way> {
        if self.is_public {
            return Some(Way {
                via: Via::Public,
                expires_at: None,
                grant_id: None,
                admission_id: None,
            });
        }
        let via = match self.via.as_deref()? {
            "owner" => Via::Owner,
            "user" => Via::User,
            "grant" => Via::Grant,
            _ => return None,
        };
        Some(Way {
            via,
            expires_at: self.expires_at,
            grant_id: self.grant_id,
            admission_id: self.admission_id,
        })
    }
}
