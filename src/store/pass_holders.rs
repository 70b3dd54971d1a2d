//! Who holds a pass, whether or not it still works. It is batched with the verdict on that pass.

use diesel::sql_types::{BigInt, Nullable, Text, Timestamptz};

use super::admissions::KEEPS_ITS_ADDRESS;
use super::prelude::*;
use crate::db::batch::{Batched, answer_at};
use crate::rules::visitors::Holder;

pub struct ShownPass(pub Digest);

type RowType = (
    BigInt,
    Nullable<sql_types::Uuid>,
    Nullable<Text>,
    Nullable<BigInt>,
    Nullable<Timestamptz>,
    Nullable<Text>,
);

impl Batched for ShownPass {
    /// `None` means that it is no pass of ours.
    type Answer = Option<Holder>;

    async fn answer_all(conn: &Conn, shown: &[&Self]) -> Result<Vec<Self::Answer>> {
        let holders = compose(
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
        );
        let mut found = vec![None; shown.len()];
        let rows: Vec<(i64, _, _, Option<i64>, Option<Timestamp>, _)> =
            conn.rows(holders.returning::<RowType>()).await?;
        for (position, profile, email, admission, admitted_at, proved) in rows {
            let admission = admission.zip(admitted_at);
            *answer_at(&mut found, position)? = Some(Holder { profile, email, proved, admission });
        }
        Ok(found)
    }
}

pub async fn find(conn: &Conn, pass: Option<Digest>) -> Result<Option<Holder>> {
    let Some(pass) = pass else { return Ok(None) };
    Ok(ShownPass::answer_all(conn, &[&ShownPass(pass)]).await?.pop().flatten())
}
