//! The answer, and the collecting of it within bounds.

use std::collections::{BTreeSet, HashMap};

use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::email::Email;

const MAX_SKIPPED: usize = 1000;
const MAX_SKIPPED_LETTERS: usize = 200;
const MAX_CONCERNS: usize = 20;
/// Keeps the warnings from outgrowing the addresses many times over.
const MAX_MENTIONS: usize = 1_000_000;

#[derive(Default, Serialize, JsonSchema)]
pub struct Reading {
    /// Each once, in the file's order.
    addresses: Vec<Email>,
    /// What gave no address; at most 1,000.
    skipped: Vec<SkippedRow>,
    warnings: Vec<ReadingWarning>,
    /// The columns that hold addresses.
    columns: Vec<String>,
    /// The one that was used.
    column: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct SkippedRow {
    /// As a spreadsheet counts it, from 1.
    row: u32,
    text: String,
    reason: String,
}

#[derive(Serialize, JsonSchema)]
struct ReadingWarning {
    message: String,
    /// Those that it is about, which the owner may want to leave out.
    addresses: Vec<Email>,
}

#[derive(Default)]
pub struct Collector {
    reading: Reading,
    places: HashMap<Email, usize>,
    /// The place in the result of each address met, repeats included.
    met: Vec<usize>,
    concerns: Vec<(String, BTreeSet<usize>)>,
    mentions: usize,
    has_more_concerns: bool,
    skipped: usize,
}

impl Collector {
    pub fn add(&mut self, email: Email) {
        let addresses = &mut self.reading.addresses;
        let place = self.places.entry(email).or_insert_with_key(|email| {
            addresses.push(email.clone());
            addresses.len() - 1
        });
        self.met.push(*place);
    }

    pub fn has(&self, email: &Email) -> bool {
        self.places.contains_key(email)
    }

    pub fn skip(&mut self, row: u32, text: &str, reason: &str) {
        self.skipped += 1;
        if self.skipped <= MAX_SKIPPED {
            let text = shortened(text, MAX_SKIPPED_LETTERS);
            self.reading.skipped.push(SkippedRow { row, text, reason: reason.into() });
        }
    }

    /// For `warn_since`.
    pub fn mark(&self) -> usize {
        self.met.len()
    }

    pub fn warn(&mut self, message: &str) {
        self.concern(message, Vec::new());
    }

    /// Warns of the addresses met since `mark`, if any were.
    pub fn warn_since(&mut self, mark: usize, message: &str) {
        let places = self.met.get(mark..).unwrap_or_default();
        if !places.is_empty() {
            self.concern(message, places.to_vec());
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

    /// Concerns with one message become one warning.
    fn concern(&mut self, message: &str, places: Vec<usize>) {
        self.mentions += places.len();
        let has_room = self.concerns.len() < MAX_CONCERNS;
        match self.concerns.iter_mut().find(|(known, _)| known == message) {
            _ if self.mentions > MAX_MENTIONS => self.has_more_concerns = true,
            Some((_, known)) => known.extend(places),
            None if has_room => self.concerns.push((message.into(), places.into_iter().collect())),
            None => self.has_more_concerns = true,
        }
    }

    pub fn name_columns(&mut self, columns: Vec<String>, used: Option<String>) {
        (self.reading.columns, self.reading.column) = (columns, used);
    }

    pub fn finish(self) -> Reading {
        let mut reading = self.reading;
        for (message, places) in self.concerns {
            let addresses = places.iter().filter_map(|it| reading.addresses.get(*it)).cloned();
            reading.warnings.push(ReadingWarning { message, addresses: addresses.collect() });
        }
        let repeats = match self.met.len() - reading.addresses.len() {
            0 => None,
            1 => Some("1 repeated address was dropped.".into()),
            count => Some(format!("{count} repeated addresses were dropped.")),
        };
        let cut = (self.skipped > MAX_SKIPPED).then(|| {
            format!("{} entries were skipped. Only the first 1,000 are listed.", self.skipped)
        });
        let more = self.has_more_concerns.then(|| {
            "There are more warnings than can be listed. Split the file to see them all.".into()
        });
        let notes = [repeats, cut, more].into_iter().flatten();
        reading
            .warnings
            .extend(notes.map(|message| ReadingWarning { message, addresses: Vec::new() }));
        reading
    }
}

pub fn shortened(text: &str, most_letters: usize) -> String {
    let mut letters = text.chars();
    let mut short: String = letters.by_ref().take(most_letters).collect();
    short.extend(letters.next().map(|_| '…'));
    short
}
