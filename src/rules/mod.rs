//! The rules of `docs/access-rules.md`, as plain functions that use no SQL and no `await`.
//!
//! A rule changes a `Roster`, an in-memory copy of some of the rows that say who may use a Genie.
//! The roster records each change and its audit event in `Changes`, to be written to the database.

pub mod addresses;
pub mod blocking;
pub mod budgets;
pub mod changes;
pub mod entering;
pub mod events;
pub mod granting;
pub mod moving_in;
pub mod proving;
pub mod quota;
pub mod revoking;
pub mod roster;
pub mod spellings;
pub mod tokens;
pub mod verdict;
pub mod visitors;

#[cfg(test)]
mod tests;
