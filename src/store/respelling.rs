//! Bringing addresses that the first release stored into the one spelling that is now compared.

use tracing::warn;

use super::prelude::*;
use super::rosters::{self, People};
use super::{addresses, genies, profiles as accounts};
use crate::db::{Line, Pool, deadline};
use crate::domain::keyring::Keyring;
use crate::rules;

/// An address may be in very many events, and nobody is waiting for an answer.
const ROWS_OF_AN_ADDRESS: usize = 1_000_000;

/// `$1` is the old spelling, and `$2` the new. Postgres wants both used, hence `$2 IS NOT NULL`.
const STATEMENTS: [&str; 9] = [
    // An address has one pending request for a Genie, which keeps the words of both.
    "WITH second AS (
         DELETE FROM agent_access_requests AS old USING agent_access_requests AS kept
         WHERE old.email = $1 AND old.solution IS NULL
           AND kept.email = $2 AND kept.solution IS NULL AND kept.agent_id = old.agent_id
         RETURNING kept.id, old.message
     )
     UPDATE agent_access_requests AS kept
     SET message = concat_ws(E'\\n\\n', kept.message, second.message)
     FROM second WHERE kept.id = second.id AND second.message IS DISTINCT FROM kept.message
       AND second.message IS NOT NULL",
    "UPDATE agent_access_requests SET email = $2 WHERE agent_access_requests.email = $1",
    "UPDATE events SET email = $2 WHERE events.email = $1",
    "UPDATE deliveries SET recipient = $2 WHERE deliveries.recipient = $1",
    "UPDATE deliveries SET about = $2 WHERE deliveries.about = $1",
    "INSERT INTO former_addresses (user_id, email, left_at)
     SELECT old.user_id, $2, old.left_at FROM former_addresses AS old WHERE old.email = $1
     ON CONFLICT (user_id, email) DO UPDATE SET left_at = greatest(former_addresses.left_at, excluded.left_at)",
    "DELETE FROM former_addresses WHERE former_addresses.email = $1 AND $2 IS NOT NULL",
    "UPDATE sign_in_codes SET email_digest = sha256(convert_to($2, 'UTF8'))
     WHERE sign_in_codes.user_id = (SELECT profiles.id FROM profiles WHERE profiles.email = $2)
       AND sign_in_codes.email_digest = sha256(convert_to($1, 'UTF8'))",
    // The rules see only Genies that exist, and a deleted one's grants may not be swept yet.
    "UPDATE agent_access_grants AS grants SET email = NULL, label = ''
     WHERE grants.email = $1 AND $2 IS NOT NULL
       AND (SELECT agents.id FROM agents WHERE agents.id = grants.agent_id) IS NULL",
];

/// Each address is a transaction of its own, so an interrupted start carries on where it stopped.
pub async fn finish(db: &Pool, keyring: &Keyring) -> Result<()> {
    let list = async |conn: &Conn| {
        conn.rows(addresses_to_respell::table.select(addresses_to_respell::email)).await
    };
    let listed: Vec<Email> = db.run(Line::None, list).await?;
    for old in &listed {
        db.run(Line::None, async |conn| respell(Tx::new(conn, keyring, None), old).await).await?;
    }
    Ok(())
}

async fn respell(mut tx: Tx<'_>, old: &Email) -> Result<()> {
    deadline::allow_for_rows(ROWS_OF_AN_ADDRESS);
    let take = tx.conn.execute(delete(addresses_to_respell::table.find(old)));
    let ((), taken) = try_join!(tx.conn.begin(), take)?;
    if let Some(new) = Email::parse(old.as_str()).ok().filter(|new| new != old && taken > 0) {
        move_rows(&mut tx, old, &new).await?;
    }
    tx.commit().await
}

async fn move_rows(tx: &mut Tx<'_>, old: &Email, new: &Email) -> Result<()> {
    let both = [old.clone(), new.clone()];
    let ((), mut holders, genies) = try_join!(
        addresses::lock(tx.conn, &both),
        accounts::holders(tx.conn, &both),
        genies::lock_knowing(tx.conn, None, &both),
    )?;
    match holders.as_mut_slice() {
        [only] => {
            only.email = Some(new.clone());
            tx.write(update(profiles::table.find(only.id)).set(profiles::email.eq(new)))?;
        }
        [a, b] => warn!(
            profiles = format!("{}, {}", a.id, b.id),
            "two profiles have one address in two spellings. Both keep their access, and new \
             invitations go to the one whose spelling is the usual one"
        ),
        _ => {}
    }
    let people = People { profiles: &holders, emails: &both, new_grants: 0 };
    for mut roster in rosters::load_each(tx, &genies, people).await? {
        rules::spellings::unite(&mut roster, old, new)?;
        tx.store(roster.changes)?;
    }
    STATEMENTS.iter().try_for_each(|statement| tx.write(sql(*statement).bind(old).bind(new)))
}
