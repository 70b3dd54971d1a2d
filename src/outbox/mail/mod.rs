//! Sending mail, by each transport.

mod content;
mod file;
mod mailer;
mod resend;
mod smtp;
mod smtp_replies;

pub use mailer::Mailer;
