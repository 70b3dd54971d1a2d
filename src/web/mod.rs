//! The owner's console and the visitor's page. They are embedded as they are written, with no build
//! step, and call the same endpoint as any other client.

pub mod mending;

use std::borrow::Cow;

use askama::filters::{Html, escape};
use rust_embed::Embed;

use crate::domain::links::GUARD_PATH;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
                      connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
                      require-trusted-types-for 'script'";

/// What every page and asset is served with.
pub const HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", POLICY),
    ("x-frame-options", "DENY"),
    ("referrer-policy", "no-referrer"),
    ("x-content-type-options", "nosniff"),
    // Checked again on each use, so that an upgrade never mixes old modules with new.
    ("cache-control", "no-cache"),
];

#[derive(Embed)]
#[folder = "src/web/assets"]
struct Files;

pub struct File {
    pub content_type: &'static str,
    pub content: Cow<'static, [u8]>,
}

/// A script, a style sheet or a picture.
pub fn asset(path: &str) -> Option<File> {
    let content_type = match path.rsplit_once('.')?.1 {
        "js" => "text/javascript; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "png" => "image/png",
        "svg" => "image/svg+xml",
        _ => return None,
    };
    Some(File { content_type, content: Files::get(path)?.data })
}

pub fn console(email_sign_in: bool) -> File {
    page(include_str!("console.html").replace("{email_sign_in}", &email_sign_in.to_string()))
}

/// What a chat app shows of a link. It runs no script, and never gets the token.
pub struct Preview<'a> {
    pub name: &'a str,
    pub description: Option<&'a str>,
    /// The absolute URL of the folder that holds `assets/`.
    pub root: &'a str,
}

/// Apart from its preview, the same for every Genie: its script looks the Genie up.
pub fn visitor(preview: Option<Preview>) -> File {
    visitor_page("../", "at-service", "", preview)
}

/// The visitor's page on a guarded app's origin, at any of its paths.
pub fn visitor_at_guard(preview: Option<Preview>) -> File {
    visitor_page(GUARD_PATH, "at-guard", "", preview)
}

/// `base_path` is where the app's API starts. A public Genie needs no key.
pub fn visitors_key(base_path: &str, key: Option<&str>) -> File {
    let (base_path, key) = (escaped(base_path), escaped(key.unwrap_or_default()));
    visitor_page(
        GUARD_PATH,
        "key",
        &format!(r#" data-base-path="{base_path}" data-key="{key}""#),
        None,
    )
}

fn visitor_page(root: &str, script: &str, data: &str, preview: Option<Preview>) -> File {
    let html = include_str!("visitor.html").replace("{root}", root).replace("{script}", script);
    let head = preview.map_or_else(
        || "<title>Genie Access</title>".to_owned(),
        |preview| {
            let description =
                preview.description.unwrap_or("Open this link to use it, or to ask for access.");
            let [name, description, root] = [preview.name, description, preview.root].map(escaped);
            format!(
                r#"<title>{name}</title>
    <meta property="og:type" content="website">
    <meta property="og:title" content="{name}">
    <meta property="og:description" content="{description}">
    <meta property="og:image" content="{root}assets/preview.png">
    <meta name="twitter:card" content="summary">"#
            )
        },
    );
    page(html.replace("{data}", data).replace("{head}", &head))
}

/// A page that only says something. `root` leads from it to the assets' folder.
pub fn notice(root: &str, title: &str, text: &str) -> File {
    let html = include_str!("notice.html").replace("{root}", root);
    page(html.replace("{title}", &escaped(title)).replace("{text}", &escaped(text)))
}

fn escaped(text: &str) -> String {
    let Ok(escaped) = escape(text, Html);
    escaped.to_string()
}

fn page(html: String) -> File {
    File { content_type: "text/html; charset=utf-8", content: html.into_bytes().into() }
}
