//! Tests starting, stopping and configuring the binary.

mod backup;
mod commands;
mod folder;
mod keepsakes;
mod other_version;
mod private_database;
mod rotation;
mod seeding;
mod settings;
mod unread_logs;

pub use folder::{Folder, fails};
