//! Lets new visitors in to a Genie, atomically counting each against their share link's use limit.

use std::hash::Hash;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::idempotency::IdempotencyKey;
use super::prelude::*;
use crate::db::batch::{Batched, answer_at};

/// A visitor who is redeeming a share link for the first time, which counts against its use limit.
#[derive(Clone)]
pub struct Newcomer {
    pub token: Digest,
    /// The Genie that the share link must belong to, if the visitor's API call specified one.
    pub genie: Option<GenieId>,
    /// The hash of the access token that the visitor will be given for later visits.
    pub pass: Digest,
    pub user_id: Option<Uuid>,
    pub actor_id: Option<Uuid>,
    /// The visitor's verified email address, already checked against whom the share link allows.
    pub proved: Option<Email>,
    /// The API call's idempotency key, and the encrypted part of the response that a retry gets.
    pub idempotency_key: Option<(IdempotencyKey, Sealed)>,
}

/// The Genie that a visitor has been let in to, with its name and URL.
#[macro_rules_derive(SqlRow!)]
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
    /// The visitor wasn't let in, and their share link's use count is unchanged: the link doesn't
    /// accept them, its Genie is public, or the API call repeats an idempotency key.
    Declined,
}

impl Batched for Newcomer {
    /// `None` means that the visitor wasn't let in yet, as another transaction holds a row lock.
    type Answer = Option<Admitting>;

    fn subject(&self) -> impl Hash {
        &self.token
    }

    async fn answer_all(conn: &Conn, newcomers: &[&Self]) -> Result<Vec<Self::Answer>> {
        let keyed = column(newcomers, |newcomer| newcomer.idempotency_key.as_ref());
        let admit = Sql::new(include_str!("sql/admit.sql"))
            .bind(column(newcomers, |newcomer| &newcomer.token))
            .bind(column(newcomers, |newcomer| newcomer.genie))
            .bind(column(newcomers, |newcomer| &newcomer.pass))
            .bind(column(newcomers, |newcomer| newcomer.user_id))
            .bind(column(newcomers, |newcomer| newcomer.actor_id))
            .bind(column(&keyed, |call| call.map(|(key, _)| &key.scope)))
            .bind(column(&keyed, |call| call.map(|(key, _)| &key.params)))
            .bind(column(&keyed, |call| call.map(|(_, answer)| answer)))
            .bind(column(newcomers, |newcomer| newcomer.proved.as_ref()));
        let rows: Vec<(i64, Option<Destination>, Option<Timestamp>)> = conn.rows(admit).await?;
        let mut outcomes = vec![Some(Admitting::Declined); newcomers.len()];
        for (position, genie, expires_at) in rows {
            if let Some(outcome) = answer_at(&mut outcomes, position) {
                *outcome = genie.map(|genie| Admitting::Admitted { genie, expires_at });
            }
        }
        Ok(outcomes)
    }
}

/// Lets one new visitor in by a share link, inside the open transaction, waiting for any row locks.
pub async fn admit(conn: &Conn, grant: &Grant, newcomer: &Newcomer) -> Result<Option<Admitting>> {
    let genie = agents::table.find(grant.agent_id).select(agents::id).for_key_share();
    let grant = grants::table.find(grant.id).select(grants::id).for_no_key_update();
    Ok(try_join!(conn.execute(genie), conn.execute(grant), newcomer.answer_alone(conn))?.2)
}
