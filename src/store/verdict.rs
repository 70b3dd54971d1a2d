//! May this visitor in? The query is in `ways_in.sql`, and every answer is read afresh.

use std::sync::LazyLock;

use diesel::sql_types::{BigInt, Bool, Nullable, Text, Timestamptz};

use super::grants::has_token;
use super::prelude::*;
use crate::db::lookup::Lookup;
use crate::rules::verdict::{Via, Way};

const PUBLIC: Way = Way { via: Via::Public, expires_at: None, grant_id: None, admission_id: None };

/// With neither a profile nor a pass, it asks about an unknown visitor.
#[derive(Clone)]
pub struct Question {
    pub genie: GenieId,
    pub user_id: Option<Uuid>,
    pub pass: Option<Digest>,
}

/// A visitor's live ways in to a Genie that exists.
#[derive(Clone)]
pub struct WaysIn {
    pub owner_id: Uuid,
    pub ways: Vec<Way>,
    /// One that they have even if the Genie is private.
    pub own_way: Option<Way>,
}

#[derive(Queryable)]
pub struct Row {
    owner_id: Uuid,
    is_public: bool,
    via: Option<String>,
    expires_at: Option<Timestamp>,
    grant_id: Option<i64>,
    admission_id: Option<i64>,
}

type RowType = (
    sql_types::Uuid,
    Bool,
    Nullable<Text>,
    Nullable<Timestamptz>,
    Nullable<BigInt>,
    Nullable<BigInt>,
);

impl Lookup for Question {
    type Columns = RowType;
    type Row = Row;
    /// `None` means that there is no such Genie.
    type Answer = Option<WaysIn>;

    fn query<'a>(questions: &'a [&'a Self]) -> Statement<'a> {
        let genies = value(column(questions, |question| question.genie));
        let users = column(questions, |question| question.user_id);
        ways_in(genies, users, column(questions, |question| question.pass.as_ref()))
    }

    fn add(answer: &mut Option<WaysIn>, row: Row) {
        let new = || WaysIn { owner_id: row.owner_id, ways: Vec::new(), own_way: None };
        let found = answer.get_or_insert_with(new);
        found.own_way = row.own_way();
        found.ways.extend(row.way());
    }
}

/// The ways in of one profile or pass, to the Genie of a token or else the one with this id.
pub async fn of_visitor(
    conn: &Conn,
    (token, id): (Option<&Digest>, Option<GenieId>),
    user_id: Option<Uuid>,
    pass: Option<&Digest>,
) -> Result<Vec<Way>> {
    if user_id.is_none() && pass.is_none() {
        return Ok(Vec::new());
    }
    let of_token = grants::table.filter(has_token(token)).select(grants::agent_id);
    let genie = compose("ARRAY[coalesce(({}), {})]", [Box::new(of_token), value(id)]);
    let query = ways_in(Box::new(genie), vec![user_id], vec![pass]);
    let rows: Vec<(i64, Row)> = conn.rows(query.returning::<(BigInt, RowType)>()).await?;
    Ok(rows.iter().filter_map(|(_, row)| row.way()).collect())
}

fn ways_in<'a>(
    genies: Part<'a>,
    users: Vec<Option<Uuid>>,
    passes: Vec<Option<&'a Digest>>,
) -> Statement<'a> {
    const ALL: &str = include_str!("ways_in.sql");
    static NO_PASS: LazyLock<String> = LazyLock::new(|| ALL.replace("asked.pass", "NULL"));
    static NO_PROFILE: LazyLock<String> = LazyLock::new(|| ALL.replace("asked.user_id", "NULL"));
    // Told that there is no pass, or no profile, Postgres drops those branches when it plans.
    let text = if passes.iter().all(Option::is_none) {
        &NO_PASS
    } else if users.iter().all(Option::is_none) {
        &NO_PROFILE
    } else {
        ALL
    };
    compose(text, [genies, value(users), value(passes)])
}

impl Row {
    fn way(&self) -> Option<Way> {
        if self.is_public { Some(PUBLIC) } else { self.own_way() }
    }

    fn own_way(&self) -> Option<Way> {
        let Self { expires_at, grant_id, admission_id, .. } = *self;
        let via = match self.via.as_deref()? {
            "owner" => Via::Owner,
            "user" => Via::User,
            "grant" => Via::Grant,
            _ => return None,
        };
        Some(Way { via, expires_at, grant_id, admission_id })
    }
}
