//! A line or a cell that may name several people, as in a mail's To field.

use std::ops::Range;

use super::mailbox::{self, mailto_target};
use super::reading::Collector;
use super::reasons;
use super::row::has_address;
use crate::domain::text::is_invisible;

const SEPARATORS: [char; 7] = [',', ';', '\t', '\n', '，', '；', '、'];
/// How far the end of a quoted name or a bracket is looked for.
const MAX_GROUP_BYTES: usize = 320;

pub fn may_hold_address(text: &str) -> bool {
    has_address(text) || text.contains("%40")
}

pub fn read(text: &str, row: u32, collector: &mut Collector) {
    if !may_hold_address(text) {
        return collector.skip(row, text, reasons::MISSING);
    }
    let part = |range: Range<usize>| text.get(range).unwrap_or_default().trim();
    let is_addressed = |entry: &str| has_address(entry) || mailto_target(entry).is_some();
    let names_one_person = || {
        let mut addressed = entries(text).map(|range| is_addressed(part(range)));
        addressed.next() == Some(false) && addressed.filter(|it| *it).count() == 1
    };
    let mut is_one_person = None;
    let mut ranges = entries(text).peekable();
    while let Some(range) = ranges.next() {
        let (entry, next) = (part(range.clone()), ranges.peek().cloned());
        let pair = part(range.start..next.as_ref().map_or(range.end, |next| next.end));
        let is_half = next.is_some_and(|next| is_addressed(part(next)) != is_addressed(entry));
        if is_half && is_cut_by_comma(pair) {
            collector.skip(row, pair, reasons::UNCLEAR);
            ranges.next();
        } else if is_addressed(entry) {
            read_spaced(entry, row, collector);
        } else if has_lost_its_at_sign(entry) {
            collector.skip(row, entry, reasons::INVALID);
        } else if !*is_one_person.get_or_insert_with(names_one_person) && !is_surname_first(pair) {
            collector.skip(row, entry, reasons::MISSING);
        }
    }
}

fn entries(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    let all = std::iter::from_fn(move || {
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let (length, separator) = entry_end(rest);
        let range = start..start + length;
        start = range.end + separator;
        Some(range)
    });
    all.filter(|range| {
        text.get(range.clone())
            .is_some_and(|entry| entry.contains(|it| it != '"' && !is_invisible(it)))
    })
}

/// The lengths of the first entry and of the separator after it.
fn entry_end(text: &str) -> (usize, usize) {
    let mut group_end = 0;
    for (index, letter) in text.char_indices() {
        match letter {
            _ if index < group_end => {}
            '"' | '<' | '(' => {
                let inside = text.get(index + 1..).and_then(|rest| group_length(letter, rest));
                group_end = inside.map_or(0, |length| index + length + 2);
            }
            _ if SEPARATORS.contains(&letter) => return (index, letter.len_utf8()),
            _ => {}
        }
    }
    (text.len(), 0)
}

/// A separator in a quoted name, in angle brackets or in a comment ends no entry.
pub fn group_length(opening: char, rest: &str) -> Option<usize> {
    let near = rest.get(..rest.floor_char_boundary(MAX_GROUP_BYTES))?;
    let (stops, closing): (&[char], char) = match opening {
        '"' => (&['"', '\n'], '"'),
        '<' => (&['<', '>', '\n'], '>'),
        _ => (&['(', ')', '@', '\n'], ')'),
    };
    let length = near.find(stops)?;
    let after = near.get(length..)?.strip_prefix(closing)?;
    (opening != '"' || after.trim_start().starts_with('<')).then_some(length)
}

/// A space separates only whole addresses: `ada king@example.com` may be one broken address.
fn read_spaced(entry: &str, row: u32, collector: &mut Collector) {
    let mut read = |entry: &str| match mailbox::read(entry) {
        Ok(email) => collector.add(email),
        Err(reason) => collector.skip(row, entry, reason),
    };
    let is_bare = |word: &str| {
        word.split_once('@')
            .is_some_and(|(user, _)| !user.is_empty() && !user.contains(['<', '"', '\'', '(']))
    };
    let words = || entry.split(' ').filter(|word| !word.is_empty());
    if words().all(is_bare) {
        return words().for_each(read);
    }
    let mut start = 0;
    for (index, _) in entry.match_indices("> ") {
        if entry.get(index + 1..).is_some_and(|rest| !rest.trim_start().starts_with('(')) {
            read(entry.get(start..=index).unwrap_or_default().trim());
            start = index + 1;
        }
    }
    read(entry.get(start..).unwrap_or_default().trim());
}

/// A comma typed for a dot, as in `ada,king@example.com` or `ada@example.co,uk`.
fn is_cut_by_comma(pair: &str) -> bool {
    let is_plain = |part: &str| !part.is_empty() && !part.contains(['@', '"', '<', '>']);
    let is_cut = |(left, right): (&str, &str)| {
        let in_user = is_plain(left)
            && !left.contains(char::is_uppercase)
            && right.split_once('@').is_some_and(|(user, _)| is_plain(user));
        in_user || (is_ending(right, 3) && left.rsplit_once('@').is_some_and(|it| is_plain(it.1)))
    };
    pair.split([' ', '\t', '\n', ';']).filter_map(|word| word.split_once(',')).any(is_cut)
}

fn has_lost_its_at_sign(entry: &str) -> bool {
    let last_dot = entry.trim_end_matches('>').rsplit_once('.');
    entry.contains(['＠', '<'])
        || last_dot.is_some_and(|(name, ending)| !name.ends_with(' ') && is_ending(ending, 63))
}

/// Whether it could end a domain.
pub fn is_ending(text: &str, most_letters: usize) -> bool {
    (2..=most_letters).contains(&text.len()) && text.bytes().all(|it| it.is_ascii_lowercase())
}

/// Outlook writes `Lovelace, Ada <ada@example.com>` without quotes.
fn is_surname_first(pair: &str) -> bool {
    let names = pair.split_once('<').and_then(|(name, _)| name.split_once(','));
    names.is_some_and(|(last, first)| {
        !last.contains(';') && !first.trim().is_empty() && !first.contains(['@', ',', ';'])
    })
}
