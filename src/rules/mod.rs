//! The rules of `docs/access-rules.md`, as plain functions over plain values: no SQL and no `await`.
//!
//! A rule reads a `Roster` of loaded rows and changes it. The roster notes each change with its
//! event, and hands them over as `Changes` for the store to write.

pub mod addresses;
pub mod allowance;
pub mod changes;
pub mod entering;
pub mod events;
pub mod granting;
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
