//! Mail: what it says, queueing it, and the transports.

pub mod letters;

mod content;
mod file;
mod mailer;
mod post;
mod resend;
mod smtp;

pub use mailer::Mailer;
pub use post::{Mail, post};
