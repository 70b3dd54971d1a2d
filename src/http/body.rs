//! Receiving a body, within the limits on its size and on how long it may take.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use actix_web::body::{BodySize, BodyStream, BoxBody, MessageBody, to_bytes_limited};
use actix_web::web::{Bytes, Payload};
use actix_web::{HttpRequest, HttpResponse};

use super::headers;
use crate::domain::error::{Error, Result};

const MAX_BYTES: usize = 1 << 20;
const MAX_WAIT: Duration = Duration::from_secs(5);

pub async fn read(http: &HttpRequest, payload: &mut Payload) -> Result<Bytes> {
    let too_large =
        || Error::invalid_as(413, "The body is larger than 1 MiB. Send it in smaller parts.");
    let too_slow = || {
        Error::invalid_as(408, "The body did not arrive within 5 seconds. Send the request again.")
    };
    let declared =
        headers::text(http, "content-length")?.and_then(|length| length.parse::<usize>().ok());
    if declared.is_some_and(|length| length > MAX_BYTES) {
        return Err(too_large());
    }
    tokio::time::timeout(MAX_WAIT, to_bytes_limited(BodyStream::new(payload), MAX_BYTES))
        .await
        .map_err(|_| too_slow())?
        .map_err(|_| too_large())?
        .map_err(|_| Error::invalid("The body was cut short. Send the request again."))
}

/// Actix drains a chunked body that has been dropped, for as long as the client likes. If it is
/// still held when the response ends, actix hangs up instead.
pub fn hang_up_if_unread(response: HttpResponse, payload: Payload) -> HttpResponse {
    response.map_body(|_, body| BoxBody::new(Holding { body, _payload: payload }))
}

struct Holding {
    body: BoxBody,
    _payload: Payload,
}

impl MessageBody for Holding {
    type Error = <BoxBody as MessageBody>::Error;

    fn size(&self) -> BodySize {
        self.body.size()
    }

    fn poll_next(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Bytes, Self::Error>>> {
        Pin::new(&mut self.body).poll_next(cx)
    }
}
