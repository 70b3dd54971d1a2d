//! Reads `.env` literally. The dotenv crates expand `$` and `\`, which would corrupt passwords.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::domain::text;

pub fn read(path: &Path) -> Result<HashMap<String, String>> {
    // The file is optional, and a folder named `.env` is usually a Python virtual environment.
    if !path.is_file() {
        return Ok(HashMap::new());
    }
    parse(&fs::read(path)?)
}

fn parse(bytes: &[u8]) -> Result<HashMap<String, String>> {
    let text = text::decode(bytes)
        .filter(|text| !text.contains('\0'))
        .context("its encoding is unknown; save it as UTF-8")?;
    text.replace("\r\n", "\n")
        .split(['\n', '\r'])
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
        .map(|(line, number)| assignment(line).with_context(|| format!("line {number}")))
        .collect()
}

fn assignment(line: &str) -> Result<(String, String)> {
    let (name, rest) = line
        .strip_prefix("export ")
        .unwrap_or(line)
        .split_once('=')
        .map(|(name, rest)| (name.trim(), rest))
        .filter(|(name, _)| is_name(name))
        .context("expected NAME=value")?;
    let value = value(rest).with_context(|| name.to_owned())?;
    Ok((name.to_owned(), value.to_owned()))
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c))
}

fn value(text: &str) -> Result<&str> {
    let mut chars = text.trim_start().chars();
    match chars.next() {
        Some(quote @ ('"' | '\'')) => quoted(chars.as_str(), quote),
        Some('“' | '‘' | '„') => bail!("use straight quotes, not curly ones"),
        _ => bare(text),
    }
}

fn quoted(text: &str, quote: char) -> Result<&str> {
    let (value, after) = text.split_once(quote).context("the closing quote is missing")?;
    ensure!(
        after.is_empty() || (after.starts_with(BLANKS) && after.trim_start().starts_with('#')),
        "text follows the closing quote; put a value that holds {quote} in the other kind of quotes"
    );
    Ok(value)
}

const BLANKS: [char; 2] = [' ', '\t'];

/// Reads an unquoted `.env` value. A `#` starts a comment only after a space or tab, so that a
/// password such as `pass#word` stays whole.
fn bare(text: &str) -> Result<&str> {
    let mut splits = text.match_indices('#').map(|(at, _)| text.split_at(at));
    let Some((value, comment)) = splits.find(|(before, _)| before.ends_with(BLANKS)) else {
        return Ok(text.trim());
    };
    let words = comment.trim_start_matches('#');
    ensure!(
        words.is_empty() || words.starts_with(BLANKS),
        "the # is ambiguous; quote the value to keep it, or put a space after it to begin a comment"
    );
    Ok(value.trim())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn value_of(line: &str) -> String {
        parse(line.as_bytes()).unwrap().remove("A").unwrap()
    }

    fn encodings(text: &str) -> [Vec<u8>; 4] {
        let marked = format!("\u{feff}{text}");
        [
            text.into(),
            marked.as_str().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ]
    }

    #[test]
    fn values_are_literal() {
        assert_eq!(value_of("A=pa$$#w${HOME}=d"), "pa$$#w${HOME}=d");
        assert_eq!(value_of(r#"A="C:\new\table\""#), r"C:\new\table\");
        assert_eq!(value_of("A=#first"), "#first");
        assert_eq!(value_of("A='one # two' # three"), "one # two");
        assert_eq!(value_of("A=Ann's <ann@example.com>"), "Ann's <ann@example.com>");
        assert_eq!(value_of("A= # unset"), "");
        assert_eq!(value_of("A=first\nA=last"), "last");
    }

    #[test]
    fn a_doubtful_line_is_refused_by_number_without_its_value() {
        for line in ["hunter2", "A=\"hunter2", "A='hunter'2'", "A=hunter #2", "A=“hunter2”"] {
            let error = parse(format!("# note\r\n{line}").as_bytes()).unwrap_err();
            let message = format!("{error:#}");
            assert!(message.starts_with("line 2: ") && !message.contains("hunter"), "{message}");
        }
    }

    #[test]
    fn an_unmarked_encoding_is_refused() {
        assert!(parse(b"A=caf\xe9").is_err());
        assert!(parse(b"A\0=\0b\0").is_err());
    }

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn every_way_to_save_a_file_reads_alike(
            settings in prop::collection::hash_map("[A-Z_]{1,9}", r"[a-zé𝄞$#\\=:/{}%@]{0,20}", 0..6),
            export in "(export )?",
            gap in "[ \t]{0,2}",
            quote in "['\"]?",
            comment in "( # it's \"so\")?",
            newline in "\n|\r\n|\r|\n\n# note\n",
        ) {
            let text: String = settings
                .iter()
                .map(|(name, value)| {
                    format!("{gap}{export}{name}{gap}={quote}{value}{quote}{gap}{comment}{newline}")
                })
                .collect();
            for bytes in encodings(&text) {
                prop_assert_eq!(&parse(&bytes).unwrap(), &settings);
            }
        }

        #[test]
        fn a_value_is_never_rewritten(line in r#"A=[ab "'#$\\é\t]{0,12}"#) {
            if let Ok(settings) = parse(line.as_bytes()) {
                prop_assert!(settings.values().all(|value| line.contains(value)));
            }
        }
    }
}
