//! Whose an API key is.

use diesel::sql_types::{self, BigInt, Bool, Text};
use uuid::Uuid;

use crate::db::batch::{Batched, slot};
use crate::db::prelude::*;
use crate::domain::caller::{Actor, Credential};
use crate::domain::error::Result;
use crate::domain::names::Role;
use crate::domain::secret::Digest;

pub struct ShownKey(pub Digest);

impl Batched for ShownKey {
    type Answer = Option<Actor>;

    async fn answer_all(conn: &mut Conn, keys: &[Self]) -> Result<Vec<Self::Answer>> {
        let rows: Vec<(i64, Uuid, Role, bool)> = sql("
            SELECT position, user_id, role, scope = 'full'
            FROM unnest($1) WITH ORDINALITY AS shown (digest, position)
            JOIN api_keys USING (digest) JOIN profiles ON profiles.id = user_id")
        .bind(column(keys, |key| &key.0))
        .returning::<(BigInt, sql_types::Uuid, Text, Bool)>()
        .load(conn)
        .await?;
        let mut holders = vec![None; keys.len()];
        for (position, id, role, full_scope) in rows {
            let credential = if full_scope { Credential::ApiKey } else { Credential::CheckKey };
            *slot(&mut holders, position)? =
                Some(Actor { id, role, credential, admin_mode: false });
        }
        Ok(holders)
    }
}
