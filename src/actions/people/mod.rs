//! Everyone who has been let in, as one list.

mod count_people;
mod list_people;
mod preview_invite;

pub use count_people::*;
pub use list_people::*;
pub use preview_invite::*;
