//! Receiving a body, within the limits on its size and on how long it may take.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use actix_web::body::{BodySize, BoxBody, MessageBody};
use actix_web::web::{Bytes, Payload};
use actix_web::{HttpRequest, HttpResponse};
use futures_util::StreamExt;

use super::capacity::Share;
use super::headers;
use crate::domain::error::{Error, Result};

const MAX_BYTES: usize = 1 << 20;
const MAX_WAIT: Duration = Duration::from_secs(5);

pub async fn read(
    http: &HttpRequest,
    payload: &mut Payload,
    share: &mut Share<'_>,
) -> Result<Vec<u8>> {
    let too_large =
        || Error::invalid_as(413, "The body is larger than 1 MiB. Send it in smaller parts.");
    let declared =
        headers::text(http, "content-length")?.and_then(|length| length.parse::<usize>().ok());
    if declared.is_some_and(|length| length > MAX_BYTES) {
        return Err(too_large());
    }
    let receive = async {
        let mut body = Vec::new();
        while let Some(chunk) = payload.next().await {
            let chunk = chunk
                .map_err(|_| Error::invalid("The body was cut short. Send the request again."))?;
            if body.len() + chunk.len() > MAX_BYTES {
                return Err(too_large());
            }
            share.hold_body(body.len() + chunk.len())?;
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    };
    let too_slow = |_| {
        Error::invalid_as(408, "The body did not arrive within 5 seconds. Send the request again.")
    };
    tokio::time::timeout(MAX_WAIT, receive).await.map_err(too_slow)?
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
