//! Collects an imported file's email addresses, and a capped list of skipped rows and warnings.

use std::collections::{BTreeSet, HashMap};

use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::email::Email;

const MAX_SKIPPED: usize = 1000;
const MAX_SKIPPED_CHARS: usize = 200;
const MAX_WARNINGS: usize = 20;
/// The most email addresses that an import's warnings may list in total, which bounds their memory.
const MAX_MENTIONS: usize = 1_000_000;

#[derive(Default, Serialize, JsonSchema)]
pub struct Reading {
    /// The email addresses found in the imported file or text, in order and without repeats.
    addresses: Vec<Email>,
    /// The imported rows, or parts of rows, with no usable email address. At most 1,000 are listed.
    skipped: Vec<SkippedRow>,
    warnings: Vec<ReadingWarning>,
    /// The names of the imported file's columns that hold email addresses.
    columns: Vec<String>,
    /// The name of the imported file's column that the email addresses were taken from.
    column: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct SkippedRow {
    /// The skipped row's number in the imported file, as a spreadsheet shows it, starting at 1.
    row: u32,
    text: String,
    reason: String,
}

#[derive(Serialize, JsonSchema)]
struct ReadingWarning {
    message: String,
    /// The imported email addresses that this warning is about. The Genie's owner may choose not to
    /// invite them.
    addresses: Vec<Email>,
}

#[derive(Default)]
pub struct Collector {
    reading: Reading,
    indexes: HashMap<Email, usize>,
    /// For each email address imported so far, including repeats, its index in `reading.addresses`.
    seen: Vec<usize>,
    warnings: Vec<(String, BTreeSet<usize>)>,
    mentions: usize,
    has_more_warnings: bool,
    skipped: usize,
}

impl Collector {
    pub fn add(&mut self, email: Email) {
        let addresses = &mut self.reading.addresses;
        let index = self.indexes.entry(email).or_insert_with_key(|email| {
            addresses.push(email.clone());
            addresses.len() - 1
        });
        self.seen.push(*index);
    }

    pub fn has(&self, email: &Email) -> bool {
        self.indexes.contains_key(email)
    }

    pub fn skip(&mut self, row: u32, text: &str, reason: &str) {
        self.skipped += 1;
        if self.skipped <= MAX_SKIPPED {
            let text = shortened(text, MAX_SKIPPED_CHARS);
            self.reading.skipped.push(SkippedRow { row, text, reason: reason.into() });
        }
    }

    /// Returns the number of email addresses collected so far, as a position to give `warn_since`.
    pub fn mark(&self) -> usize {
        self.seen.len()
    }

    pub fn warn(&mut self, message: &str) {
        self.add_warning(message, Vec::new());
    }

    /// Attaches a warning to the email addresses collected since `Self::mark` returned `mark`.
    pub fn warn_since(&mut self, mark: usize, message: &str) {
        let indexes = self.seen.get(mark..).unwrap_or_default();
        if !indexes.is_empty() {
            self.add_warning(message, indexes.to_vec());
        }
    }

    pub fn warn_of_further_addresses(&mut self) {
        self.warn("Some people have several addresses. Only the main one of each was taken.");
    }

    pub fn warn_of_guess(&mut self, encoding: &str) {
        let all = self.reading.addresses.iter();
        let addresses: Vec<_> = all.filter(|it| !it.as_str().is_ascii()).cloned().collect();
        if !addresses.is_empty() {
            let message = format!(
                "The file doesn't name its encoding, and was read as {encoding}. Check the \
                 spelling of these addresses, or save it as “CSV UTF-8”."
            );
            self.reading.warnings.push(ReadingWarning { message, addresses });
        }
    }

    /// Warns about the imported email addresses at `indexes`. Identical messages are merged.
    fn add_warning(&mut self, message: &str, indexes: Vec<usize>) {
        self.mentions += indexes.len();
        let has_room = self.warnings.len() < MAX_WARNINGS;
        match self.warnings.iter_mut().find(|(known, _)| known == message) {
            _ if self.mentions > MAX_MENTIONS => self.has_more_warnings = true,
            Some((_, known)) => known.extend(indexes),
            None if has_room => self.warnings.push((message.into(), indexes.into_iter().collect())),
            None => self.has_more_warnings = true,
        }
    }

    pub fn name_columns(&mut self, columns: Vec<String>, used: Option<String>) {
        (self.reading.columns, self.reading.column) = (columns, used);
    }

    pub fn finish(self) -> Reading {
        let mut reading = self.reading;
        for (message, indexes) in self.warnings {
            let addresses = indexes.iter().filter_map(|it| reading.addresses.get(*it)).cloned();
            reading.warnings.push(ReadingWarning { message, addresses: addresses.collect() });
        }
        let repeats = match self.seen.len() - reading.addresses.len() {
            0 => None,
            1 => Some("1 repeated address was dropped.".into()),
            count => Some(format!("{count} repeated addresses were dropped.")),
        };
        let cut = (self.skipped > MAX_SKIPPED).then(|| {
            format!("{} entries were skipped. Only the first 1,000 are listed.", self.skipped)
        });
        let more = self.has_more_warnings.then(|| {
            "There are more warnings than can be listed. Split the file to see them all.".into()
        });
        for message in [repeats, cut, more].into_iter().flatten() {
            reading.warnings.push(ReadingWarning { message, addresses: Vec::new() });
        }
        reading
    }
}

pub fn shortened(text: &str, max_chars: usize) -> String {
    let mut characters = text.chars();
    let mut short: String = characters.by_ref().take(max_chars).collect();
    short.extend(characters.next().map(|_| '…'));
    short
}
