//! Whose a credential is. These look-ups are batched with checks, and so share their round trip.

use std::collections::HashMap;

use diesel::sql_types::{BigInt, Bool};

use super::prelude::*;
use crate::db::batch::{Batched, answer_at};
use crate::domain::caller::{Caller, Credential};
use crate::domain::names::Role;

pub struct ShownKey(pub Digest);

impl Batched for ShownKey {
    type Answer = Option<Caller>;

    async fn answer_all(conn: &Conn, shown: &[&Self]) -> Result<Vec<Self::Answer>> {
        let role =
            profiles::table.filter(profiles::id.eq(api_keys::user_id)).select(profiles::role);
        let keys = api_keys::table
            .filter(api_keys::secret_digest.eq_any(column(shown, |key| &key.0)))
            .select((
                api_keys::secret_digest,
                (api_keys::user_id, role.single_value().assume_not_null(), api_keys::scope),
            ));
        let found: HashMap<Digest, (Uuid, Role, String)> =
            conn.rows(keys).await?.into_iter().collect();
        let holder = |key: &&Self| {
            let (id, role, scope) = found.get(&key.0)?;
            let credential =
                if scope == "full" { Credential::ApiKey } else { Credential::CheckKey };
            Some(Caller::profile(*id, role.clone(), credential))
        };
        Ok(shown.iter().map(holder).collect())
    }
}

pub struct ShownSession(pub Digest);

impl Batched for ShownSession {
    type Answer = Option<Caller>;

    async fn answer_all(conn: &Conn, shown: &[&Self]) -> Result<Vec<Self::Answer>> {
        let profile = profiles::table
            .filter(profiles::id.eq(sessions::user_id).and(profiles::erased_at.is_null()));
        let live = sessions::table
            .filter(sessions::digest.eq_any(column(shown, |session| &session.0)))
            .filter(diesel::dsl::sql::<Bool>("unexpired(sessions.expires_at)"))
            .select((
                sessions::digest,
                (sessions::user_id, profile.select(profiles::role).single_value()),
            ));
        let found: HashMap<Digest, (Uuid, Option<Role>)> =
            conn.rows(live).await?.into_iter().collect();
        let holder = |session: &&Self| {
            let (id, role) = found.get(&session.0)?;
            Some(Caller::profile(*id, role.clone()?, Credential::Session(session.0.clone())))
        };
        Ok(shown.iter().map(holder).collect())
    }
}

/// A profile that a JWT or `x-user-id` names, and any address that is claimed for it.
pub struct NamedProfile {
    pub id: Uuid,
    pub email: Option<Email>,
}

#[derive(Clone)]
pub struct FoundProfile {
    /// It may have been erased.
    pub profile: Profile,
    /// Whether an address is claimed that no profile has.
    pub is_address_free: bool,
}

impl Batched for NamedProfile {
    type Answer = Option<FoundProfile>;

    async fn answer_all(conn: &Conn, named: &[&Self]) -> Result<Vec<Self::Answer>> {
        let profiles = compose(
            "SELECT named.position, found.*
             FROM unnest({}, {}) WITH ORDINALITY AS named (id, email, position), LATERAL (
                 SELECT {}, CASE WHEN named.email IS NULL OR named.email = profiles.email THEN false
                                 ELSE (SELECT holder.id FROM profiles AS holder
                                       WHERE holder.email = named.email) IS NULL END
                 FROM profiles WHERE profiles.id = named.id OFFSET 0) AS found",
            [
                value(column(named, |named| named.id)),
                value(column(named, |named| named.email.as_ref())),
                columns::<Profile>(),
            ],
        );
        let mut found = vec![None; named.len()];
        for (position, profile, is_address_free) in
            conn.rows(profiles.returning::<(BigInt, Columns<Profile>, Bool)>()).await?
        {
            *answer_at(&mut found, position)? = Some(FoundProfile { profile, is_address_free });
        }
        Ok(found)
    }
}
