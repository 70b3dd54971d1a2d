//! These API actions sign users in by an emailed link, where no other application signs them in.

mod request_sign_in;
mod sign_in;
mod sign_out;

pub use request_sign_in::*;
pub use sign_in::*;
pub use sign_out::*;

use crate::actions::prelude::*;

fn must_be_on(cx: &Context<'_>) -> Result<()> {
    let message = "Signing in by mail is off (GENIE_EMAIL_SIGN_IN). Use an API key, or your \
                   application's sign-in.";
    if cx.services.email_sign_in { Ok(()) } else { Err(Error::forbidden(message)) }
}
