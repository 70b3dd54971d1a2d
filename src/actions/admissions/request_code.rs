use super::visit::{self, Shown};
use crate::actions::prelude::*;
use crate::actions::reply::Written;
use crate::db::Line;
use crate::domain::email_code::EmailCode;
use crate::domain::secret::Secret;
use crate::letters::{self, Kind};
use crate::rules::changes::Mail;
use crate::rules::proving;
use crate::rules::quota::{self, CODES, CODES_TO_AN_ADDRESS};
use crate::store::{addresses, email_codes, quotas};
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RequestCode {
    /// The link's token.
    #[schemars(extend("x-header" = "x-agent-access-token"))]
    token: Secret,
    /// Where the code goes.
    email: Email,
    /// The Genie that the token must belong to.
    id: Option<GenieId>,
}

pub async fn request_code(cx: &Context<'_>, params: &RequestCode) -> Result<Written<Requested>> {
    let line = Line::crowd(("codes", params.token.digest()));
    cx.write_in(line, async |tx| mail_code(tx, params).await).await
}

async fn mail_code(
    tx: &mut Tx<'_>,
    RequestCode { token, email, id }: &RequestCode,
) -> Result<Requested> {
    let ((), visit) = try_join!(
        addresses::lock(tx.conn, slice::from_ref(email)),
        visit::load(tx.conn, Shown { id: *id, token: Some(token), ..Shown::default() }),
    )?;
    // A used-up link still gets its code, as the address may have come in before.
    let (genie, grant) = (&visit.genie, visit.live_grant()?);
    if genie.is_public || !grant.require_email {
        return Err(Error::invalid("This link needs no code. Send its `token` to `redeem`."));
    }
    proving::must_admit(grant, email)?;

    let (of_address, of_genie) = try_join!(
        quotas::lock(tx.conn, CODES_TO_AN_ADDRESS, quota::address_on(genie.id, email)),
        quotas::lock(tx.conn, CODES, genie.id.0),
    )?;
    if let Some(wait) = of_address.spend(tx, 1, visit.now)? {
        let cause = format!("An address gets {} codes an hour.", CODES_TO_AN_ADDRESS.limit);
        return Err(Error::rate_limited(&cause, wait));
    }
    if let Some(wait) = of_genie.spend(tx, 1, visit.now)? {
        let cause = format!("A Genie mails {} codes a day.", CODES.limit);
        return Err(Error::rate_limited(&cause, wait));
    }

    let code = EmailCode::generate();
    email_codes::save(tx, grant, email, &code.digest(token, email), visit.now)?;
    let letter = letters::code(&genie.name, &code);
    tx.store(vec![Mail::of(genie.id, Kind::Code, email.clone(), letter)].into())?;
    Ok(REQUESTED)
}
