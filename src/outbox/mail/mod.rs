//! Mail: what it says, queueing it, and the transports.

pub mod letters;

mod content;
mod file;
mod mailer;
mod post;

pub use mailer::Mailer;
pub use post::{Mail, post};
