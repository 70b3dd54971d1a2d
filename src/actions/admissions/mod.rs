//! Visitors coming in.

mod check;
mod check_many;
mod delete_admission;
mod list_admissions;
mod redeem;

pub use check::*;
pub use check_many::*;
pub use delete_admission::*;
pub use list_admissions::*;
pub use redeem::*;
