use std::io::{self, Write};
use std::path::Path;

use super::logging;
use crate::domain::secret::Secret;

/// What a banner says about the console, which is the web UI for managing Genies.
pub struct Console {
    /// The console's URL. It is secret, as it may hold a session token.
    pub url: Secret,
    /// Whether `url` signs nobody in, although the service accepts sign-in links.
    pub needs_sign_in_link: bool,
    /// What the operator should do about the first owner's address, if anything.
    pub owner_advice: Option<String>,
}

impl Console {
    pub fn section(&self, title: &str) -> String {
        let mut text = format!("\n{title}\n\n  {}\n", self.url.expose());
        if self.needs_sign_in_link {
            text += "\nFor a link that signs you in there, run: genie-access owner sign-in\n";
        }
        if let Some(advice) = &self.owner_advice {
            text += &format!("\n{advice}\n");
        }
        text
    }
}

pub fn print(url: &str, console: &Console, owner_key: Option<&Path>) {
    let mut banner = format!("genie-access {} is at {url}\n", env!("CARGO_PKG_VERSION"));
    banner += &console.section("Open the console:");
    if let Some(command) = owner_key.and_then(|file| first_call(url, file)) {
        banner += &format!("\nList your Genies from another terminal:\n\n  {command}\n\n");
    }
    show(banner);
}

/// Flushes the log, then prints the banner. A failure to print doesn't stop the service starting.
pub fn show(banner: String) {
    logging::with_timeout(logging::flush);
    logging::with_timeout(move || io::stdout().write_all(banner.as_bytes()));
}

/// Returns a sample curl command that lists Genies. The command reads the API key from the file
/// `owner_key`, so that the key itself isn't printed to stdout, which is often logged.
fn first_call(url: &str, owner_key: &Path) -> Option<String> {
    let endpoint = format!("{url}/genie-access");
    let endpoint = shlex::try_quote(&endpoint).ok()?;
    let file = shlex::try_quote(owner_key.to_str()?).ok()?;
    Some(format!(
        r#"curl -s {endpoint} -H "Authorization: Bearer $(cat {file})" -d '{{"action":"list-genies"}}'"#
    ))
}
