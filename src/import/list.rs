//! Reads the email addresses from imported text that may list several people, like a To header.

use std::borrow::Cow;
use std::ops::Range;

use super::mailbox::{self, mailto_target};
use super::reading::Collector;
use super::reasons;
use super::row::has_address;
use crate::domain::text::is_invisible;

const SEPARATORS: [char; 7] = [',', ';', '\t', '\n', '，', '；', '、'];
/// The search for a closing quotation mark or bracket gives up after this many bytes.
const MAX_GROUP_BYTES: usize = 320;

pub fn may_hold_address(text: &str) -> bool {
    has_address(text) || text.contains("%40")
}

pub fn read(text: &str, row: u32, collector: &mut Collector) {
    if !may_hold_address(text) {
        return collector.skip(row, text, reasons::MISSING);
    }
    let text = &*without_repeated_links(text);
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

/// Removes the link that Outlook writes after an address:
/// `ada@example.com<mailto:ada@example.com>`. A link to a different address is kept, so that the
/// text is later refused because it names two addresses for one person.
fn without_repeated_links(text: &str) -> Cow<'_, str> {
    let Some((start, tags)) = text.split_once('<') else { return text.into() };
    let mut kept = start.to_owned();
    for tag in tags.split('<') {
        let link = tag.split_once('>').and_then(|(link, rest)| Some((mailto_target(link)?, rest)));
        let is_repeat = |target: &str| {
            let before = kept.trim_end_matches(' ');
            let split =
                before.len().checked_sub(target.len()).and_then(|at| before.split_at_checked(at));
            split.is_some_and(|(lead, shown)| {
                has_address(target)
                    && shown.eq_ignore_ascii_case(target)
                    && !lead.ends_with(|c: char| c.is_alphanumeric() || ".-_+".contains(c))
            })
        };
        match link.filter(|(target, _)| is_repeat(target)) {
            Some((_, rest)) => {
                kept.truncate(kept.trim_end_matches(' ').len());
                kept.push_str(rest);
            }
            None => kept.extend(["<", tag]),
        }
    }
    kept.into()
}

fn entries(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    let all = std::iter::from_fn(move || {
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let (length, separator) = find_separator(rest, &SEPARATORS, &['"', '<', '(']);
        let range = start..start + length;
        start = range.end + separator;
        Some(range)
    });
    let has_content = |entry: &str| entry.contains(|it| it != '"' && !is_invisible(it));
    all.filter(move |range| text.get(range.clone()).is_some_and(has_content))
}

/// Returns the byte lengths of the text before the first separator, and of that separator (0 if
/// none). Separators inside quotes or brackets that start with one of `openers` are skipped.
pub fn find_separator(text: &str, separators: &[char], openers: &[char]) -> (usize, usize) {
    let mut group_end = 0;
    for (index, c) in text.char_indices() {
        match c {
            _ if index < group_end => {}
            _ if openers.contains(&c) => {
                let inside = text.get(index + 1..).and_then(|rest| group_length(c, rest));
                group_end = inside.map_or(0, |length| index + length + 2);
            }
            _ if separators.contains(&c) => return (index, c.len_utf8()),
            _ => {}
        }
    }
    (text.len(), 0)
}

/// Returns the offset in `rest` of the quote or bracket that closes `opening`, or `None` if there
/// is none. A closing quote counts only if `<` follows, as in `"King, Ada" <ada@example.com>`.
fn group_length(opening: char, rest: &str) -> Option<usize> {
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

/// Collects the email addresses in `entry`, which may be separated by spaces. It is split only
/// between whole addresses, because `ada king@example.com` may be one address with a stray space.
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

/// Whether a comma seems to be a mistyped dot, as in `ada,king@example.com` or `ada@example.co,uk`.
fn is_cut_by_comma(pair: &str) -> bool {
    let is_plain = |part: &str| !part.is_empty() && !part.contains(['@', '"', '<', '>']);
    let is_cut = |(left, right): (&str, &str)| {
        let in_user = is_plain(left)
            && !left.contains(char::is_uppercase)
            && right.split_once('@').is_some_and(|(user, _)| is_plain(user));
        in_user
            || (could_be_tld(right, 3) && left.rsplit_once('@').is_some_and(|it| is_plain(it.1)))
    };
    pair.split([' ', '\t', '\n', ';']).filter_map(|word| word.split_once(',')).any(is_cut)
}

fn has_lost_its_at_sign(entry: &str) -> bool {
    let last_dot = entry.trim_end_matches('>').rsplit_once('.');
    entry.contains(['＠', '<'])
        || last_dot.is_some_and(|(name, ending)| !name.ends_with(' ') && could_be_tld(ending, 63))
}

pub fn could_be_tld(text: &str, max_length: usize) -> bool {
    (2..=max_length).contains(&text.len()) && text.bytes().all(|it| it.is_ascii_lowercase())
}

/// Whether the text `pair` is one recipient as Outlook writes it: `King, Ada <ada@example.com>`.
fn is_surname_first(pair: &str) -> bool {
    let names = pair.split_once('<').and_then(|(name, _)| name.split_once(','));
    names.is_some_and(|(last, first)| {
        !last.contains(';') && !first.trim().is_empty() && !first.contains(['@', ',', ';'])
    })
}
