//! Tests sending mail to a real SMTP server (aiosmtpd), which parses each mail with Python's
//! `email` package.

mod account;
mod connecting;
mod delivering;
mod server;
