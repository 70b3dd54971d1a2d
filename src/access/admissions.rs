//! Ending admissions. Their passes go with them, and their uses stay spent.

use serde::Serialize;
use uuid::Uuid;

use super::Tx;
use super::ownership::OwnedGenie;
use super::records::Admission;
use crate::db::Statement;
use crate::db::prelude::*;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::outbox::events::{Event, EventType, Recorded};

#[derive(Serialize, QueryableByName)]
#[diesel(table_name = admissions)]
struct Ended {
    #[serde(flatten)]
    #[diesel(embed)]
    admission: Admission,
    grant_id: i64,
    agent_id: GenieId,
}

/// Each of these says whether there was anything to end.
pub async fn end_one(tx: &mut Tx<'_>, genie: &OwnedGenie, id: i64) -> Result<bool> {
    end(
        tx,
        sql("DELETE FROM admissions WHERE id = $1 AND agent_id = $2 RETURNING *")
            .bind(id)
            .bind(genie.id),
    )
    .await
}

pub async fn end_for(tx: &mut Tx<'_>, genie: &OwnedGenie, user_id: Uuid) -> Result<bool> {
    end(
        tx,
        sql("DELETE FROM admissions WHERE user_id = $1 AND agent_id = $2 RETURNING *")
            .bind(user_id)
            .bind(genie.id),
    )
    .await
}

pub(super) async fn end_everywhere(tx: &mut Tx<'_>, user_id: Uuid) -> Result<bool> {
    end(tx, sql("DELETE FROM admissions WHERE user_id = $1 RETURNING *").bind(user_id)).await
}

pub(super) async fn end_by_grants(tx: &mut Tx<'_>, grants: &[i64]) -> Result<bool> {
    end(tx, sql("DELETE FROM admissions WHERE grant_id = ANY ($1) RETURNING *").bind(grants)).await
}

async fn end(tx: &mut Tx<'_>, delete: Statement<'_>) -> Result<bool> {
    let ended: Vec<Ended> = delete.load(tx.conn).await?;
    for admission in &ended {
        tx.record(Event::deleted(EventType::AdmissionDeleted, admission));
    }
    Ok(!ended.is_empty())
}

impl Recorded for Ended {
    fn genie(&self) -> GenieId {
        self.agent_id
    }
}
