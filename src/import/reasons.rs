//! The messages that tell a Genie's owner why an imported row was skipped or needs checking.

pub const MISSING: &str = "There is no address here.";
pub const INVALID: &str = "This isn't an email address, such as ada@example.com.";
pub const UNCLEAR: &str =
    "It isn't clear where the address begins and ends. Write it alone, or as Name <address>.";
pub const STRAY: &str = "The address holds a stray or invisible character. Type it again.";
pub const ENCODING: &str =
    "A letter of the address was lost. Save the file as “CSV UTF-8”, or type the address.";
pub const SHIFTED: &str =
    "This row has more cells than the header. Put quotes around a cell that holds a separator.";
pub const UNEVEN: &str =
    "This row has more or fewer cells than the others, so its column is unclear.";
pub const SWALLOWED: &str = "A stray quotation mark joins several rows into one. Remove it.";
pub const ABOVE_HEADER: &str = "This is above the header row. Move it below to invite it.";
pub const WHICH_COLUMN: &str = "Several columns hold addresses. Pick the one to invite.";

pub const EVERY_COLUMN: &str = "There is no header, so the addresses of every column were taken. Pick a column for just those.";
pub const SEVERAL_FOR_NAME: &str =
    "These are from lines with a name and several addresses, and all of them were taken.";
pub const IN_CAPTION: &str =
    "These are written unlike the rest, so they may be from a title or a note and not the list.";

pub fn empty_column(name: &str) -> String {
    format!("There is no address under “{name}”.")
}
