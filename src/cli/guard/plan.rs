//! Checks that the guards of one process fit together and beside the service, and takes their ports.

use std::net::{SocketAddr, TcpListener};

use anyhow::{Error, Result, bail, ensure};
use url::Url;

use super::flags::{Entry, Flags};
use super::source::{Source, all};
use crate::config::{Config, local_url};
use crate::domain::error::Error as ApiError;
use crate::guard::coverage::Coverage;
use crate::guard::origin::Origin;
use crate::guard::proxy::Settings;
use crate::guard::setup::{self, Wanted};
use crate::services::Services;

/// A guard whose flags have been checked, and that holds its port, but that hasn't started.
pub struct Planned {
    flags: Flags,
    pub source: Source,
    pub settings: Settings,
    pub listener: TcpListener,
    /// The URL at which the guard is reached on this machine.
    pub url: String,
    origin: Origin,
    coverage: Coverage,
    /// The name that the app's Genie gets if one has to be created.
    new_name: String,
}

/// Plans a guard for each entry. It opens no database and writes nothing.
pub fn make(entries: Vec<Entry>, config: &Config) -> Result<Vec<Planned>> {
    let settings = all(entries.iter().map(|entry| entry.settings(config)))?;
    all(pairs(&entries).map(|(earlier, entry)| require_distinct(earlier, entry)))?;
    let names: Vec<String> = entries.iter().map(|entry| new_name(entry, &entries)).collect();
    let planned = entries.into_iter().zip(settings).zip(names);
    let guards = all(planned.map(|((entry, settings), name)| Planned::new(entry, settings, name)))?;

    all(pairs(&guards).map(|(earlier, guard)| {
        let Planned { source, origin, .. } = guard;
        let message = format!(
            "visitors also reach {} at {origin}; each app needs a `public-url` of its own",
            earlier.source.guard()
        );
        ensure!(earlier.origin != *origin, source.mistake("public-url", message));
        Ok(())
    }))?;
    all(guards.iter().map(|guard| guard.require_app_is_no_guard(&guards)))?;
    Ok(guards)
}

/// Fails if a guard clashes with the service, which listens at `address` and has `public_url`.
pub fn require_room_for_service(
    guards: &[Planned],
    address: SocketAddr,
    public_url: Option<&str>,
) -> Result<()> {
    let local = Url::parse(&local_url(address))?;
    let public = public_url.map_or(Ok(local.clone()), Url::parse)?;
    all(guards.iter().map(|Planned { flags, source, origin, .. }| {
        let Flags { upstream, listen, .. } = flags;
        let message = format!(
            "the service itself listens on {address}; give {} or GENIE_BIND another address",
            source.name("listen")
        );
        ensure!(!overlap(*listen, address), source.mistake("listen", message));
        let message = format!(
            "{upstream} is genie-access itself, not an app. If the app is to be there, give \
             GENIE_BIND or GENIE_PUBLIC_URL another address"
        );
        // A released command line may guard an app that shares the host of the service's public URL.
        let is_service = upstream.is_host_of(&local)
            || (!source.is_command_line() && upstream.is_host_of(&public));
        ensure!(!is_service, source.mistake("upstream", message));
        let message = format!(
            "{} must differ from GENIE_PUBLIC_URL in its host or port: an app that shared the \
             console's origin could read an owner's session",
            source.name("public-url")
        );
        let is_console = Origin::of_url(&public).as_ref() == Some(origin);
        ensure!(!is_console, source.mistake("public-url", message));
        Ok(())
    }))
    .map(drop)
}

/// Fails if a guard names a Genie that doesn't exist, or the Genie that was made for another guard.
pub async fn require_genies(guards: &[Planned], services: &Services) -> Result<()> {
    let mut found = Vec::new();
    for guard in guards {
        found.push(match setup::find(services, &guard.wanted()).await {
            Ok(genie) => Ok((guard, genie.map(|genie| genie.id))),
            Err(ApiError::Refused(refusal)) => Err(guard.source.mistake("genie", refusal.message)),
            Err(error) => return Err(error.into_cause()),
        });
    }
    all(pairs(&all(found)?).map(|((earlier, its_genie), (guard, genie))| {
        let (named, other) =
            if guard.flags.genie.is_some() { (guard, earlier) } else { (earlier, guard) };
        ensure!(genie.is_none() || genie != its_genie, shared_genie(&named.source, &other.source));
        Ok(())
    }))
    .map(drop)
}

