//! The API actions that let visitors into a Genie, check their access and enforce budgets.

mod arrival;
mod balance;
mod check;
mod check_many;
mod delete_admission;
mod list_admissions;
mod my_access;
mod redeem;
mod request_code;
mod settle;
mod spend;

pub use balance::*;
pub use check::*;
pub use check_many::*;
pub use delete_admission::*;
pub use list_admissions::*;
pub use my_access::*;
pub use redeem::*;
pub use request_code::*;
pub use settle::*;
pub use spend::*;
