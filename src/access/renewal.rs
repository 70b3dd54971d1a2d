//! Granting lapsed access again starts it afresh: nothing that the old access issued comes back.

use diesel::sql_types::BigInt;
use uuid::Uuid;

use super::records::LABEL_LENGTH;
use super::{Tx, admissions};
use crate::db::prelude::*;
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::domain::keyring::{Keyring, Sealed};
use crate::domain::secret::{Digest, Secret};

/// New tokens in the forms that are stored, as columns for `unnest`.
#[derive(Default)]
pub struct Tokens {
    pub digests: Vec<Digest>,
    pub sealed: Vec<Sealed>,
    pub labels: Vec<String>,
}

impl Tokens {
    pub fn generate(count: usize, keyring: &Keyring) -> Result<Self> {
        let mut tokens = Self::default();
        for token in std::iter::repeat_with(Secret::generate).take(count) {
            tokens.digests.push(token.digest());
            tokens.sealed.push(keyring.seal(token.expose())?);
            tokens.labels.push(token.start(LABEL_LENGTH));
        }
        Ok(tokens)
    }
}

/// Where the access of these addresses or agent users has lapsed, ends its passes and admissions
/// and replaces its tokens. Live access is left as it is.
pub async fn forget_lapsed(
    tx: &mut Tx<'_>,
    genie: GenieId,
    emails: &[Email],
    users: &[Uuid],
) -> Result<()> {
    let lapsed: Vec<i64> = sql("
        WITH ended AS (
            DELETE FROM passes USING agent_users AS member
            WHERE member.agent_id = $1 AND member.user_id = ANY ($3) AND NOT live(member.expires_at)
              AND (passes.agent_id, passes.user_id) = (member.agent_id, member.user_id)
        )
        SELECT id FROM agent_access_grants WHERE agent_id = $1 AND email = ANY ($2)
          AND NOT live(expires_at)
        UNION
        SELECT id FROM agent_access_grants WHERE agent_id = $1 AND user_id = ANY ($3)
          AND NOT live(expires_at)")
    .bind(genie)
    .bind(emails)
    .bind(users)
    .returning::<BigInt>()
    .load(tx.conn)
    .await?;
    if lapsed.is_empty() {
        return Ok(());
    }

    admissions::end_by_grants(tx, &lapsed).await?;
    let tokens = Tokens::generate(lapsed.len(), tx.keyring)?;
    sql("UPDATE agent_access_grants AS link SET token_digest = new.digest, token_sealed = new.sealed
         FROM unnest($1, $2, $3) AS new (id, digest, sealed)
         WHERE link.id = new.id")
    .bind(&lapsed)
    .bind(tokens.digests)
    .bind(tokens.sealed)
    .execute(tx.conn)
    .await?;
    Ok(())
}
