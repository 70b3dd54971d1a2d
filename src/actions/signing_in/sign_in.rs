use diesel::sql_types;

use crate::access::sessions::{self, Session};
use crate::actions::prelude::*;
use crate::domain::error::Code;
use crate::domain::secret::Secret;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SignIn {
    /// The code in the mailed link.
    code: Secret,
}

pub async fn sign_in(tx: &mut Tx<'_>, params: &SignIn) -> Result<Session> {
    super::must_be_on(tx)?;
    let spend = sql("
        DELETE FROM sign_in_codes USING profiles
        WHERE digest = $1 AND live(expires_at)
          AND profiles.id = user_id AND email_digest = sha256(convert_to(email, 'UTF8'))
        RETURNING user_id")
    .bind(params.code.digest())
    .returning::<sql_types::Uuid>();
    let dead = || {
        Code::InvalidToken
            .because("This `code` is wrong, used or expired. Get a new one with `request-sign-in`.")
    };
    let user_id = spend.get_result(tx.conn).await.optional()?.ok_or_else(dead)?;
    sessions::open(tx.conn, user_id).await
}
