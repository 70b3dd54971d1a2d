//! Logs go to stderr: text on a terminal, JSON lines anywhere else.

mod buffer;

use std::io::{self, IsTerminal};

use tracing::{Level, Metadata};
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{EnvFilter, fmt};

use self::buffer::Buffered;
pub use self::buffer::flush;

pub fn start(filter: &str) {
    let lines = if io::stderr().is_terminal() {
        fmt::layer().with_writer(io::stderr).with_target(false).boxed()
    } else {
        let lines = fmt::layer().with_writer(Buffered::start());
        lines.json().flatten_event(true).with_span_list(false).boxed()
    };
    tracing_subscriber::registry()
        .with(lines)
        .with(EnvFilter::new(filter))
        .with(filter_fn(is_safe))
        .init();
}

/// Below `warn`, libraries print query parameters and whole mails.
fn is_safe(event: &Metadata) -> bool {
    *event.level() <= Level::WARN || event.target().starts_with(env!("CARGO_CRATE_NAME"))
}
