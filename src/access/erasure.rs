//! Ending all of a person's access and forgetting them. The caller holds `locks::change_addresses`.

use diesel::sql_types::Text;
use uuid::Uuid;

use super::Tx;
use crate::db::prelude::*;
use crate::domain::email::Email;
use crate::domain::error::Result;

/// The bare row stays: `granted_by` points to it, and it stops an old token from making it anew.
pub async fn erase_profile(tx: &mut Tx<'_>, id: Uuid) -> Result<()> {
    // Their grants remember the addresses that they had before, which are theirs unless reused.
    let addresses: Vec<Email> = sql("
        SELECT email FROM profiles WHERE id = $1 AND email IS NOT NULL
        UNION
        SELECT email FROM agent_users JOIN agent_access_grants AS link USING (agent_id, user_id)
        WHERE user_id = $1 AND NOT EXISTS (SELECT FROM profiles WHERE email = link.email)")
    .bind(id)
    .returning::<Text>()
    .load(tx.conn)
    .await?;

    for statement in [
        "DELETE FROM admissions WHERE user_id = $1",
        "DELETE FROM agent_users WHERE user_id = $1",
        "DELETE FROM api_keys WHERE user_id = $1",
        "UPDATE profiles SET email = NULL, full_name = NULL, avatar_url = NULL, deleted_at = now() WHERE id = $1",
    ] {
        sql(statement).bind(id).execute(tx.conn).await?;
    }
    for email in &addresses {
        erase_address(tx, email).await?;
    }
    Ok(())
}

pub async fn erase_address(tx: &mut Tx<'_>, email: &Email) -> Result<()> {
    for statement in [
        "DELETE FROM agent_access_grants WHERE email = $1",
        "DELETE FROM agent_access_requests WHERE email = $1",
        "DELETE FROM deliveries WHERE recipient = $1 OR about = $1",
    ] {
        sql(statement).bind(email).execute(tx.conn).await?;
    }
    Ok(())
}
