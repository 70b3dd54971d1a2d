//! Personal grants: access for an address, which becomes a profile's once one has that address.

use anyhow::Context;
use diesel::sql_types::{self, BigInt, Bool, Nullable, Timestamptz};
use uuid::Uuid;

use super::direct::{self, Gift, Term};
use super::ledger::{Ledger, Scope};
use super::ownership::OwnedGenie;
use super::records::Grant;
use super::renewal::{self, Tokens};
use super::{Tx, people, settling};
use crate::db::deadline;
use crate::db::prelude::*;
use crate::domain::email::Email;
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::keyring::Sealed;
use crate::domain::time::{Timestamp, extends};
use crate::outbox::mail::letters::{self, Kind};
use crate::outbox::mail::{self, Mail};

/// Gives each address access until at least `expires_at`, and mails it the link.
/// The addresses must be distinct. The number of statements doesn't depend on how many there are.
pub async fn grant(
    tx: &mut Tx<'_>,
    genie: &OwnedGenie,
    emails: &[Email],
    expires_at: Option<Timestamp>,
    kind: Kind,
) -> Result<()> {
    // Each address is a grant, an agent user, a request, a mail and their events.
    deadline::allow_for_rows(8 * emails.len() as i64);
    refuse_past(tx, expires_at).await?;
    let ledger = Ledger::open(tx, genie.id, Scope::Addresses(emails)).await?;
    drop_superseded(tx, genie.id, emails).await?;
    renewal::forget_lapsed(tx, genie.id, emails, &[]).await?;
    let grants = save(tx, genie, emails, expires_at).await?;
    bind(tx, genie.id, &grants).await?;
    settling::approve_requests(tx, genie.id, emails, &[]).await?;
    ledger.close(tx).await?;
    mail_links(tx, genie, &grants, kind).await
}

