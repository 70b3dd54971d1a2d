//! Whose a credential is. These look-ups are batched with checks, and so share their statement.

use diesel::sql_types::{Bool, Text};

use super::prelude::*;
use crate::db::lookup::Lookup;
use crate::domain::caller::{Caller, Credential};
use crate::domain::names::Role;

pub struct ShownKey(pub Digest);

impl Lookup for ShownKey {
    type Columns = (sql_types::Uuid, Text, Bool);
    type Row = (Uuid, Role, bool);
    type Answer = Option<Caller>;

    fn query<'a>(shown: &'a [&'a Self]) -> Statement<'a> {
        compose(
            "SELECT shown.position, found.*
             FROM unnest({}) WITH ORDINALITY AS shown (digest, position), LATERAL (
                 SELECT api_keys.user_id,
                        (SELECT profiles.role FROM profiles WHERE profiles.id = api_keys.user_id),
                        api_keys.scope = 'full'
                 FROM api_keys WHERE api_keys.secret_digest = shown.digest OFFSET 0) AS found",
            [value(column(shown, |key| &key.0))],
        )
    }

    fn add(holder: &mut Option<Caller>, (id, role, is_full): Self::Row) {
        let credential = if is_full { Credential::ApiKey } else { Credential::CheckKey };
        *holder = Some(Caller::profile(id, role, credential));
    }
}

pub struct ShownSession(pub Digest);

impl Lookup for ShownSession {
    type Columns = (sql_types::Uuid, Text, sql_types::Binary);
    type Row = (Uuid, Role, Digest);
    type Answer = Option<Caller>;

    fn query<'a>(shown: &'a [&'a Self]) -> Statement<'a> {
        compose(
            "SELECT shown.position, holder.*, shown.digest
             FROM unnest({}) WITH ORDINALITY AS shown (digest, position), LATERAL (
                 SELECT profiles.id, profiles.role FROM profiles
                 WHERE profiles.erased_at IS NULL AND profiles.id = (
                     SELECT sessions.user_id FROM sessions
                     WHERE sessions.digest = shown.digest AND unexpired(sessions.expires_at))
                 OFFSET 0) AS holder",
            [value(column(shown, |session| &session.0))],
        )
    }

    fn add(holder: &mut Option<Caller>, (id, role, digest): Self::Row) {
        *holder = Some(Caller::profile(id, role, Credential::Session(digest)));
    }
}

/// A profile that a JWT or `x-user-id` names, and any address that is claimed for it.
pub struct NamedProfile {
    pub id: Uuid,
    pub email: Option<Email>,
}

pub struct FoundProfile {
    /// It may have been erased.
    pub profile: Profile,
    /// Whether an address is claimed that no profile has.
    pub is_address_free: bool,
}

impl Lookup for NamedProfile {
    type Columns = (Columns<Profile>, Bool);
    type Row = (Profile, bool);
    type Answer = Option<FoundProfile>;

    fn query<'a>(named: &'a [&'a Self]) -> Statement<'a> {
        compose(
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
        )
    }

    fn add(found: &mut Option<FoundProfile>, (profile, is_address_free): Self::Row) {
        *found = Some(FoundProfile { profile, is_address_free });
    }
}
