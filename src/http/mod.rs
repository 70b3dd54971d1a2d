//! HTTP: routes, reading a request, credentials and the error envelope.

pub mod request;

mod body;
mod endpoint;
mod envelope;
mod headers;
mod health;
mod observe;
mod server;

pub use server::{Shared, serve};
