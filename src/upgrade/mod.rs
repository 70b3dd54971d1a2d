//! One-off data migrations that need Rust code, and so run at startup after the SQL migrations.

pub mod respelling;
