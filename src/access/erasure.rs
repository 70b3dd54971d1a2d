//! Ending all of a person's access and forgetting them. The caller holds `locks::change_addresses`.

use diesel::sql_types::{self, Text};
use uuid::Uuid;

use super::ledger::{Ledger, Scope};
use super::records::Grant;
use super::{Tx, admissions};
use crate::db::prelude::*;
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::outbox::events::{Event, EventType};

/// The bare row stays: `granted_by` points to it, and it stops an old token from making it anew.
pub async fn erase_profile(tx: &mut Tx<'_>, id: Uuid) -> Result<()> {
    admissions::end_everywhere(tx, id).await?;
    let memberships = sql("SELECT agent_id FROM agent_users WHERE user_id = $1").bind(id);
    for genie in memberships.returning::<sql_types::Uuid>().load::<GenieId>(tx.conn).await? {
        let ledger = Ledger::open(tx, genie, Scope::User(id)).await?;
        diesel::delete(agent_users::table.find((genie, id))).execute(tx.conn).await?;
        ledger.close(tx).await?;
    }
    tx.write_events().await?;

    // The record remembers the addresses that they had before, which are theirs unless reused.
    let addresses: Vec<Email> = sql("
        SELECT email FROM profiles WHERE id = $1 AND email IS NOT NULL
        UNION
        SELECT email FROM events
        WHERE user_id = $1 AND email IS NOT NULL
          AND NOT EXISTS (SELECT FROM profiles WHERE email = events.email)")
    .bind(id)
    .returning::<Text>()
    .load(tx.conn)
    .await?;
    for email in &addresses {
        erase_address(tx, email).await?;
    }
    for statement in [
        scrub_events("user_id"),
        "DELETE FROM api_keys WHERE user_id = $1".into(),
        "DELETE FROM sessions WHERE user_id = $1".into(),
        "DELETE FROM sign_in_codes WHERE user_id = $1".into(),
        "UPDATE profiles SET email = NULL, full_name = NULL, avatar_url = NULL, deleted_at = now()
         WHERE id = $1"
            .into(),
    ] {
        sql(statement).bind(id).execute(tx.conn).await?;
    }
    Ok(())
}

pub async fn erase_address(tx: &mut Tx<'_>, email: &Email) -> Result<()> {
    let grants = sql("DELETE FROM agent_access_grants WHERE email = $1 RETURNING *").bind(email);
    for grant in grants.load::<Grant>(tx.conn).await? {
        tx.record(Event::deleted(EventType::GrantDeleted, &grant));
    }
    tx.write_events().await?;
    for statement in [
        scrub_events("email"),
        "DELETE FROM agent_access_requests WHERE email = $1".into(),
        "DELETE FROM deliveries WHERE recipient = $1 OR about = $1".into(),
    ] {
        sql(statement).bind(email).execute(tx.conn).await?;
    }
    Ok(())
}

/// The events stay, without the address, and without a message or label that might repeat it.
fn scrub_events(column: &str) -> String {
    format!(
        "UPDATE events SET email = NULL, user_id = NULL,
             data = data #- '{{before,email}}' #- '{{before,message}}' #- '{{before,label}}'
                         #- '{{after,email}}' #- '{{after,message}}' #- '{{after,label}}'
         WHERE {column} = $1"
    )
}
