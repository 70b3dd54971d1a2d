//! Profiles. An erased one keeps a bare row, which only `lock_or_make` and `giver_of` return.

use diesel::upsert::excluded;

use super::clock::clock_timestamp;
use super::prelude::*;
use super::rosters::{self, People};
use super::{addresses, genies};
use crate::domain::ids::RowId;
use crate::rules;

#[diesel::dsl::auto_type(no_type_alias)]
fn present() -> _ {
    let columns: AsSelect<Profile, Pg> = Profile::as_select();
    profiles::table.filter(profiles::erased_at.is_null()).select(columns)
}

pub async fn find(conn: &Conn, id: Uuid) -> Result<Option<Profile>> {
    conn.optional(present().filter(profiles::id.eq(id))).await
}

/// Makes the writes of one profile take turns.
pub async fn lock(conn: &Conn, id: Uuid) -> Result<Option<Profile>> {
    conn.optional(present().filter(profiles::id.eq(id)).for_no_key_update()).await
}

/// Keeps a profile as it is, without holding up others who do the same.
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

pub async fn holders(conn: &Conn, emails: &[Email]) -> Result<Vec<Profile>> {
    conn.rows(present().filter(profiles::email.eq_any(emails))).await
}

pub async fn holder_of_request(conn: &Conn, id: Uuid) -> Result<Option<Profile>> {
    let email = requests::table.find(id).select(requests::email).single_value();
    conn.optional(present().filter(profiles::email.eq(email))).await
}

/// The profile that a grant is bound to, or else the one that has its address.
pub async fn of_grant(conn: &Conn, id: RowId) -> Result<Option<Profile>> {
    let user = diesel::dsl::sql::<sql_types::Nullable<sql_types::Uuid>>(
        "coalesce(agent_access_grants.user_id,
                  (SELECT holder.id FROM profiles AS holder WHERE holder.email = agent_access_grants.email))",
    );
    let user = grants::table.find(id.0).select(user).single_value();
    conn.optional(present().filter(profiles::id.nullable().eq(user))).await
}

/// Who made the grant that has this token.
pub async fn giver_of(conn: &Conn, token: Option<&Digest>) -> Result<Option<Profile>> {
    if token.is_none() {
        return Ok(None);
    }
    let giver = grants::table.filter(super::grants::has_token(token)).select(grants::granted_by);
    let profile = compose(
        "SELECT {} FROM profiles WHERE profiles.id = ({})",
        [columns::<Profile>(), Box::new(giver)],
    );
    conn.optional(profile.returning::<Columns<Profile>>()).await
}

pub async fn former_addresses(conn: &Conn, id: Uuid) -> Result<Vec<FormerAddress>> {
    let theirs = former_addresses::table.filter(former_addresses::user_id.eq(id));
    conn.rows(theirs.select(FormerAddress::as_select())).await
}

/// The oldest profile that may make Genies.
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

/// Gives a locked profile an address, and the live grants that were waiting for it, in up to two
/// round trips. Says whether the address was free. The caller saves the profile.
pub async fn take_address(tx: &mut Tx<'_>, profile: &mut Profile, email: &Email) -> Result<bool> {
    let both: Vec<Email> = profile.email.iter().chain([email]).cloned().collect();
    let ((), holders, inviting) = try_join!(
        addresses::lock(tx.conn, &both),
        holders(tx.conn, std::slice::from_ref(email)),
        genies::lock_inviting(tx.conn, email),
    )?;
    if !holders.is_empty() {
        return Ok(false);
    }

    if let Some(left) = profile.email.replace(email.clone()) {
        use former_addresses as former;
        super::admissions::take_along(tx, profile.id, &left)?;
        let row = (
            former::user_id.eq(profile.id),
            former::email.eq(left),
            former::left_at.eq(clock_timestamp()),
        );
        let insert =
            insert_into(former::table).values(row).on_conflict((former::user_id, former::email));
        tx.write(insert.do_update().set(former::left_at.eq(excluded(former::left_at))))?;
    }
    let people = People { profiles: std::slice::from_ref(profile), ..People::default() };
    for mut roster in rosters::load_each(tx, &inviting, people).await? {
        rules::addresses::take(&mut roster, profile.id)?;
        tx.store(roster.changes)?;
    }
    Ok(true)
}
