//! Receiving a body, within the limits on its size and on how long it may take.

use std::time::Duration;

use actix_web::HttpRequest;
use actix_web::web::{Bytes, Payload};

use super::headers;
use crate::domain::error::{Error, Result};

const MAX_BYTES: usize = 1 << 20;
const MAX_WAIT: Duration = Duration::from_secs(5);

pub async fn read(http: &HttpRequest, payload: Payload) -> Result<Bytes> {
    let too_large =
        || Error::invalid_as(413, "The body is larger than 1 MiB. Send it in smaller parts.");
    let declared =
        headers::text(http, "content-length")?.and_then(|length| length.parse::<usize>().ok());
    if declared.is_some_and(|length| length > MAX_BYTES) {
        return Err(too_large());
    }
    let received = tokio::time::timeout(MAX_WAIT, payload.to_bytes_limited(MAX_BYTES))
        .await
        .map_err(|_| {
            Error::invalid_as(
                408,
                "The body did not arrive within 5 seconds. Send the request again.",
            )
        })?
        .map_err(|_| too_large())?;
    received.map_err(|_| Error::invalid("The body was cut short. Send the request again."))
}
