use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::unsupported;
use crate::domain::error::Result;

const FORMATS: [(&[u8], &str); 7] = [
    (b"\xd0\xcf\x11\xe0", "an old Office file, such as .xls, or a workbook with a password"),
    (b"%PDF-", "a PDF"),
    (b"{\\rtf", "a rich-text document"),
    (b"\x1f\x8b", "a compressed archive"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"\xff\xfe\0\0", "text in UTF-32"),
];
const DOCUMENT_TAGS: [&str; 7] = ["?xml", "!doctype", "html", "meta", "style", "body", "table"];
const MAX_STRAY_CONTROLS: usize = 8;
const SAMPLE_BYTES: usize = 64 << 10;

/// Decodes a text file, refusing binary formats. The encoding is returned only if it was guessed.
pub fn text_of(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<&'static Encoding>)> {
    if let Some((_, kind)) = FORMATS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(unsupported(kind));
    }
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let known =
        marked.or_else(|| unmarked_utf16(bytes)).or(str::from_utf8(bytes).ok().and(Some(UTF_8)));
    let encoding = known.unwrap_or_else(|| guess(bytes));
    let (text, _) = encoding.decode_with_bom_removal(bytes);
    if is_binary(&text) {
        return Err(unsupported("binary data"));
    }
    if is_markup(&text) {
        return Err(unsupported("a web page or XML (as some programs' .xls files are)"));
    }
    Ok((text, known.is_none().then_some(encoding)))
}

/// Whether `text` has too many control characters to be text. A note may hold a few stray ones,
/// while they make up a tenth of random bytes.
fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| matches!(byte, 0..=8 | 14..=31)).count();
    controls > MAX_STRAY_CONTROLS.max(text.chars().count() / 16)
}

/// Whether `text` is an HTML or XML document. Markup inside a cell of a CSV file doesn't count, so
/// one of `DOCUMENT_TAGS` must come before any email address, in a line that starts with `<`.
fn is_markup(text: &str) -> bool {
    let sample = text.get(..text.floor_char_boundary(SAMPLE_BYTES)).unwrap_or(text);
    let start = sample.split('@').next().unwrap_or_default().to_ascii_lowercase();
    let is_document_tag = |tag: &str| {
        tag.split_once([' ', '>']).is_some_and(|(name, _)| DOCUMENT_TAGS.contains(&name))
    };
    let mut tagged = start.lines().filter_map(|line| line.trim_start().strip_prefix('<'));
    tagged.any(|line| line.split('<').any(is_document_tag))
}

/// Detects UTF-16 that has no byte-order mark. Each ASCII character then has a zero byte, whose
/// position shows the byte order, while text in other encodings has no zero bytes.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = bytes.get(..SAMPLE_BYTES).unwrap_or(bytes);
    let zeros = |from| sample.iter().skip(from).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.max(odd) * 20 > sample.len()).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let non_ascii = bytes.split_inclusive(|byte| *byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = non_ascii.flatten().copied().take(SAMPLE_BYTES).collect();
    detector.feed(&sample, false);
    detector.guess(None, Utf8Detection::Deny)
}

/// Turns line breaks into `\n` and other white space, except tabs, into spaces, and drops BOMs.
pub fn plain(text: &str) -> String {
    let simplest = |c: char| match c {
        '\r' | '\n' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '\t' => '\t',
        _ if c == '\0' || c.is_whitespace() => ' ',
        _ => c,
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a').replace("\r\n", "\n");
    text.chars().map(simplest).collect::<String>().replace("\n\u{feff}", "\n")
}
