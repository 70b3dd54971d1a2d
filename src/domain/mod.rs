//! The value types that all modules share. Each is validated once, on input, and then trusted.

pub mod allowance_params;
pub mod budget;
pub mod caller;
pub mod client_address;
pub mod domains;
pub mod email;
pub mod email_code;
pub mod error;
pub mod feed;
pub mod ids;
pub mod keyring;
pub mod links;
pub mod names;
pub mod numbers;
pub mod paging;
pub mod patch;
pub mod postgres;
pub mod secret;
pub mod text;
pub mod time;
pub mod timer;
pub mod user_id;

mod dates;
mod newtype;

/// Configures a property test with a fixed seed, so that any failure can be reproduced.
#[cfg(test)]
pub fn seeded() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    }
}
