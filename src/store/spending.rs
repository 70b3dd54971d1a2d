//! Spending a grant's uses. The statement is in `spend.sql`, and is atomic by itself.

use diesel::sql_types::{BigInt, Nullable, Text, Timestamptz};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::events::ANNOUNCE;
use super::idempotency::Repeatable;
use super::prelude::*;
use crate::db::batch::{Batched, answer_at};
use crate::domain::keyring::Sealed;

/// Someone who gets in only by spending a use.
#[derive(Clone)]
pub struct Newcomer {
    pub token: Digest,
    /// The Genie that the grant must belong to, if they said.
    pub genie: Option<GenieId>,
    /// The pass that they will be given.
    pub pass: Digest,
    pub user_id: Option<Uuid>,
    pub actor_id: Option<Uuid>,
    /// Their call, and the secret part of its answer, for a repeat to find.
    pub repeatable: Option<(Repeatable, Sealed)>,
}

/// Where a visitor who has been let in goes.
#[derive(Clone, Serialize, Deserialize, JsonSchema, Queryable)]
pub struct Destination {
    pub id: GenieId,
    name: String,
    url_name: String,
    url: Option<String>,
}

impl From<Genie> for Destination {
    fn from(Genie { id, name, url_name, url, .. }: Genie) -> Self {
        Self { id, name, url_name, url }
    }
}

#[derive(Clone)]
pub enum Spending {
    Admitted {
        genie: Destination,
        expires_at: Option<Timestamp>,
    },
    /// Nothing was spent, as another transaction holds a lock. Asking again may succeed.
    Busy,
    /// Nothing was spent: the grant isn't an open one of a private Genie, or the call is a repeat.
    Declined,
}

type RowType =
    (BigInt, Nullable<(sql_types::Uuid, Text, Text, Nullable<Text>)>, Nullable<Timestamptz>);

impl Batched for Newcomer {
    type Answer = Spending;

    async fn answer_all(conn: &Conn, newcomers: &[&Self]) -> Result<Vec<Spending>> {
        let repeatable = column(newcomers, |newcomer| newcomer.repeatable.as_ref());
        let spend = compose(include_str!("spend.sql"), [Box::new(sql(ANNOUNCE))])
            .bind(column(newcomers, |newcomer| &newcomer.token))
            .bind(column(newcomers, |newcomer| newcomer.genie))
            .bind(column(newcomers, |newcomer| &newcomer.pass))
            .bind(column(newcomers, |newcomer| newcomer.user_id))
            .bind(column(newcomers, |newcomer| newcomer.actor_id))
            .bind(column(&repeatable, |call| call.map(|(call, _)| &call.scope)))
            .bind(column(&repeatable, |call| call.map(|(call, _)| &call.params)))
            .bind(column(&repeatable, |call| call.map(|(_, answer)| answer)));
        let rows: Vec<(i64, Option<Destination>, _)> =
            conn.rows(spend.returning::<RowType>()).await?;
        let mut outcomes = vec![Spending::Declined; newcomers.len()];
        for (position, genie, expires_at) in rows {
            *answer_at(&mut outcomes, position)? =
                genie.map_or(Spending::Busy, |genie| Spending::Admitted { genie, expires_at });
        }
        Ok(outcomes)
    }
}

/// Within a transaction, waits for the locks that spending would otherwise find busy.
pub async fn wait_for(conn: &Conn, grant: &Grant) -> Result<()> {
    let genie = agents::table.find(grant.agent_id).select(agents::id).for_key_share();
    let grant = grants::table.find(grant.id).select(grants::id).for_no_key_update();
    try_join!(conn.execute(genie), conn.execute(grant)).map(drop)
}