/// Gives a profile an address that nobody has, and with it that address's live, unbound grants.
/// The caller holds `locks::change_addresses`, which keeps every owner's writes out.
pub async fn readdress(tx: &mut Tx<'_>, user_id: Uuid, email: &Email) -> Result<()> {
    // The events under their old address are marked as theirs, so that erasing them still finds it.
    sql("WITH marked AS (
             UPDATE events SET user_id = $1
             WHERE email = (SELECT email FROM profiles WHERE id = $1) AND user_id IS NULL
         )
         UPDATE profiles SET email = $2 WHERE id = $1")
    .bind(user_id)
    .bind(email)
    .execute(tx.conn)
    .await?;
    let waiting: Vec<(GenieId, i64)> =
        sql("SELECT agent_id, id FROM agent_access_grants WHERE email = $1 AND user_id IS NULL
             AND live(expires_at)")
        .bind(email)
        .returning::<(sql_types::Uuid, BigInt)>()
        .load(tx.conn)
        .await?;
    for (genie, grant) in waiting {
        let ledger = Ledger::open(tx, genie, Scope::Addresses(std::slice::from_ref(email))).await?;
        bind(tx, genie, &[grant]).await?;
        ledger.close(tx).await?;
    }
    Ok(())
}

/// Carries a grant's new expiry over to the person it was made for, if it is personal.
pub async fn follow_expiry(
    tx: &mut Tx<'_>,
    genie: &OwnedGenie,
    before: &Grant,
    expires_at: Option<Timestamp>,
) -> Result<()> {
    if let Some(user_id) = before.user_id {
        direct::set_expiry(tx, genie, user_id, expires_at).await?;
    }
    if extends(before.expires_at, expires_at) {
        settling::approve_requests(tx, genie.id, before.email.as_slice(), &[]).await?;
    }
    Ok(())
}

async fn refuse_past(tx: &mut Tx<'_>, expires_at: Option<Timestamp>) -> Result<()> {
    if sql("SELECT live($1)").bind(expires_at).returning::<Bool>().get_result(tx.conn).await? {
        Ok(())
    } else {
        Err(Error::invalid(
            "`expires_at` is in the past, so the mailed link would not work. Give a later \
             time, or none.",
        ))
    }
}

/// A grant whose profile has left its address is replaced if another profile has the address, or
/// if it has lapsed: renewing it would let in the earlier holder, whom the owner didn't mean.
/// That profile's own access is left as it is.
async fn drop_superseded(tx: &mut Tx<'_>, genie: GenieId, emails: &[Email]) -> Result<()> {
    sql("DELETE FROM agent_access_grants AS link
         WHERE agent_id = $1 AND email = ANY ($2) AND user_id IS NOT NULL
           AND coalesce(user_id <> (SELECT id FROM profiles WHERE email = link.email),
                        NOT live(expires_at))")
    .bind(genie)
    .bind(emails)
    .execute(tx.conn)
    .await?;
    Ok(())
}

async fn save(
    tx: &mut Tx<'_>,
    genie: &OwnedGenie,
    emails: &[Email],
    expires_at: Option<Timestamp>,
) -> Result<Vec<i64>> {
    let tokens = Tokens::generate(emails.len(), tx.keyring)?;
    let save = sql("
        INSERT INTO agent_access_grants AS link
            (agent_id, granted_by, expires_at, email, token_digest, token_sealed, label)
        SELECT $1, $2, $3, * FROM unnest($4, $5, $6, $7)
        ON CONFLICT (email, agent_id) WHERE email IS NOT NULL DO UPDATE
        SET expires_at = later(link.expires_at, excluded.expires_at), max_uses = 0
        RETURNING id")
    .bind(genie.id)
    .bind(genie.actor_id)
    .bind(expires_at)
    .bind(emails)
    .bind(tokens.digests)
    .bind(tokens.sealed)
    .bind(tokens.labels);
    Ok(save.returning::<BigInt>().load(tx.conn).await?)
}

/// Makes each grant one access with its profile: the one it is bound to, or else its address's.
async fn bind(tx: &mut Tx<'_>, genie: GenieId, grants: &[i64]) -> Result<()> {
    let found: Vec<(i64, Uuid, Uuid, Option<Timestamp>)> = sql("
        SELECT link.id, coalesce(link.user_id, holder.id), link.granted_by, link.expires_at
        FROM agent_access_grants AS link LEFT JOIN profiles AS holder USING (email)
        WHERE link.id = ANY ($1) AND coalesce(link.user_id, holder.id) IS NOT NULL")
    .bind(grants)
    .returning::<(BigInt, sql_types::Uuid, sql_types::Uuid, Nullable<Timestamptz>)>()
    .load(tx.conn)
    .await?;
    let (grants, gifts): (Vec<i64>, Vec<Gift>) = found
        .into_iter()
        .map(|(grant, user_id, granted_by, expires_at)| {
            (grant, Gift { user_id, granted_by, expires_at })
        })
        .unzip();
    if gifts.is_empty() {
        return Ok(());
    }

    let users: Vec<Uuid> = gifts.iter().map(|gift| gift.user_id).collect();
    direct::give(tx, genie, &gifts, Term::AtLeast).await?;
    sql("UPDATE agent_access_grants AS link SET user_id = bond.user_id
         FROM unnest($1, $2) AS bond (id, user_id) WHERE link.id = bond.id")
    .bind(grants)
    .bind(&users)
    .execute(tx.conn)
    .await?;
    direct::share_expiry(tx, genie, &users).await
}

async fn mail_links(tx: &mut Tx<'_>, genie: &OwnedGenie, grants: &[i64], kind: Kind) -> Result<()> {
    use agent_access_grants as link;

    let giver =
        people::find(tx.conn, genie.actor_id).await?.context("the caller's profile is gone")?;
    let name = giver
        .full_name
        .as_deref()
        .or(giver.email.as_ref().map(Email::as_str))
        .unwrap_or("The owner");
    let links = tx.links.to(genie.id, &genie.url_name);
    let grants: Vec<(Email, Sealed, Option<Timestamp>)> = link::table
        .filter(link::id.eq_any(grants))
        .order(link::id)
        .select((link::email.assume_not_null(), link::token_sealed, link::expires_at))
        .load(tx.conn)
        .await?;
    let write = |(to, token, until)| {
        let letter = letters::access(
            kind,
            name,
            &genie.name,
            until,
            links.with(&tx.keyring.open_secret(&token)?),
        );
        Ok(Mail { to, about: None, letter })
    };
    let mails = grants.into_iter().map(write).collect::<Result<Vec<_>>>()?;
    mail::post(tx.conn, tx.keyring, Some(genie.id), kind, &mails).await
}
