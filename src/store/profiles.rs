//! These queries read and write user profiles. An erased profile keeps an empty row, which only
//! `lock_or_make` returns.

use std::slice;

use super::prelude::*;
use super::rosters::{self, People};
use super::{admissions, genies};
use crate::rules;
use crate::rules::changes::Changes;

#[diesel::dsl::auto_type(no_type_alias)]
fn present() -> _ {
    let columns: diesel::dsl::AsSelect<Profile, Pg> = Profile::as_select();
    profiles::table.filter(profiles::erased_at.is_null()).select(columns)
}

pub async fn find(conn: &Conn, id: Uuid) -> Result<Option<Profile>> {
    conn.optional(present().filter(profiles::id.eq(id))).await
}

pub async fn lock(conn: &Conn, id: Uuid) -> Result<Option<Profile>> {
    conn.optional(present().filter(profiles::id.eq(id)).for_no_key_update()).await
}

/// Reads a profile under a shared lock, which blocks changes to it but not other shared locks.
pub async fn hold(conn: &Conn, id: Uuid) -> Result<Option<Profile>> {
    conn.optional(present().filter(profiles::id.eq(id)).for_share()).await
}

/// Makes the profile with `role` if it is missing, locks it, and says whether it was made.
pub async fn lock_or_make(conn: &Conn, id: Uuid, role: &str) -> Result<(Profile, bool)> {
    let bare = insert_into(profiles::table).values((profiles::id.eq(id), profiles::role.eq(role)));
    let stored = profiles::table.find(id).select(Profile::as_select()).for_no_key_update();
    let (made, profile) = try_join!(conn.execute(bare.on_conflict_do_nothing()), conn.one(stored))?;
    Ok((profile, made == 1))
}

pub async fn with_addresses(conn: &Conn, emails: &[Email]) -> Result<Vec<Profile>> {
    conn.rows(present().filter(profiles::email.eq_any(emails))).await
}

/// Locks email addresses until the commit. Otherwise an invitation to a Genie and a concurrent
/// sign-up with the same address could miss each other, and the new user would never get access.
pub async fn lock_addresses(conn: &Conn, emails: &[Email]) -> Result<()> {
    conn.execute(select(lock_people(Vec::<Uuid>::new(), column(emails, Some)))).await.map(drop)
}

/// Locks `emails` until the commit, and then returns the profiles that have one of them.
pub async fn lock_addresses_and_find(conn: &Conn, emails: &[Email]) -> Result<Vec<Profile>> {
    Ok(try_join!(lock_addresses(conn, emails), with_addresses(conn, emails))?.1)
}

pub async fn former_addresses(conn: &Conn, id: Uuid) -> Result<Vec<FormerAddress>> {
    let theirs = former_addresses::table.filter(former_addresses::user_id.eq(id));
    conn.rows(theirs.select(FormerAddress::as_select())).await
}

/// Returns the oldest user profile whose role allows it to create Genies.
pub async fn first_owner(conn: &Conn) -> Result<Option<Profile>> {
    let owners = present().filter(profiles::role.ne("consumer"));
    conn.optional(owners.order(profiles::created_at).limit(1)).await
}

pub async fn any_exist(conn: &Conn) -> Result<bool> {
    conn.one(select(exists(profiles::table.select(profiles::id)))).await
}

pub fn save(tx: &mut Tx, profile: &Profile) -> Result<()> {
    tx.write(update(profiles::table.find(profile.id)).set(profile))
}

/// Gives a locked user profile a new email, and applies that address's invitations and blocks to
/// the user. Returns false if another profile has that email. The function takes up to two round
/// trips, and its caller must save `profile` afterwards.
pub async fn take_address(tx: &mut Tx<'_>, profile: &mut Profile, email: &Email) -> Result<bool> {
    use former_addresses as former;

    let both: Vec<Email> = profile.email.iter().chain([email]).cloned().collect();
    let (_, others, affected) = try_join!(
        tx.conn.execute(select(lock_mailboxes_of(profile.id, &both))),
        with_addresses(tx.conn, slice::from_ref(email)),
        genies::lock_inviting_or_blocking(tx.conn, profile.id, email, &both),
    )?;
    if !others.is_empty() {
        return Ok(false);
    }

    let left = profile.email.replace(email.clone());
    if let Some(left) = &left {
        if affected.is_empty() {
            tx.write(admissions::taking_along(profile.id, left))?;
        }
        super::visits::take_along(tx, profile.id, left)?;
        let left_now = former::left_at.eq(clock_timestamp());
        let row = (former::user_id.eq(profile.id), former::email.eq(left), left_now);
        let insert = insert_into(former::table).values(row);
        tx.write(insert.on_conflict((former::user_id, former::email)).do_update().set(left_now))?;
    }
    if !affected.is_empty() {
        move_access(tx, profile.id, (left.as_ref(), email), &affected).await?;
    }
    Ok(true)
}

/// Applies a user's change of email, from `left` to `new`, to their access to these locked Genies.
async fn move_access(
    tx: &mut Tx<'_>,
    user: Uuid,
    (left, new): (Option<&Email>, &Email),
    genies: &[GenieId],
) -> Result<()> {
    // The new email and the reassigned share link redemptions are written first, so that
    // `rosters::load` reads the user's access as it stands after the change of address.
    let take_along = async {
        let Some(left) = left else { return Ok(0) };
        tx.conn.execute(admissions::taking_along(user, left)).await
    };
    let emails = left.map_or(&[][..], slice::from_ref);
    let people = People { profiles: &[user], emails, with_admissions: true, new_grants: 0 };
    let (_, (), mut rosters, owners) = try_join!(
        take_along,
        set_address(tx.conn, user, new),
        rosters::load(tx, genies, people),
        genies::owners(tx.conn, genies),
    )?;
    for roster in &mut rosters {
        left.iter().try_for_each(|left| rules::addresses::leave(roster, left))?;
        if owners.contains(&(roster.genie, user)) {
            rules::blocking::lift(roster);
        }
        roster.blocks.keys().try_for_each(|block| super::blocks::extend_to(tx, *block, user))?;
        match roster.blocks.is_empty() {
            true => rules::addresses::take(roster, user)?,
            false => rules::blocking::put_out(roster, user),
        }
    }
    tx.store(Changes::of(rosters))
}

pub async fn set_address(conn: &Conn, id: Uuid, email: &Email) -> Result<()> {
    conn.execute(update(profiles::table.find(id)).set(profiles::email.eq(email))).await.map(drop)
}
