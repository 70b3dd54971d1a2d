use crate::actions::prelude::*;
use crate::mail_templates::{self, MailKind};
use crate::rules::changes::Mail;
use crate::rules::quota::SIGN_IN_MAILS;
use crate::store::{quotas, sessions};
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RequestSignIn {
    /// The email address of the profile to sign in as.
    email: Email,
}

pub async fn request_sign_in(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &RequestSignIn,
) -> Result<Requested> {
    super::must_be_on(cx)?;
    let email = &params.email;
    let mut found = profiles::lock_addresses_and_find(tx.conn, slice::from_ref(email)).await?;
    if let Some(profile) = found.pop()
        && quotas::spend(tx.conn, SIGN_IN_MAILS, profile.id, 1).await?.is_none()
    {
        let code = sessions::new_code(tx, profile.id, email)?;
        let draft = mail_templates::sign_in(cx.services.links.sign_in(&code));
        let mail =
            Mail { genie: None, kind: MailKind::SignIn, to: email.clone(), about: None, draft };
        tx.store(vec![mail].into())?;
    }
    Ok(REQUESTED)
}
