//! What leaves the service. A job is queued in the transaction that causes it, and a worker
//! delivers it at least once.

pub mod mail;
pub mod worker;

mod queue;
