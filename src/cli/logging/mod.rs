//! Logs go to stderr: text on a terminal, JSON lines anywhere else.

mod buffer;

use std::io::{self, IsTerminal};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use tracing::{Level, Metadata};
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{EnvFilter, fmt};

use self::buffer::LogBuffer;
pub use self::buffer::{enqueue, flush};

const OUTPUT_TIMEOUT: Duration = Duration::from_secs(2);

pub fn start(filter: &str) {
    let lines = fmt::layer().with_writer(LogBuffer::start());
    let lines = if io::stderr().is_terminal() {
        lines.with_target(false).boxed()
    } else {
        lines.json().flatten_event(true).with_span_list(false).boxed()
    };
    tracing_subscriber::registry()
        .with(lines)
        .with(EnvFilter::new(filter))
        .with(filter_fn(is_safe))
        .init();
}

/// Runs `write` on another thread and waits only briefly for it, so that a pipe which nobody reads
/// can't keep the service from starting or ending.
pub fn with_timeout<T: Send + 'static>(write: impl FnOnce() -> T + Send + 'static) {
    let (sender, finished) = mpsc::channel();
    thread::spawn(move || sender.send(write()).ok());
    finished.recv_timeout(OUTPUT_TIMEOUT).ok();
}

/// Filters out libraries' info and debug logs, as they can contain SQL parameters and whole emails.
fn is_safe(event: &Metadata) -> bool {
    *event.level() <= Level::WARN || event.target().starts_with(env!("CARGO_CRATE_NAME"))
}
