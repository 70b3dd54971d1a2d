//! Works out which of our pages a URL meant, after a mail filter or nearby punctuation altered it.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::domain::text::percent_decode_nested;

const ENCODED_IN_FRAGMENT: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'%');

/// Returns the URL of the service's root relative to `path`, so it works under a proxy's prefix.
pub fn relative_root(path: &str) -> String {
    match path.matches('/').count() {
        0 | 1 => "./".to_owned(),
        slashes => "../".repeat(slashes - 1),
    }
}

/// Returns the relative URL to redirect to for `target`, a damaged path and query. Returns `None`
/// if the target is already a page's correct address, or resembles no page.
pub fn destination(target: &str) -> Option<String> {
    let path = target.split('?').next()?;
    let decoded = percent_decode_nested(target);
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
    // An empty fragment gets no `#`, so the browser keeps the original URL's fragment and its
    // token.
    let hash = if fragment.is_empty() { "" } else { "#" };
    let fragment = utf8_percent_encode(fragment, ENCODED_IN_FRAGMENT);
    Some(format!("{}{page}{hash}{fragment}", relative_root(path)))
}

/// Strips trailing punctuation and what follows it from a path segment: `console.` gives `console`.
fn name(word: &str) -> &str {
    let is_foreign = |c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c);
    word.split(is_foreign).next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use url::Url;

    use super::*;

    proptest! {
        #![proptest_config(crate::domain::seeded())]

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
