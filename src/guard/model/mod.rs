//! What our reverse proxy knows of the APIs of language models: how to check and bound a guest's
//! call, and how to read what it cost. `proxy/model_calls.rs` applies these plain functions.

pub mod bounds;
pub mod call;
pub mod endpoint;
pub mod prompt;
pub mod stored;
pub mod usage;

mod features;
mod figures;
