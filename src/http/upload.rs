//! Receives an uploaded file of email addresses, the only request body that may exceed 1 MiB.

use std::time::Duration;

use actix_web::HttpRequest;
use actix_web::web::Payload;

use super::body::{self, BodyLimit};
use super::capacity::Share;
use super::multipart;
use super::request::Request;
use super::shared::Shared;
use crate::auth::Identified;
use crate::db::deadline;
use crate::domain::caller::Audience;
use crate::domain::error::{Error, Result};
use crate::services::Services;

const ACTION: &str = "read-addresses";
/// The limits on an upload's request body, which fit a 5 MiB file in base64 with line breaks.
const LIMIT: BodyLimit = BodyLimit { bytes: 8 << 20, timeout: Duration::from_secs(60) };

/// Authenticates the sender of a large request body, then reads what follows `start`, the part
/// already received. Only a signed-in account's upload of a file of email addresses is accepted.
pub async fn receive(
    http: &HttpRequest,
    alias: Option<&str>,
    payload: &mut Payload,
    mut start: Vec<u8>,
    share: &mut Share<'_>,
    shared: &Shared,
    services: &Services,
) -> Result<(Request, Identified)> {
    let identified = deadline::enforce(shared.identify(http, services, false)).await?;
    identified.caller.must_be_in(Audience::Profiles).map_err(|_| body::too_large())?;
    if LIMIT.is_declared_too_large(http)? {
        return Err(too_large());
    }
    share.hold_upload(identified.caller.actor()?.id)?;
    if !LIMIT.receive(http, payload, &mut start, |_| Ok(())).await? {
        return Err(too_large());
    }

    let (body, is_form) =
        multipart::as_plain_form(http, start).await.map_err(|_| body::too_large())?;
    let (alias, user_ids) = (alias.map(str::to_owned), services.user_ids);
    let request = tokio::task::spawn_blocking(move || {
        Request::read_at(alias.as_deref(), &body, is_form, user_ids)
    });
    match request.await.map_err(anyhow::Error::from)? {
        Ok(request) if request.entry().name == ACTION => Ok((request, identified)),
        _ => Err(body::too_large()),
    }
}

fn too_large() -> Error {
    let message = "The body is too large. A file of addresses may have 5 MB, and any other body \
                   1 MiB. Send it in smaller parts.";
    Error::invalid_as(413, message)
}
