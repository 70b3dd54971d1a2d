//! The rules that actions share: proof of ownership, giving and ending access, and the verdict.

pub mod admissions;
pub mod direct;
pub mod erasure;
pub mod keys;
pub mod ledger;
pub mod listing;
pub mod locks;
pub mod ownership;
pub mod passes;
pub mod people;
pub mod personal;
pub mod quota;
pub mod records;
pub mod sessions;
pub mod spending;
pub mod verdict;

mod context;
mod renewal;
mod settling;

pub use context::{Context, Services, Setup, Tx};
