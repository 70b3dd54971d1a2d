//! The web pages for Genies' owners and visitors. Their files are embedded in the binary with no
//! build step, and they call the same API endpoint as any other client.

pub mod link_repair;

use std::borrow::Cow;

use askama::filters::{Html, escape};
use rust_embed::Embed;

use crate::domain::links::GUARD_PATH;
use crate::records::Genie;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
                      connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
                      require-trusted-types-for 'script'";

/// The security and caching headers that are sent with every page and asset.
pub const HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", POLICY),
    ("x-frame-options", "DENY"),
    ("referrer-policy", "no-referrer"),
    ("x-content-type-options", "nosniff"),
    // Browsers must revalidate each file, so that an upgrade never mixes old scripts with new ones.
    ("cache-control", "no-cache"),
];

#[derive(Embed)]
#[folder = "src/web/assets"]
struct Files;

pub struct File {
    pub content_type: &'static str,
    pub content: Cow<'static, [u8]>,
}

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

/// What a chat app shows in its preview of a link to a Genie. It goes in the page's HTML, because
/// chat apps run no scripts.
pub struct Preview {
    pub genie: Genie,
    /// The absolute URL under which this service serves its `assets/` folder of static files.
    pub root: String,
}

/// Renders the page that a Genie's visitors open. `preview` is what chat apps show for its link.
pub fn visitor(preview: Option<Preview>) -> File {
    visitor_page("../", "at-service", "", preview)
}

/// Renders the page that our reverse proxy shows visitors at any path of the app it protects.
pub fn visitor_at_guard(preview: Option<Preview>) -> File {
    visitor_page(GUARD_PATH, "at-guard", "", preview)
}

/// Renders the visitor's page in answer to a request that a limit has refused. The page is marked,
/// so that its script doesn't lead the visitor back to that request.
pub fn visitor_over_limit() -> File {
    visitor_page(GUARD_PATH, "at-guard", " data-over-limit", None)
}

/// Renders the page that shows a visitor their API key. `key` is `None` if the Genie is public and
/// needs no key. `base_path` is the path of the Genie's own HTTP API, such as `/v1`.
pub fn key_page(base_path: &str, key: Option<&str>) -> File {
    let (base_path, key) = (escaped(base_path), escaped(key.unwrap_or_default()));
    let data = format!(r#" data-base-path="{base_path}" data-key="{key}""#);
    visitor_page(GUARD_PATH, "key", &data, None)
}

fn visitor_page(root: &str, script: &str, data: &str, preview: Option<Preview>) -> File {
    let html = include_str!("visitor.html").replace("{root}", root).replace("{script}", script);
    let head = preview.map_or_else(
        || "<title>Genie Access</title>".to_owned(),
        |Preview { genie, root }| {
            let fallback = "Open this link to use it, or to ask for access.";
            let description = genie.description.as_deref().unwrap_or(fallback);
            let [name, description, root] = [genie.name.as_str(), description, &root].map(escaped);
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

/// Renders a page with only a title, a message and perhaps a link to `app_path`, a path of a proxied
/// app. `root` is the URL of the parent of `assets/`.
pub fn notice(root: &str, title: &str, text: &str, app_path: Option<&str>) -> File {
    let link = app_path
        .map(|path| format!(r#"<a class="aside" href="{}">Go to the app</a>"#, escaped(path)));
    let html = include_str!("notice.html").replace("{root}", root);
    let html = html.replace("{title}", &escaped(title)).replace("{text}", &escaped(text));
    page(html.replace("{link}", &link.unwrap_or_default()))
}

fn escaped(text: &str) -> String {
    let Ok(escaped) = escape(text, Html);
    escaped.to_string()
}

fn page(html: String) -> File {
    File { content_type: "text/html; charset=utf-8", content: html.into_bytes().into() }
}
