//! Mail as aiosmtpd receives it, and Python's `email` package reads it.

mod account;
mod connecting;
mod delivering;
mod server;
