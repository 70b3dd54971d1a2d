//! The owner's console and the visitor's page. They are embedded as they are written, with no build
//! step, and call the same endpoint as any other client.

pub mod mending;

use std::borrow::Cow;

use rust_embed::Embed;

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
        "svg" => "image/svg+xml",
        _ => return None,
    };
    Some(File { content_type, content: Files::get(path)?.data })
}

pub fn console(email_sign_in: bool) -> File {
    page(include_str!("console.html").replace("{email_sign_in}", &email_sign_in.to_string()))
}

/// The same for every Genie: its script looks the Genie up.
pub fn visitor() -> File {
    page(include_str!("visitor.html").to_owned())
}

/// What a browser is shown at `path`, where there is nothing.
pub fn missing(path: &str) -> File {
    page(include_str!("missing.html").replace("{root}", &mending::way_to_root(path)))
}

fn page(html: String) -> File {
    File { content_type: "text/html; charset=utf-8", content: html.into_bytes().into() }
}
