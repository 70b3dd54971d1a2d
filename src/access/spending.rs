//! Spending a link's uses. The statement is in `spend.sql`, and is atomic by itself.

use std::sync::LazyLock;

use diesel::sql_types::BigInt;
use uuid::Uuid;

use super::records::Destination;
use crate::db::batch::{Batched, slot};
use crate::db::prelude::*;
use crate::domain::caller::Caller;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::domain::secret::{Digest, Secret};
use crate::domain::time::Timestamp;
use crate::outbox::events::ANNOUNCE;

static SPEND: LazyLock<String> =
    LazyLock::new(|| include_str!("spend.sql").replace("{announce}", ANNOUNCE));

/// Someone who gets in only by spending a use.
pub struct Newcomer {
    token: Digest,
    /// The Genie that the link must belong to, if they said.
    genie: Option<GenieId>,
    /// The pass that they will be given.
    pass: Digest,
    user_id: Option<Uuid>,
    actor_id: Option<Uuid>,
}

impl Newcomer {
    pub fn new(caller: &Caller, token: &Secret, genie: Option<GenieId>, pass: &Secret) -> Self {
        Self {
            token: token.digest(),
            genie,
            pass: pass.digest(),
            user_id: caller.signed_in(),
            actor_id: caller.id(),
        }
    }
}

#[derive(Clone, QueryableByName)]
#[diesel(table_name = agent_access_grants)]
pub struct Admitted {
    #[diesel(sql_type = BigInt)]
    position: i64,
    #[diesel(embed)]
    pub genie: Destination,
    pub expires_at: Option<Timestamp>,
}

impl Batched for Newcomer {
    /// `None`, with nothing spent, unless the link is an open one of a private Genie.
    type Answer = Option<Admitted>;

    async fn answer_all(conn: &mut Conn, newcomers: &[Self]) -> Result<Vec<Self::Answer>> {
        let rows: Vec<Admitted> = sql(SPEND.as_str())
            .bind(column(newcomers, |newcomer| &newcomer.token))
            .bind(column(newcomers, |newcomer| newcomer.genie))
            .bind(column(newcomers, |newcomer| &newcomer.pass))
            .bind(column(newcomers, |newcomer| newcomer.user_id))
            .bind(column(newcomers, |newcomer| newcomer.actor_id))
            .load(conn)
            .await?;
        let mut admitted = vec![None; newcomers.len()];
        for row in rows {
            slot(&mut admitted, row.position)?.replace(row);
        }
        Ok(admitted)
    }
}
