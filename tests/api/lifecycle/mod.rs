//! Starting, stopping and configuring the binary.

mod commands;
mod folder;
mod private_database;
mod seeding;
mod settings;

pub use folder::Folder;
