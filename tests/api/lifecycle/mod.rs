//! Starting, stopping and configuring the binary.

mod backup;
mod commands;
mod folder;
mod keepsakes;
mod other_version;
mod private_database;
mod rotation;
mod seeding;
mod settings;

pub use folder::{Folder, fails};
