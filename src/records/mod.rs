//! Database rows as plain structs. API responses and audit events serialise these same types, so a
//! new field appears in all of them at once.

mod access;
mod accounts;
mod activity;
mod moving_in;

pub use access::*;
pub use accounts::*;
pub use activity::*;
pub use moving_in::*;
