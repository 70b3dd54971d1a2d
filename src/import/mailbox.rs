//! Parses one imported email address and optional name, such as `Ada <ada@example.com>`. Malformed
//! text is refused, because repairing it, as mail parsers do, could invite a stranger.

use unicode_normalization::char::is_combining_mark;

use super::reasons;
use crate::domain::email::Email;
use crate::domain::text::{is_invisible, percent_decode};

/// The longest text that is parsed as one person's name and email address. No real one is longer.
const MAX_BYTES: usize = 1000;
const MAX_WRAPPINGS: usize = 5;

/// Each function strips the name or punctuation from one way of writing an email address, such as
/// `Ada <address>`, or returns `None` if the text isn't clearly written that way.
const FORMS: [fn(&str) -> Option<&str>; 7] =
    [angled, linked, bracketed, commented, labelled, quoted, beside_name];

pub fn read(entry: &str) -> Result<Email, &'static str> {
    if entry.len() > MAX_BYTES {
        return Err(reasons::INVALID);
    }
    let mut bare = without_bullet(entry.trim_matches(is_invisible)).trim_matches(is_invisible);
    for _ in 0..MAX_WRAPPINGS {
        let Some(inner) = FORMS.iter().find_map(|form| form(bare)) else { break };
        bare = inner.trim_matches(is_invisible);
    }
    let target = mailto_target(bare).map(percent_decode);
    let bare = target.as_deref().unwrap_or(bare);
    if is_garbled(bare) {
        return Err(reasons::ENCODING);
    }
    match Email::parse(bare) {
        Ok(email) if has_stray(email.as_str()) => Err(reasons::STRAY),
        Ok(email) => Ok(email),
        Err(_) if bare.contains(char::is_whitespace) => Err(reasons::UNCLEAR),
        Err(_) => Err(reasons::INVALID),
    }
}

pub fn mailto_target(text: &str) -> Option<&str> {
    let (scheme, rest) = text.split_at_checked("mailto:".len())?;
    scheme.eq_ignore_ascii_case("mailto:").then(|| rest.split('?').next())?
}

fn without_bullet(text: &str) -> &str {
    let is_marker = |word: &str| {
        let number = word.strip_suffix(['.', ')']).and_then(|number| number.parse::<u32>().ok());
        number.is_some() || ["-", "*", "–", "—", ">"].contains(&word)
    };
    match text.split_once(' ') {
        Some((word, rest)) if is_marker(word) => rest,
        _ => text.strip_prefix(['•', '·', '▪', '◦']).unwrap_or(text),
    }
}

/// Extracts the email address from `Ada <address>`. The name before `<` may repeat the address.
fn angled(text: &str) -> Option<&str> {
    let text = before_comment(text).unwrap_or(text);
    let (name, address) = text.strip_suffix('>')?.rsplit_once('<')?;
    let labelled = name.split_once(": ").filter(|(label, _)| !label.contains(['@', '"']));
    let name = labelled.map_or(name, |(_, name)| name).trim();
    let is_name = !name.contains(['<', '>', '@'])
        || (name.starts_with('"') && name.ends_with('"'))
        || name.trim_matches('\'').eq_ignore_ascii_case(mailto_target(address).unwrap_or(address));
    is_name.then_some(address)
}

/// Returns the URL of a Markdown `[text](mailto:address)`, unless `text` is another email address.
fn linked(text: &str) -> Option<&str> {
    let (shown, link) = text.strip_prefix('[')?.strip_suffix(')')?.split_once("](")?;
    let target = mailto_target(link)?;
    (!shown.contains('@') || shown.eq_ignore_ascii_case(target)).then_some(link)
}

/// Extracts the email address from `Ada (address)` or `Ada [address]`.
fn bracketed(text: &str) -> Option<&str> {
    let (name, address) = text.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    let is_name = !name.contains('@') || name.trim_end().eq_ignore_ascii_case(address);
    (name.ends_with(' ') && is_name && address.contains('@')).then_some(address)
}

/// Extracts the email address from `address (Ada)`.
fn commented(text: &str) -> Option<&str> {
    before_comment(text).filter(|address| !address.contains(' '))
}

fn before_comment(text: &str) -> Option<&str> {
    let (before, comment) = text.strip_suffix(')')?.rsplit_once('(')?;
    (before.ends_with([' ', '>']) && !comment.contains('@')).then(|| before.trim_end())
}

/// Extracts the email address from `Ada: address` or `Ada - address`.
fn labelled(text: &str) -> Option<&str> {
    let (label, address) = text.rsplit_once(' ')?;
    let is_label = [":", " -", " –", " —"].iter().any(|end| label.trim_end().ends_with(end));
    (is_label && !label.contains('@')).then_some(address)
}

fn quoted(text: &str) -> Option<&str> {
    text.strip_prefix(['"', '\'', '‘', '“', '„', '«', '(', '['])?
        .strip_suffix(['"', '\'', '’', '”', '“', '»', ')', ']'])
}

/// Extracts the email address from `Ada King address` or `address Ada King`. It doesn't match
/// `ada king@example.com`, which may be one address with a stray space.
fn beside_name(text: &str) -> Option<&str> {
    let is_capital =
        |word: &str| word.starts_with(|it: char| it.is_alphabetic() && !it.is_lowercase());
    let is_full_name = |name: &str| {
        let words = name.trim().rsplit_once(' ');
        words.is_some_and(|(first, last)| is_capital(first) && is_capital(last))
    };
    let names = |name: &str, address: &str| {
        let begins_address =
            |word: &str| word.len() > 2 && address.to_lowercase().starts_with(&word.to_lowercase());
        address.contains('@')
            && !name.contains(['@', '<', '>'])
            && (is_full_name(name) || name.split(' ').any(begins_address))
    };
    let (before, last) = text.rsplit_once(' ')?;
    let (first, after) = text.split_once(' ')?;
    // In `Ada Mary King@example.com`, `King` may be a surname that replaced the real text before
    // the `@`. So a capitalized last word is accepted as the email address only if it starts with
    // an earlier word of the name, as in `Ada King Ada.King@example.com`.
    let may_be_cut = is_capital(last) && !before.split(' ').any(|word| last.starts_with(word));
    let ends_with_address = names(before, last) && !may_be_cut;
    if ends_with_address { Some(last) } else { names(after, first).then_some(first) }
}

/// Whether text shows encoding damage: a U+FFFD, or UTF-8 that was misread as Windows-1252.
fn is_garbled(text: &str) -> bool {
    let is_trailing = |rest: &str| rest.starts_with(|next| ('\u{80}'..='\u{bf}').contains(&next));
    !text.is_ascii()
        && (text.contains(char::REPLACEMENT_CHARACTER)
            || text.split(['Â', 'Ã']).skip(1).any(is_trailing))
}

/// Whether an email address contains a character that is legal but was probably pasted by mistake,
/// such as a leading `'`.
fn has_stray(address: &str) -> bool {
    let is_symbol = |it: char| !it.is_ascii() && !it.is_alphanumeric() && !is_combining_mark(it);
    address.starts_with(['\'', '`', '=', '*', '/', '-'])
        || address.contains(|c| c == '|' || is_symbol(c))
}
