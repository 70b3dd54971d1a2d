//! Finds the page that a link meant, after mail filters, newsletter tools or a sentence changed it.

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

/// Each tool on the way may have encoded the link once more.
const MOST_ENCODINGS: usize = 3;
const NOT_IN_FRAGMENTS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'%');

/// From the page at `path` to the service's root. Relative, so that a proxy may add a prefix.
pub fn way_to_root(path: &str) -> String {
    match path.matches('/').count() {
        0 | 1 => "./".to_owned(),
        slashes => "../".repeat(slashes - 1),
    }
}

/// Where to send a browser that asked for `target`, a path and its query. `None` if that is a
/// page's own address, or like none.
pub fn destination(target: &str) -> Option<String> {
    let path = target.split('?').next()?;
    let decoded = decoded(target);
    let (address, fragment) = decoded.split_once('#').unwrap_or((&decoded, ""));
    let mut words = address.split('?').next()?.split('/').filter(|word| !word.is_empty()).map(name);
    let page = match (words.next()?.to_ascii_lowercase().as_str(), words.next()) {
        ("g", Some(url_name)) if !url_name.is_empty() => format!("g/{url_name}"),
        ("console", _) => "console".to_owned(),
        _ => return None,
    };
    if fragment.is_empty() && path.strip_prefix('/') == Some(&page) {
        return None;
    }
    // Without a fragment here, the browser keeps its own.
    let hash = if fragment.is_empty() { "" } else { "#" };
    let fragment = utf8_percent_encode(fragment, NOT_IN_FRAGMENTS);
    Some(format!("{}{page}{hash}{fragment}", way_to_root(path)))
}

fn decoded(text: &str) -> String {
    let decode = |text: String, _| percent_decode_str(&text).decode_utf8_lossy().into_owned();
    (0..MOST_ENCODINGS).fold(text.to_owned(), decode)
}

/// Without the punctuation that followed the link.
fn name(word: &str) -> &str {
    let is_foreign = |letter: char| !letter.is_ascii_alphanumeric() && !"-_".contains(letter);
    word.split(is_foreign).next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use url::Url;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn one_redirect_reaches_a_page_of_ours(
            target in "/(g/|console|/)(a|/|%23|%25|%2F|%5C|%0A|[?=:@)]|token){0,8}"
        ) {
            if let Some(destination) = destination(&target) {
                let asked = Url::parse(&format!("https://example.com/prefix{target}")).unwrap();
                let reached = asked.join(&destination).unwrap();
                let path = reached.as_str().strip_prefix("https://example.com/prefix").unwrap();
                let path = path.split('#').next().unwrap();
                prop_assert!(path == "/console" || path.starts_with("/g/"));
                prop_assert_eq!(super::destination(path), None);
            }
        }
    }
}
