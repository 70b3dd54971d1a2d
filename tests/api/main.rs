//! The service as its users meet it: each test runs the real binary on a database of its own.

// A panic is how a test fails.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::indexing_slicing, clippy::panic)]

mod accounts;
mod admissions;
mod agent_users;
mod bulk;
mod callers;
mod changing_hands;
mod connections;
mod contention;
mod cors;
mod costs;
mod credentials;
mod database_url;
mod ending;
mod envelope;
mod events;
mod fast_path;
mod genies;
mod grants;
mod idempotency;
mod invitations;
mod isolation;
mod jwks;
mod jwts;
mod layout;
mod lifecycle;
mod limits;
mod mail;
mod metrics;
mod migrations;
mod model;
mod newest_passes;
mod openapi;
mod outages;
mod pages;
mod paging;
mod parameters;
mod personal_grants;
mod pruning;
mod readme;
mod released;
mod requests;
mod resend;
mod schema_file;
mod secrets;
mod signing_in;
mod stalls;
mod support;
mod upgrading;
mod verdicts;
mod webhooks;
mod workers;
