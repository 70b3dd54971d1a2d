//! The API action that takes over a Genie's links, users and requests from another service.

mod import;

pub use import::*;
