//! Adds our script, `web/assets/visitor/in-app.js`, to the HTML pages of a proxied app. When a
//! visitor's access ends or their usage limit runs out, the script sends the browser from the app's
//! page, even an open or cached one, to our own page for visitors.

use hyper::header::{self, HeaderValue};
use hyper::{HeaderMap, Method, StatusCode};
use memchr::memmem;

use super::headers::{self, items, text};
use crate::domain::links::GUARD_PATH;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
const UTF_16_MARKS: [&[u8]; 2] = [b"\xFE\xFF", b"\xFF\xFE"];

/// The ways in which a browser may request one of the proxied app's HTML pages.
#[derive(Clone, Copy, PartialEq)]
pub enum PageRequest {
    Navigation,
    /// A script fetches HTML, as a service worker does to keep a copy of a page.
    Fetch,
}

impl PageRequest {
    pub fn of(method: &Method, path: &str, headers: &HeaderMap) -> Option<Self> {
        let destination = text(headers, "sec-fetch-dest");
        if method != Method::GET || !matches!(destination, None | Some("document" | "empty")) {
            return None;
        }
        if headers::is_navigation(headers) {
            // Over plain HTTP, a script's request for HTML looks like a page load, except that
            // browsers send `Upgrade-Insecure-Requests` only with a page load.
            let loads_a_page = text(headers, "sec-fetch-mode") == Some("navigate")
                || headers.contains_key(header::UPGRADE_INSECURE_REQUESTS);
            return Some(if loads_a_page { Self::Navigation } else { Self::Fetch });
        }
        let accepts_html = text(headers, header::ACCEPT)
            .is_some_and(|types| types == "*/*" || types.starts_with("text/html"));
        let names_a_page = path.ends_with('/') || path.ends_with(".html");
        (destination.is_some() && accepts_html && names_a_page).then_some(Self::Fetch)
    }
}

/// Makes the app send a page whole and uncompressed. A 304 would leave the browser with a copy that
/// may lack our script.
pub fn ask_for_plain_page(headers: &mut HeaderMap) {
    headers.insert(header::ACCEPT_ENCODING, HeaderValue::from_static("identity"));
    headers.remove(header::IF_NONE_MATCH);
    headers.remove(header::IF_MODIFIED_SINCE);
}

/// Whether a response is an HTML page that may be changed, rather than a file to download.
pub fn may_change(status: StatusCode, headers: &HeaderMap) -> bool {
    let kind = text(headers, header::CONTENT_TYPE).unwrap_or_default().to_ascii_lowercase();
    let forbids_changes = |rule: &str| rule.eq_ignore_ascii_case("no-transform");
    status == StatusCode::OK
        && kind.starts_with("text/html")
        && !kind.contains("utf-16")
        && !headers.contains_key(header::CONTENT_DISPOSITION)
        && items(headers, header::CONTENT_ENCODING).all(|coding| coding == "identity")
        && !items(headers, header::CACHE_CONTROL).any(forbids_changes)
}

