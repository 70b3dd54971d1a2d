//! Queries on blocks. A block keeps an email address and its `+tag` variants out of one Genie.

use std::collections::{BTreeSet, HashSet};

use schemars::JsonSchema;
use serde::Serialize;

use super::prelude::*;
use super::search::mentions;
use crate::rules::blocking::Mailbox;

/// An email address that is blocked from a Genie, along with its `+tag` variants.
#[derive(Serialize, JsonSchema, Queryable)]
#[schemars(rename = "Block")]
pub struct ListedBlock {
    email: Email,
    created_at: Timestamp,
}

/// Lists a Genie's blocks, except those whose address was erased. A `search` that is an email
/// address also finds the block on any of its variants.
pub async fn list(
    listing: Listing<'_>,
    genie: GenieId,
    search: Option<&str>,
) -> Result<Page<ListedBlock>> {
    let listed = blocks::agent_id.eq(genie).and(blocks::email.is_not_null());
    let mut rows = blocks::table.filter(listed).into_boxed();
    if let Some(search) = search {
        let address = Email::parse(search).map(|email| email.as_str().to_owned());
        let is_variant = blocks::mailbox.eq(mailbox_of(address.unwrap_or_default()));
        rows = rows.filter(mentions(array((blocks::email,)), search).or(is_variant));
    }
    let row = (blocks::email.assume_not_null(), blocks::created_at);
    page!(listing, Target::Genie(genie), rows, blocks::id => row).await
}

/// Whether `email` or one of its `+tag` variants is on the block list that the Genie's owner sees.
/// That list omits a block whose address was erased.
pub async fn is_listed(conn: &Conn, genie: GenieId, email: &Email) -> Result<bool> {
    let its_block = blocks::mailbox.eq(mailbox_of(email)).and(blocks::agent_id.eq(genie));
    let block = blocks::table.filter(its_block).select(blocks::email.is_not_null());
    Ok(conn.optional(block).await? == Some(true))
}

/// Returns those of `emails` that are blocked from a Genie, or nothing unless `actor` manages it.
pub async fn among(
    conn: &Conn,
    actor: &Actor,
    genie: GenieId,
    emails: &[Email],
) -> Result<Vec<Email>> {
    let verdict = is_blocked(Some(genie), None::<Uuid>, unnest(emails).nullable());
    let each = select((unnest(emails), verdict)).filter(is_managed(actor, Target::Genie(genie)));
    let each: Vec<(Email, bool)> = conn.rows(each).await?;
    Ok(each.into_iter().filter_map(|(email, is_blocked)| is_blocked.then_some(email)).collect())
}

/// Whether a visitor's user account, and the email address that they gave, are blocked.
#[derive(Default, Queryable)]
pub struct Blocked {
    pub user: bool,
    pub address: bool,
}

/// Locks a visitor's email addresses until the commit, and then finds whether the visitor is
/// blocked from the Genie that has this id or share link token. For an anonymous visitor, it runs
/// no query.
pub async fn lock_and_find(
    conn: &Conn,
    (id, token): (Option<GenieId>, Option<&Digest>),
    signed_in: Option<Uuid>,
    email: Option<&Email>,
) -> Result<Blocked> {
    if signed_in.is_none() && email.is_none() {
        return Ok(Blocked::default());
    }
    let genie = coalesce::<Nullable<sql_types::Uuid>, _, _>(id, genie_of_token(token));
    let user = is_blocked(genie, signed_in, None::<Email>);
    let address = is_blocked(genie, None::<Uuid>, email);
    let lock = conn.execute(select(lock_visitor(genie, signed_in, email)));
    Ok(try_join!(lock, conn.one(select((user, address))))?.1)
}

/// Locks `email` and its `+tag` variants until the commit, unless `actor` doesn't manage `genie`.
pub async fn lock_mailbox(conn: &Conn, actor: &Actor, genie: GenieId, email: &Email) -> Result<()> {
    let lock = select(lock_mailboxes(vec![email])).filter(is_managed(actor, Target::Genie(genie)));
    conn.execute(lock).await.map(drop)
}

/// Finds the addresses, users and share link redemptions that blocking `email` and its `+tag`
/// variants would affect. The caller must have locked the Genie and called `lock_mailbox`.
pub async fn mailbox(conn: &Conn, actor: &Actor, genie: GenieId, email: &Email) -> Result<Mailbox> {
    let query =
        Sql::new(include_str!("sql/mailbox.sql")).bind(genie).bind(actor.manager()).bind(email);
    let rows: Vec<(Email, Option<Uuid>, Option<i64>)> = conn.rows(query).await?;
    let addresses: HashSet<_> = rows.iter().map(|row| &row.0).chain([email]).collect();
    let profiles: BTreeSet<_> = rows.iter().filter_map(|row| row.1).collect();
    Ok(Mailbox {
        addresses: addresses.into_iter().cloned().collect(),
        admissions: rows.iter().filter_map(|row| row.2).collect(),
        profiles: profiles.into_iter().collect(),
    })
}

pub fn add(tx: &mut Tx, genie: &OwnedGenie, email: &Email, users: &[Uuid]) -> Result<()> {
    tx.write(Sql::new(include_str!("sql/block.sql")).bind(genie.id).bind(email).bind(users))
}

/// Makes a block keep `user` out whatever email address they have later.
pub(super) fn extend_to(tx: &mut Tx, block: i64, user: Uuid) -> Result<()> {
    let row = (blocked_profiles::block_id.eq(block), blocked_profiles::user_id.eq(user));
    tx.write(insert_into(blocked_profiles::table).values(row).on_conflict_do_nothing())
}
