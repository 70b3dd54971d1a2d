//! Who holds a pass, whether or not it still works. It is batched with the verdict on that pass.

use diesel::sql_types::{BigInt, Nullable, Text, Timestamptz};

use super::admissions::KEEPS_ITS_ADDRESS;
use super::prelude::*;
use crate::db::lookup::{self, Lookup};
use crate::rules::visitors::Holder;

pub struct ShownPass(pub Digest);

impl Lookup for ShownPass {
    type Columns = (
        Nullable<sql_types::Uuid>,
        Nullable<Text>,
        Nullable<(BigInt, Timestamptz)>,
        Nullable<Text>,
    );
    type Row = (Option<Uuid>, Option<Email>, Option<(i64, Timestamp)>, Option<Email>);
    /// `None` means that it is no pass of ours.
    type Answer = Option<Holder>;

    fn query<'a>(shown: &'a [&'a Self]) -> Statement<'a> {
        compose(
            format!("SELECT shown.position, found.*
             FROM unnest({{}}) WITH ORDINALITY AS shown (digest, position), LATERAL (
                 SELECT profiles.id AS profile, coalesce(profiles.email, admissions.email, grants.email),
                        admissions.id, admissions.created_at,
                        CASE WHEN admissions.email IS NOT NULL AND {KEEPS_ITS_ADDRESS} THEN admissions.email END
                 FROM passes
                 LEFT JOIN admissions ON admissions.id = passes.admission_id
                 LEFT JOIN agent_access_grants AS grants ON grants.id = admissions.grant_id
                 LEFT JOIN profiles ON profiles.id = coalesce(
                     admissions.user_id, grants.user_id, passes.user_id, passes.owner_id,
                     (SELECT holder.id FROM profiles AS holder WHERE holder.email = admissions.email))
                 WHERE passes.digest = shown.digest OFFSET 0) AS found"),
            [value(column(shown, |pass| &pass.0))],
        )
    }

    fn add(holder: &mut Option<Holder>, (profile, email, admission, proved): Self::Row) {
        *holder = Some(Holder { profile, email, proved, admission });
    }
}

pub async fn find(conn: &Conn, pass: Option<Digest>) -> Result<Option<Holder>> {
    let Some(pass) = pass else { return Ok(None) };
    lookup::alone(conn, &ShownPass(pass)).await
}
