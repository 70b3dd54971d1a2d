//! Admitting newcomers, who each spend a use. The statement is in `admit.sql`, and is atomic by itself.

use std::hash::Hash;

use diesel::sql_types::{BigInt, Nullable, Text, Timestamptz};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::events::ANNOUNCE;
use super::idempotency::Repeatable;
use super::last_visits;
use super::prelude::*;
use crate::db::batch::{Batched, answer_at};
use crate::domain::keyring::Sealed;

/// An unknown visitor's first visit needs no row, as their admission has its time.
const KNOWN_VISITORS: &str = "
    SELECT admitted.agent_id, known.key FROM admitted,
        unnest(ARRAY[coalesce(admitted.user_id, admitted.bound_to)::text, admitted.address]) AS known (key)
    WHERE known.key IS NOT NULL";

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
    /// An address that the grant admits, and that they have proved.
    pub proved: Option<Email>,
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
pub enum Admitting {
    Admitted {
        genie: Destination,
        expires_at: Option<Timestamp>,
    },
    /// Nothing was spent, as another transaction holds a lock. Asking again may succeed.
    Busy,
    /// Nothing was spent: the grant isn't open to them, its Genie is public, or the call is a repeat.
    Declined,
}

type RowType =
    (BigInt, Nullable<(sql_types::Uuid, Text, Text, Nullable<Text>)>, Nullable<Timestamptz>);

impl Batched for Newcomer {
    type Answer = Admitting;

    fn subject(&self) -> impl Hash {
        &self.token
    }

    async fn answer_all(conn: &Conn, newcomers: &[&Self]) -> Result<Vec<Admitting>> {
        let repeatable = column(newcomers, |newcomer| newcomer.repeatable.as_ref());
        let seen = last_visits::noting(Box::new(sql(KNOWN_VISITORS)));
        let admit = compose(include_str!("admit.sql"), [seen, Box::new(sql(ANNOUNCE))])
            .bind(column(newcomers, |newcomer| &newcomer.token))
            .bind(column(newcomers, |newcomer| newcomer.genie))
            .bind(column(newcomers, |newcomer| &newcomer.pass))
            .bind(column(newcomers, |newcomer| newcomer.user_id))
            .bind(column(newcomers, |newcomer| newcomer.actor_id))
            .bind(column(&repeatable, |call| call.map(|(call, _)| &call.scope)))
            .bind(column(&repeatable, |call| call.map(|(call, _)| &call.params)))
            .bind(column(&repeatable, |call| call.map(|(_, answer)| answer)))
            .bind(column(newcomers, |newcomer| newcomer.proved.as_ref()));
        let rows: Vec<(i64, Option<Destination>, _)> =
            conn.rows(admit.returning::<RowType>()).await?;
        let mut outcomes = vec![Admitting::Declined; newcomers.len()];
        for (position, genie, expires_at) in rows {
            *answer_at(&mut outcomes, position)? =
                genie.map_or(Admitting::Busy, |genie| Admitting::Admitted { genie, expires_at });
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
