//! Normalises email addresses stored by this service's first release, so that lookups match them.

use tracing::warn;

use crate::db::Queue;
use crate::rules;
use crate::rules::changes::Changes;
use crate::services::Services;
use crate::store::prelude::*;
use crate::store::rosters::{self, People};
use crate::store::{self, erasure, genies};

/// Normalises the stored email addresses queued in `addresses_to_respell`. Each has its own
/// transaction, so that an interrupted upgrade can resume.
pub async fn finish(services: &Services) -> Result<()> {
    let list = async |conn: &Conn| {
        conn.rows(addresses_to_respell::table.select(addresses_to_respell::email)).await
    };
    let listed: Vec<Email> = services.db.run(Queue::None, list).await?;
    for old in &listed {
        services.transaction(Queue::slow("respelling"), async |tx| respell(tx, old).await).await?;
    }
    Ok(())
}

async fn respell(tx: &mut Tx<'_>, old: &Email) -> Result<()> {
    let is_ours = tx.conn.execute(delete(addresses_to_respell::table.find(old))).await? > 0;
    let Some(new) = Email::parse(old.as_str()).ok().filter(|new| new != old && is_ours) else {
        return Ok(());
    };
    let both = [old.clone(), new.clone()];
    let (profiles, genies) = try_join!(
        store::profiles::lock_addresses_and_find(tx.conn, &both),
        genies::lock_knowing(tx.conn, None, &both),
    )?;
    match profiles.as_slice() {
        [only] => store::profiles::set_address(tx.conn, only.id, &new).await?,
        [a, b] => warn!(
            profiles = format!("{}, {}", a.id, b.id),
            "two profiles have one address in two spellings. Both keep their access, and new \
             invitations go to the one whose spelling is the usual one"
        ),
        _ => {}
    }
    let mut rosters =
        rosters::load(tx, &genies, People { emails: &both, ..People::default() }).await?;
    rosters.iter_mut().try_for_each(|roster| rules::spellings::unite(roster, old, &new))?;
    tx.store(Changes::of(rosters))?;
    respell_other_rows(tx, old, &new)
}

fn respell_other_rows(tx: &mut Tx, old: &Email, new: &Email) -> Result<()> {
    use {former_addresses as former, sign_in_codes as codes};

    tx.write(Sql::new(include_str!("merge_requests.sql")).bind(old).bind(new))?;
    tx.write(update(requests::table.filter(requests::email.eq(old))).set(requests::email.eq(new)))?;
    tx.write(update(events::table.filter(events::email.eq(old))).set(events::email.eq(new)))?;
    let mail_to = deliveries::table.filter(deliveries::recipient.eq(old));
    tx.write(update(mail_to).set(deliveries::recipient.eq(new)))?;
    let mail_about = deliveries::table.filter(deliveries::about.eq(old));
    tx.write(update(mail_about).set(deliveries::about.eq(new)))?;

    let misspelled = former::table.filter(former::email.eq(old));
    let respelled = misspelled.select((former::user_id, new.into_sql::<Text>(), former::left_at));
    let insert =
        insert_into(former::table).values(respelled).on_conflict((former::user_id, former::email));
    let left_last = greatest::<Timestamptz, _, _>(former::left_at, excluded(former::left_at));
    tx.write(insert.do_update().set(former::left_at.eq(left_last)))?;
    tx.write(delete(misspelled))?;

    let is_theirs = IsAmong(codes::user_id, select(profile_with(new)));
    let mailed =
        codes::table.filter(is_theirs.and(codes::email_digest.eq(Digest::of(old.as_str()))));
    tx.write(update(mailed).set(codes::email_digest.eq(Digest::of(new.as_str()))))?;
    erasure::leftover_grants(tx, old)
}