/// Returns the script's tag, with the nonce that the page's Content-Security-Policy asks for.
pub fn tag(headers: &HeaderMap) -> String {
    let is_base64 = |c: char| c.is_ascii_alphanumeric() || "+/=-_".contains(c);
    let directives: Vec<_> = items(headers, header::CONTENT_SECURITY_POLICY)
        .flat_map(|policy| policy.split(';').map(str::trim))
        .collect();
    let nonce = ["script-src", "default-src"].into_iter().find_map(|name| {
        let mut named = directives.iter().filter(|directive| directive.starts_with(name));
        let (nonce, _) = named.find_map(|it| it.split_once("'nonce-"))?.1.split_once('\'')?;
        nonce.chars().all(is_base64).then(|| format!(r#" nonce="{nonce}""#))
    });
    let nonce = nonce.unwrap_or_default();
    format!(r#"<script src="{GUARD_PATH}assets/visitor/in-app.js"{nonce}></script>"#)
}

/// Corrects the headers of a page that our script's tag has lengthened by `added` bytes. It also
/// makes the browser revalidate the page before showing a cached copy, so that a visitor who has
/// lost access gets our refusal page at once.
pub fn describe_changed_page(headers: &mut HeaderMap, added: usize) {
    let length = text(headers, header::CONTENT_LENGTH).and_then(|it| it.parse::<usize>().ok());
    if let Some(length) = length {
        headers.insert(header::CONTENT_LENGTH, length.saturating_add(added).into());
    }
    let of_the_original = ["etag", "last-modified", "accept-ranges", "content-md5"];
    headers::retain(headers, |name, _| {
        !of_the_original.contains(&name) && !name.ends_with("digest")
    });
    headers.append(header::CACHE_CONTROL, HeaderValue::from_static("no-cache"));
}

#[derive(Debug, PartialEq)]
pub enum Insertion {
    /// The script's tag goes at this byte offset.
    At(usize),
    Nowhere,
    NeedsMoreBytes,
}

/// Finds the place for the script in a page that begins with `start`: after any doctype, `<html>`
/// and `<head>`, and so before the app's own scripts. Fetched HTML without those is only a part of
/// a page, and gets no script. `is_whole` says that no more bytes will follow.
pub fn find_insertion(start: &[u8], is_whole: bool, request: PageRequest) -> Insertion {
    if UTF_16_MARKS.iter().any(|mark| start.starts_with(mark)) {
        return Insertion::Nowhere;
    }
    let mut rest = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
    let mut place = (request == PageRequest::Navigation).then_some(start.len() - rest.len());
    loop {
        rest = rest.trim_ascii_start();
        let opens = |name: &str| {
            rest.split_at_checked(name.len()).is_some_and(|(found, after)| {
                found.eq_ignore_ascii_case(name.as_bytes())
                    && after.first().is_some_and(|next| next.is_ascii_whitespace() || *next == b'>')
            })
        };
        let is_head = opens("<head");
        let is_opening_tag = is_head || opens("<html") || opens("<!doctype");
        let length = if rest.starts_with(b"<!--") {
            memmem::find(rest, b"-->").map(|at| at + "-->".len())
        } else if is_opening_tag || rest.starts_with(b"<?") {
            length_of_tag(rest)
        } else if rest.len() > "<!doctype".len() {
            break;
        } else {
            None
        };
        match length.and_then(|length| rest.get(length..)) {
            Some(after) => rest = after,
            None if is_whole => break,
            None => return Insertion::NeedsMoreBytes,
        }
        if is_opening_tag {
            place = Some(start.len() - rest.len());
        }
        if is_head {
            break;
        }
    }
    place.map_or(Insertion::Nowhere, Insertion::At)
}

/// Returns the length of the tag at the start of `html`, whose quoted values may contain `>`.
fn length_of_tag(html: &[u8]) -> Option<usize> {
    let mut open_quote = None;
    let end = html.iter().position(|&byte| {
        match open_quote {
            Some(quote) if quote == byte => open_quote = None,
            None if matches!(byte, b'"' | b'\'') => open_quote = Some(byte),
            _ => {}
        }
        byte == b'>' && open_quote.is_none()
    });
    end.map(|at| at + 1)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn the_script_follows_the_opening_tags_however_the_page_is_cut_into_chunks(
            opening in "\u{feff}?(\n|<!-- <head> -->|<\\?xml\\?>){0,2}\
                        (<!DOCTYPE html>|<!doctype html>\n<html\nlang='a>b'>|<html><!--a--> <HEAD>)",
            content in "(\n|<!--b-->){0,2}(<header>|<script>'<head>'</script>|text){0,3}",
        ) {
            let (page, expected) = (format!("{opening}{content}"), Insertion::At(opening.len()));
            for request in [PageRequest::Navigation, PageRequest::Fetch] {
                prop_assert_eq!(&find_insertion(page.as_bytes(), true, request), &expected);
                for start in (0..page.len()).filter_map(|cut| page.as_bytes().get(..cut)) {
                    let found = find_insertion(start, false, request);
                    prop_assert!(found == expected || found == Insertion::NeedsMoreBytes);
                }
            }
            let part = find_insertion(content.as_bytes(), true, PageRequest::Fetch);
            prop_assert_eq!(part, Insertion::Nowhere);
        }
    }
}
