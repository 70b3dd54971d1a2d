//! Inserts our script, which notices when a visitor's access ends, into one of the app's HTML pages
//! as the page streams through the proxy.

use super::forwarding::{Answer, bad_gateway};
use crate::domain::error::Result;
use crate::guard::page_script::{self, Insertion, PageRequest};

/// A page whose `<head>` hasn't begun within this many bytes is passed on unchanged.
const MAX_OPENING_BYTES: usize = 16 << 10;

pub async fn add_script(answer: Answer, request: PageRequest) -> Result<Answer> {
    if !page_script::may_change(answer.status(), answer.headers()) {
        return Ok(answer);
    }
    let (mut head, mut body) = answer.into_parts();
    let mut start = Vec::new();
    let insertion = loop {
        let chunk = body.next_chunk().await;
        let chunk = chunk.map_err(|_| bad_gateway("The app broke off its answer. Try again."))?;
        start.extend_from_slice(chunk.as_deref().unwrap_or_default());
        let found = page_script::find_insertion(&start, chunk.is_none(), request);
        if found != Insertion::NeedsMoreBytes || start.len() > MAX_OPENING_BYTES {
            break found;
        }
    };
    if let Insertion::At(place) = insertion {
        let tag = page_script::tag(&head.headers);
        page_script::describe_changed_page(&mut head.headers, tag.len());
        start.splice(place..place, tag.into_bytes());
    }
    Ok(Answer::from_parts(head, body.after(start.into())))
}
