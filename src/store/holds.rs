//! Reads and writes holds. A hold is usage (messages or tokens) that is charged in advance, and
//! later settled, which means corrected to the amount that was really used.

use serde::{Serialize, Serializer};
use time::Date;

use super::prelude::*;
use crate::domain::budget::Unit;
use crate::rules::visitors::{Person, Visitor};

#[macro_rules_derive(SqlRow!)]
#[derive(Clone, Default, Serialize, Queryable)]
pub struct Hold {
    /// The day to whose usage the reserved amount was added. For a new hold, `None` means today.
    #[serde(serialize_with = "as_text")]
    pub day: Option<Date>,
    pub visitor_key: Option<String>,
    pub visitor_id: Option<String>,
    pub admission_id: Option<i64>,
    /// The unit (messages or tokens) in which the amount was charged. It is `None` if nothing was
    /// charged, as is always the case for the Genie's owner.
    pub unit: Option<Unit>,
    pub amount: i64,
    #[serde(skip)]
    pub settled: Option<i64>,
}

fn as_text<S: Serializer>(day: &Option<Date>, serializer: S) -> Result<S::Ok, S::Error> {
    day.map(|day| day.to_string()).serialize(serializer)
}

pub type HoldKey = (GenieId, Uuid);

/// A hold that this transaction has locked, with the visitor whom it was made for.
pub(super) struct LockedHold {
    pub hold: Hold,
    pub visitor: Option<Visitor>,
}

/// Locks each unexpired hold (a usage reservation) in `wanted`, which pairs a hold's key with its
/// final amount. A hold that another transaction has locked is returned as `None`.
pub(super) async fn lock(
    conn: &Conn,
    wanted: &[(HoldKey, i64)],
) -> Result<Vec<(HoldKey, Option<LockedHold>)>> {
    if wanted.is_empty() {
        return Ok(Vec::new());
    }
    let query = with_amounts(include_str!("sql/holds_lock.sql"), wanted);
    let with_visitor = |(key, hold, (profile, email)): (HoldKey, Option<Hold>, _)| {
        let locked = hold.map(|hold| {
            let person =
                Person { profile, email, admission_id: hold.admission_id, ..Person::default() };
            LockedHold { visitor: hold.visitor_id.clone().map(|id| Visitor { id, person }), hold }
        });
        (key, locked)
    };
    let rows: Vec<(_, _, (Option<Uuid>, Option<Email>))> = conn.rows(query).await?;
    Ok(rows.into_iter().map(with_visitor).collect())
}

/// Stores a hold (a usage reservation) for the Genie's owner without charging any usage, so that
/// the app's backend can reserve and settle for the owner as it does for any other visitor.
pub fn add_uncounted(tx: &mut Tx, key: HoldKey, owner: Uuid, amount: i64) -> Result<()> {
    let visitor_key = Some(owner.to_string());
    tx.write(saving(&[(key, Hold { visitor_key, amount, ..Hold::default() })])?)
}

pub(super) fn saving(holds: &[(HoldKey, Hold)]) -> Result<Sql<'static>> {
    #[derive(Serialize)]
    struct Row<'a> {
        agent_id: GenieId,
        id: Uuid,
        #[serde(flatten)]
        hold: &'a Hold,
    }
    let rows = column(holds, |&((agent_id, id), ref hold)| Row { agent_id, id, hold });
    Ok(Sql::new(include_str!("sql/holds_store.sql")).bind(serde_json::to_string(&rows)?))
}

pub(super) fn settling(settlements: &[(HoldKey, i64)]) -> Sql<'static> {
    with_amounts(include_str!("sql/holds_settle.sql"), settlements)
}

fn with_amounts(statement: &'static str, holds: &[(HoldKey, i64)]) -> Sql<'static> {
    Sql::new(statement)
        .bind(column(holds, |&((genie, _), _)| genie))
        .bind(column(holds, |&((_, id), _)| id))
        .bind(column(holds, |&(_, amount)| amount))
}
