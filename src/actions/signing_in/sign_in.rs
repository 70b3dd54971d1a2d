use crate::actions::prelude::*;
use crate::domain::error::Code;
use crate::domain::secret::Secret;
use crate::store::sessions::{self, Session};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SignIn {
    /// The one-time code in the sign-in link that the `request-sign-in` API action emailed.
    code: Secret,
}

pub async fn sign_in(cx: &Context<'_>, tx: &mut Tx<'_>, params: &SignIn) -> Result<Session> {
    super::must_be_on(cx)?;
    let (user, now) = try_join!(sessions::spend_code(tx.conn, &params.code), clock(tx.conn))?;
    // A code is used up even if it is refused. By that, `owner sign-in` knows that we are running.
    tx.commits_if_refused = true;
    let message = "This `code` is wrong, used or expired. Get a new one with `request-sign-in`, \
                   or the command `genie-access owner sign-in`.";
    sessions::open(tx, user.ok_or_else(|| Code::InvalidToken.because(message))?, now)
}
