//! Logs go to stderr: text on a terminal, JSON lines anywhere else.

use std::io::{self, IsTerminal};

use tracing::{Level, Metadata};
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{EnvFilter, fmt};

pub fn start(filter: &str) {
    let lines = fmt::layer().with_writer(io::stderr);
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

/// Below `warn`, libraries print query parameters and whole mails.
fn is_safe(event: &Metadata) -> bool {
    *event.level() <= Level::WARN || event.target().starts_with(env!("CARGO_CRATE_NAME"))
}
