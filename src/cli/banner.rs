use std::io::{self, Write};
use std::path::Path;

use super::logging;
use crate::guard::coverage::Coverage;
use crate::guard::paths::AppKind;
use crate::guard::proxy::Settings;
use crate::guard::setup::{Prepared, Wanted};

pub fn print(url: &str, console: &str, owner_key: Option<&Path>) {
    let mut banner = format!("genie-access {} is at {url}\n", env!("CARGO_PKG_VERSION"));
    banner += &format!("\nOpen the console:\n\n  {console}\n");
    if let Some(command) = owner_key.and_then(|file| first_call(url, file)) {
        banner += &format!("\nList your Genies from another terminal:\n\n  {command}\n\n");
    }
    show(banner);
}

pub fn print_guard(wanted: &Wanted, prepared: &Prepared, settings: &Settings, console: &str) {
    let Prepared { genie, link, displaced } = prepared;
    let (Wanted { upstream, origin, .. }, page) = (wanted, wanted.page());
    let mut banner = format!("genie-access guards {upstream} at {origin}, as {:?}\n", genie.name);
    banner += &match link {
        Some(link) => format!("\nShare this link:\n\n  {}\n", link.expose()),
        None => format!("\nVisitors without a link can request access at:\n\n  {page}\n"),
    };
    banner +=
        &format!("\nMake and delete links, and approve requests, in the console:\n\n  {console}\n");
    if genie.url.as_ref() != Some(&page) {
        banner += &format!(
            "\nThis Genie already has an address, which stays as it is. For its links to lead to this \
             guard,\nset the address (`url`) in its settings to:\n\n  {page}\n"
        );
    }
    if let Some(other) = displaced {
        banner += &format!(
            "\nThe links of {:?} lead to this address too, and no longer work. If that is the same \
             app\non another port, start again with --genie {}\n",
            other.name, other.url_name
        );
    }
    if genie.is_public {
        banner += "\nThis Genie is public, so everyone gets in.\n";
    }
    banner += &what_is_counted(wanted.coverage);
    if settings.paths.kind == AppKind::OpenWebui {
        banner += "\nSign in to Open WebUI yourself before you share a link: its first user becomes its admin.\n\
   Its speech and its indexing of documents are not counted.\n";
    }
    if settings.key.is_none() {
        banner += &format!(
            "\nKeep the app's own port, {}, private: whoever reaches it gets past the guard.\n",
            upstream.port
        );
    } else if genie.daily_limit == 0 && genie.monthly_limit == 0 {
        banner += "\nGuests' calls go out under your key, and nothing bounds their total cost yet. Set \
                   a daily or\nmonthly limit in the Genie's settings.\n";
    }
    banner += "\n";
    show(banner);
}

fn what_is_counted(Coverage { counted, uncounted, .. }: &Coverage) -> String {
    let list = |title, items: &[String]| format!("\n{title}\n\n  {}\n", items.join("\n  "));
    let mut text = match counted.is_empty() {
        true => "\nNo request counts towards the Genie's limits; --app or --count names those that do.\n".into(),
        false => list("These requests count towards the Genie's limits:", counted),
    };
    if !uncounted.is_empty() {
        text += &list("Warning: guests may also use these, which are not counted:", uncounted);
    }
    text
}

/// Flushes the log, then prints the banner. A failure to print doesn't stop the service starting.
fn show(banner: String) {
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
