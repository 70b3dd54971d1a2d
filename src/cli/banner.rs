//! What a start prints for the person watching.

use std::io::{self, Write};
use std::path::Path;

pub fn print(url: &str, console: &str, owner_key: Option<&Path>) {
    let mut banner = format!("genie-access {} is at {url}\n", env!("CARGO_PKG_VERSION"));
    banner += &format!("\nOpen the console:\n\n  {console}\n");
    if let Some(command) = owner_key.and_then(|file| first_call(url, file)) {
        banner += &format!("\nList your Genies from another terminal:\n\n  {command}\n\n");
    }
    // A closed stdout is no reason not to serve.
    io::stdout().write_all(banner.as_bytes()).ok();
}

/// Names the key's file, not the key, because stdout often ends up in a log.
fn first_call(url: &str, owner_key: &Path) -> Option<String> {
    let endpoint = format!("{url}/genie-access");
    let endpoint = shlex::try_quote(&endpoint).ok()?;
    let file = shlex::try_quote(owner_key.to_str()?).ok()?;
    Some(format!(
        r#"curl -s {endpoint} -H "Authorization: Bearer $(cat {file})" -d '{{"action":"list-genies"}}'"#
    ))
}
