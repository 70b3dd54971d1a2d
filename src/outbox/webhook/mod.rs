//! Announcing events to owners' servers, as the Standard Webhooks specification describes.

mod courier;
mod network;
mod signature;

pub use courier::Courier;
pub use signature::new_secret;
