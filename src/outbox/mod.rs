//! The record of changes, and what leaves the service. A job is queued in the transaction that
//! causes it, and a worker delivers it at least once.

pub mod events;
pub mod mail;
pub mod webhook;
pub mod worker;

mod attempt;
mod pruning;
mod queue;

pub use queue::backlog;

const USER_AGENT: &str = concat!("genie-access/", env!("CARGO_PKG_VERSION"));
