//! Tests the real binary with third-party clients and servers, which `scripts/test` installs.

// These lints forbid panics, but a panic is how a test fails.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::indexing_slicing, clippy::panic)]

mod browser;
mod docs;
mod fuzz;
mod issuers;
mod pgbouncer;
mod programs;
mod sdk;
mod smtp;
mod supabase;
#[allow(dead_code, unused_imports, reason = "the API tests use the rest")]
#[path = "../api/support/mod.rs"]
mod support;
