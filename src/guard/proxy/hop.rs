//! A connection onwards, to the app or to the service. It closes when this is dropped.

use std::cell::Cell;
use std::time::Duration;

use anyhow::{Context, Result};
use hyper::body::Incoming;
use hyper::client::conn::http1::{self, SendRequest};
use hyper::{Request, Response, Version};
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;
use tokio::task::{AbortHandle, spawn_local};
use tokio::time::{Instant, timeout};

use super::watch::Passing;

const CONNECT_WITHIN: Duration = Duration::from_secs(5);
/// Servers close an idle connection after as little as 2 seconds, and a request that crossed that
/// closing couldn't safely be sent again.
const REUSE_WITHIN: Duration = Duration::from_secs(1);
/// The most that an answer's headers may have, and that is held for a slow reader.
const BUFFER_BYTES: usize = 128 << 10;

#[derive(Default)]
pub struct Hop(Cell<Option<Open>>);

struct Open {
    sender: SendRequest<Passing>,
    driver: AbortHandle,
    used_at: Instant,
}

impl Hop {
    pub async fn send(
        &self,
        address: &str,
        mut request: Request<Passing>,
    ) -> Result<Response<Incoming>> {
        *request.version_mut() = Version::HTTP_11;
        let is_fresh =
            |open: &Open| open.sender.is_ready() && open.used_at.elapsed() < REUSE_WITHIN;
        if let Some(mut open) = self.0.take().filter(is_fresh) {
            open.used_at = Instant::now();
            match open.sender.try_send_request(request).await {
                Ok(response) => return Ok(self.keep(open, response)),
                Err(mut error) => request = error.take_message().ok_or(error.into_error())?,
            }
        }
        let connecting = timeout(CONNECT_WITHIN, Open::to(address));
        let mut open = connecting.await.context("it didn't accept a connection in time")??;
        let response = open.sender.send_request(request).await?;
        Ok(self.keep(open, response))
    }

    fn keep(&self, open: Open, mut response: Response<Incoming>) -> Response<Incoming> {
        self.0.set(Some(open));
        *response.version_mut() = Version::HTTP_11;
        response
    }
}

impl Open {
    async fn to(address: &str) -> Result<Self> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        let (sender, connection) = http1::Builder::new()
            .max_buf_size(BUFFER_BYTES)
            .handshake(TokioIo::new(stream))
            .await?;
        let driver = spawn_local(connection.with_upgrades()).abort_handle();
        Ok(Self { sender, driver, used_at: Instant::now() })
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        self.driver.abort();
    }
}
