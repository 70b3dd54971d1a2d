//! Tests starting, stopping and configuring the binary.

mod backup;
mod commands;
mod first_owner;
mod folder;
mod keepsakes;
mod other_version;
mod private_database;
mod rotation;
mod seeding;
mod settings;
mod sign_in;
mod unread_logs;

pub use folder::{BINARY, Folder, fails};
