//! HTTP: routes, reading a request, credentials and the error envelope.

pub mod openapi;
pub mod request;

mod body;
mod capacity;
mod cors;
mod counters;
mod endpoint;
mod envelope;
mod guarding;
mod headers;
mod health;
mod metrics;
mod multipart;
mod observe;
mod pages;
mod rate_limit;
mod server;
mod shared;
mod upload;

pub use server::serve;
