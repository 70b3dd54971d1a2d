//! Functions that check and limit a guest's request to a language model's API, and read the token
//! usage from the response. They do no I/O, and `proxy/model_calls.rs` applies them.

pub mod bounds;
pub mod call;
pub mod endpoint;
pub mod prompt;
pub mod stored;
pub mod usage;

mod features;
mod figures;
