//! What leaves the service. A delivery is queued in the transaction that causes it, and a worker
//! makes it at least once.

pub mod mail;
pub mod webhook;
pub mod worker;

mod attempt;
mod queue;
mod slots;

pub use queue::backlog;

const USER_AGENT: &str = concat!("genie-access/", env!("CARGO_PKG_VERSION"));
