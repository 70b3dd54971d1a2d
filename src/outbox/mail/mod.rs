//! Sending mail, by each transport.

mod content;
mod file;
mod mailer;
mod resend;
mod smtp;

pub use mailer::Mailer;
