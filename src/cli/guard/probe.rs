//! Finds out whether a guarded app is listening, so that the banner can say if it isn't.

use std::time::Duration;

use tokio::net::TcpStream;
use tokio::time::timeout;

use crate::guard::upstream::Upstream;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(1);

/// Whether a TCP connection to `upstream` fails or takes too long. Nothing is sent on it. An https
/// upstream isn't tried and never counts as down, so that a start contacts no hosted provider.
pub async fn is_down(upstream: &Upstream) -> bool {
    if upstream.is_https {
        return false;
    }
    !matches!(timeout(CONNECT_TIMEOUT, TcpStream::connect(upstream.address())).await, Ok(Ok(_)))
}
