//! Mail as aiosmtpd receives it, and Python's `email` package reads it.

mod connecting;
mod delivering;
mod server;