impl Planned {
    fn new(entry: Entry, settings: Settings, new_name: String) -> Result<Self> {
        let Entry { flags, source, .. } = entry;
        let listener = TcpListener::bind(flags.listen).map_err(|cause| {
            let (address, listen) = (flags.listen, source.name("listen"));
            let message =
                format!("cannot listen on {address}; give {listen} a free address: {cause}");
            source.mistake("listen", message)
        })?;
        let url = local_url(listener.local_addr()?);
        let origin = flags.public_url.clone().map_or_else(|| Origin::parse(&url), Ok);
        let origin = origin.map_err(Error::msg)?;
        let coverage = Coverage::of(&settings.paths, &settings.messages);
        Ok(Self { flags, source, settings, listener, url, origin, coverage, new_name })
    }

    pub fn wanted(&self) -> Wanted<'_> {
        let Self { flags, origin, coverage, new_name, .. } = self;
        let url_name = flags.genie.as_ref().map(|name| name.as_str());
        Wanted { upstream: &flags.upstream, origin, coverage, url_name, new_name }
    }

    fn require_app_is_no_guard(&self, guards: &[Self]) -> Result<()> {
        let upstream = &self.flags.upstream;
        for guard in guards {
            // A guard's own public URL is exempt, as that name may lead to the app from this machine.
            let is_other = guard.url != self.url;
            let public = is_other.then(|| guard.origin.to_string());
            for url in public.iter().chain([&guard.url]) {
                if upstream.is_host_of(&Url::parse(url)?) {
                    let what = if is_other { &guard.source.guard() } else { "genie-access itself" };
                    bail!(
                        self.source
                            .mistake("upstream", format!("{upstream} is {what}, not an app"))
                    );
                }
            }
        }
        Ok(())
    }
}

fn require_distinct(earlier: &Entry, Entry { flags, source, .. }: &Entry) -> Result<()> {
    let other = earlier.source.guard();
    let message = format!("{other} listens on {}; give each its own port", earlier.flags.listen);
    ensure!(!overlap(earlier.flags.listen, flags.listen), source.mistake("listen", message));
    match (&earlier.flags.genie, &flags.genie) {
        (Some(its), Some(own)) if its.as_str() == own.as_str() => {
            Err(shared_genie(source, &earlier.source))
        }
        (None, None) if earlier.flags.upstream.identity() == flags.upstream.identity() => {
            let message = format!(
                "{other} has the same host and port as its `upstream`, so both would get one Genie, \
                 whose links can lead to only one. Make another in the console, and name it with `genie`"
            );
            Err(source.mistake("upstream", message))
        }
        _ => Ok(()),
    }
}

fn shared_genie(source: &Source, other: &Source) -> Error {
    let message = format!(
        "{} has this Genie too, and its links can lead to only one app; give each a Genie of its own",
        other.guard()
    );
    source.mistake("genie", message)
}

/// Chooses a name that tells an app's new Genie from those of the file's other apps.
fn new_name(Entry { flags, source, .. }: &Entry, entries: &[Entry]) -> String {
    let usual = setup::usual_name(&flags.upstream);
    let namesakes = entries.iter().filter(|it| setup::usual_name(&it.flags.upstream) == usual);
    match &flags.public_url {
        Some(origin) if !source.is_command_line() => origin.host.clone(),
        _ if namesakes.count() > 1 => format!("App at {}", flags.upstream.address()),
        _ => usual,
    }
}

/// Whether two sockets can't both listen. Port 0 asks for any free port, so it never clashes.
fn overlap(one: SocketAddr, other: SocketAddr) -> bool {
    let covers = |wide: SocketAddr, narrow: SocketAddr| {
        wide.ip() == narrow.ip()
            || (wide.ip().is_unspecified() && wide.is_ipv4() == narrow.is_ipv4())
    };
    one.port() != 0 && one.port() == other.port() && (covers(one, other) || covers(other, one))
}

/// Returns every pair of items, each with the earlier item first.
fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    let with_earlier = |(index, item)| items.iter().take(index).map(move |earlier| (earlier, item));
    items.iter().enumerate().flat_map(with_earlier)
}
