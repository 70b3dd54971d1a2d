//! Writes the banner that the `guard` command prints when it starts.

use super::plan::Planned;
use crate::cli::banner::Console;
use crate::guard::coverage::Coverage;
use crate::guard::paths::AppKind;
use crate::guard::setup::{Prepared, Wanted};

/// A banner for several apps names at most this many counted requests for each app.
const MOST_LISTED: usize = 3;

/// A guard that is about to start.
pub struct Ready {
    pub guard: Planned,
    pub prepared: Prepared,
    /// Whether the guard's app was found not to be listening.
    pub is_down: bool,
}

pub fn of(guards: &[Ready], console: &Console) -> String {
    match guards {
        [only] => of_one(only, console),
        _ => of_several(guards, console),
    }
}

fn of_one(ready: &Ready, console: &Console) -> String {
    let Ready { guard, prepared: Prepared { genie, link, .. }, .. } = ready;
    let wanted @ Wanted { upstream, origin, coverage, .. } = guard.wanted();
    let mut banner = format!("genie-access guards {upstream} at {origin}, as {:?}\n", genie.name);
    banner += &match link {
        Some(link) => format!("\nShare this link:\n\n  {}\n", link.expose()),
        None => {
            format!("\nVisitors without a link can request access at:\n\n  {}\n", wanted.page())
        }
    };
    banner += &console_section(console);
    banner += &match coverage.counted.as_slice() {
        [] => format!("\n{}\n", nothing_is_counted(guard)),
        counted => {
            format!("\n{}\n", list("These requests count towards the Genie's limits:", counted))
        }
    };
    for warning in warnings(ready, std::slice::from_ref(ready)) {
        banner += &format!("\n{warning}\n");
    }
    if guard.settings.key.is_none() {
        banner += &format!(
            "\nKeep the app's own port, {}, private: whoever reaches it gets past the guard.\n",
            upstream.port
        );
    }
    banner + "\n"
}

fn of_several(guards: &[Ready], console: &Console) -> String {
    let mut banner = format!("genie-access guards {} apps\n", guards.len());
    for ready @ Ready { guard, prepared: Prepared { genie, link, .. }, .. } in guards {
        let wanted @ Wanted { upstream, origin, coverage, .. } = guard.wanted();
        banner += &format!("\n{:?} ({}): {upstream} at {origin}\n", genie.name, genie.url_name);
        let way_in = match link {
            Some(link) => format!("Share this link: {}", link.expose()),
            None => format!("Visitors can request access at: {}", wanted.page()),
        };
        let counted = match coverage.counted.split_at_checked(MOST_LISTED) {
            _ if coverage.counted.is_empty() => nothing_is_counted(guard),
            Some((first, rest @ [_, ..])) => {
                format!("Counted: {}, and {} more", first.join(", "), rest.len())
            }
            _ => format!("Counted: {}", coverage.counted.join(", ")),
        };
        let paragraphs = [vec![way_in, counted], warnings(ready, guards)].concat();
        for line in paragraphs.iter().flat_map(|text| text.lines()).filter(|line| !line.is_empty())
        {
            banner += &format!("  {line}\n");
        }
    }
    banner += &console_section(console);
    if guards.iter().any(|ready| ready.guard.settings.key.is_none()) {
        banner += "\nKeep the apps' own ports private: whoever reaches one gets past its guard.\n";
    }
    banner + "\n"
}

fn console_section(console: &Console) -> String {
    console.section("Make and delete links, and approve requests, in the console:")
}

fn nothing_is_counted(Planned { source, .. }: &Planned) -> String {
    let (app, count) = (source.name("app"), source.name("count"));
    format!("No request counts towards the Genie's limits; {app} or {count} names those that do.")
}

/// Returns a paragraph for each thing that the owner should know about one of the `guards`.
fn warnings(Ready { guard, prepared, is_down }: &Ready, guards: &[Ready]) -> Vec<String> {
    let (Planned { settings, source, .. }, wanted) = (guard, guard.wanted());
    let (Prepared { genie, displaced, .. }, page) = (prepared, wanted.page());
    let mut warnings = Vec::new();
    if *is_down {
        warnings.push(format!(
            "The app isn't answering at {} yet. Start it, or check that address.",
            wanted.upstream
        ));
    }
    if genie.url.as_ref() != Some(&page) {
        warnings.push(format!(
            "This Genie already has an address, which stays as it is. For its links to lead to this \
             guard,\nset the address (`url`) in its settings to:\n\n  {page}"
        ));
    }
    // A Genie that another of these guards serves has been given that guard's address by now.
    let is_served = |id| guards.iter().any(|ready| ready.prepared.genie.id == id);
    if let Some(other) = displaced.as_ref().filter(|other| !is_served(other.id)) {
        warnings.push(format!(
            "The links of {:?} lead to this address too, and no longer work. If that is the same \
             app\non another port, start again with {}",
            other.name,
            source.setting("genie", &other.url_name)
        ));
    }
    if genie.is_public {
        warnings.push("This Genie is public, so everyone gets in.".to_owned());
    }
    if let Coverage { uncounted, .. } = wanted.coverage
        && !uncounted.is_empty()
    {
        warnings
            .push(list("Warning: guests may also use these, which are not counted:", uncounted));
    }
    if settings.paths.kind == AppKind::OpenWebui {
        let warning = "Sign in to Open WebUI yourself before you share a link: its first user becomes \
                       its admin.\nIts speech and its indexing of documents are not counted.";
        warnings.push(warning.to_owned());
    }
    if settings.key.is_some() && genie.daily_limit == 0 && genie.monthly_limit == 0 {
        let warning = "Guests' calls go out under your key, and nothing bounds their total cost yet. \
                       Set a daily or\nmonthly limit in the Genie's settings.";
        warnings.push(warning.to_owned());
    }
    warnings
}

fn list(title: &str, items: &[String]) -> String {
    format!("{title}\n\n  {}", items.join("\n  "))
}
