//! The vocabulary: values that are parsed once, at the edge, and trusted after that.

pub mod caller;
pub mod client_address;
pub mod domains;
pub mod email;
pub mod email_code;
pub mod error;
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
pub mod user_id;

mod dates;
mod newtype;

/// Property tests run the same cases every time, so that a failure repeats.
#[cfg(test)]
pub fn seeded() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    }
}
