use crate::access::quota::{SIGN_IN_MAILS, Spending};
use crate::actions::prelude::*;
use crate::domain::email::Email;
use crate::domain::secret::{Digest, Secret};
use crate::outbox::mail::letters::{self, Kind};
use crate::outbox::mail::{self, Mail};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RequestSignIn {
    /// A profile's address.
    email: Email,
}

pub async fn request_sign_in(tx: &mut Tx<'_>, params: &RequestSignIn) -> Result<Requested> {
    super::must_be_on(tx)?;
    let holder = profiles::table
        .filter(profiles::email.eq(&params.email))
        .select(profiles::id)
        .for_no_key_update();
    if let Some(user_id) = holder.first::<Uuid>(tx.conn).await.optional()?
        && let Spending::Done = SIGN_IN_MAILS.spend(tx.conn, user_id, 1).await?
    {
        let code = Secret::generate();
        sql("INSERT INTO sign_in_codes (digest, user_id, email_digest, expires_at)
             VALUES ($1, $2, $3, now() + interval '15 minutes')")
        .bind(code.digest())
        .bind(user_id)
        .bind(Digest::of(params.email.as_str()))
        .execute(tx.conn)
        .await?;
        let mail = Mail {
            to: params.email.clone(),
            about: None,
            letter: letters::sign_in(tx.links.sign_in(&code)),
        };
        mail::post(tx.conn, tx.keyring, None, Kind::SignIn, &[mail]).await?;
    }
    Ok(REQUESTED)
}
