use crate::actions::prelude::*;
use crate::letters::{self, Kind};
use crate::rules::changes::Mail;
use crate::rules::quota::SIGN_IN_MAILS;
use crate::store::{addresses, quotas, sessions};
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RequestSignIn {
    /// A profile's address.
    email: Email,
}

pub async fn request_sign_in(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &RequestSignIn,
) -> Result<Requested> {
    super::must_be_on(cx)?;
    let emails = slice::from_ref(&params.email);
    let ((), mut holders) =
        try_join!(addresses::lock(tx.conn, emails), profiles::holders(tx.conn, emails))?;
    let Some(holder) = holders.pop() else { return Ok(REQUESTED) };
    let (mails, now) =
        try_join!(quotas::lock(tx.conn, SIGN_IN_MAILS, holder.id), clock::now(tx.conn))?;

    if mails.spend(tx, 1, now)?.is_none() {
        let code = sessions::new_code(tx, holder.id, &params.email, now)?;
        let letter = letters::sign_in(cx.services.links.sign_in(&code));
        let mail =
            Mail { genie: None, kind: Kind::SignIn, to: params.email.clone(), about: None, letter };
        tx.store(vec![mail].into())?;
    }
    Ok(REQUESTED)
}
