//! The `guard` command, which runs a reverse proxy for one app or for each app in a file.

mod announcement;
mod file;
mod flags;
mod plan;
mod probe;
mod source;

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use futures_util::future::join_all;
use tracing::{info, warn};

use self::announcement::Ready;
use self::flags::{Entry, Flags};
use self::plan::Planned;
use self::source::{KEY_VARIABLE, Source};
use super::banner::{self, Console};
use super::{database, first_owner, running, serve};
use crate::app::App;
use crate::config::{Config, UPSTREAM_KEY, local_url};
use crate::domain::error::Error;
use crate::guard::proxy::{NamedKey, Proxy, Running};
use crate::guard::relay::Service;
use crate::guard::setup;
use crate::private_db::{PrivateDatabase, Purpose};

#[derive(Args)]
pub struct GuardArgs {
    /// Protect every app in this TOML file. Each has a [[guard]] table with `upstream`, `listen`,
    /// any other flag by its name, and in `upstream-key-env` the variable that holds its API key
    #[arg(long, value_name = "FILE", exclusive = true)]
    config: Option<PathBuf>,
    #[command(flatten)]
    flags: Option<Flags>,
}

pub async fn run(mut config: Config, options: GuardArgs) -> Result<()> {
    let guards = plan::make(entries(options, &config)?, &config)?;
    check_beside_service(&guards, &config)?;
    let private_database = database::provide(&mut config, Purpose::Guard).await?;

    if private_database.as_ref().is_some_and(PrivateDatabase::is_borrowed) {
        let folder = config.data_dir.clone();
        let service = running::wait_for_service(&folder).await?;
        let public_url = running::public_url(&folder)?.or(config.public_url);
        config.public_url = public_url.or_else(|| Some(local_url(service.address)));
        let (app, stop) = (App::open(&config).await?, serve::stop_signal()?);
        let console = Console {
            url: app.console_url().to_owned().into(),
            needs_sign_in_link: config.email_sign_in,
            owner_advice: first_owner::apply_setting(
                &app,
                &config,
                first_owner::Replacing::OnlyThePlaceholder,
            )
            .await?,
        };
        let proxies = start(&app, &console, guards, move || running::service(&folder)).await?;
        stop.await;
        Running::stop_all(proxies).await;
        Ok(())
    } else {
        let started = serve::start(config, private_database.is_some()).await?;
        let (service, stop) = (started.service.clone(), serve::stop_signal()?);
        let find_service = move || Ok(service.clone());
        let proxies = start(&started.app, &started.console, guards, find_service).await?;
        started
            .serve(async {
                stop.await;
                Running::stop_all(proxies).await
            })
            .await
    }
}

fn entries(GuardArgs { config: path, flags }: GuardArgs, config: &Config) -> Result<Vec<Entry>> {
    let Some(path) = path else {
        let named = |key: String| NamedKey { variable: UPSTREAM_KEY.into(), secret: key.into() };
        let key = config.upstream_key.clone().map(named);
        return Ok(Vec::from_iter(flags.map(|flags| Entry {
            flags,
            key,
            source: Source::CommandLine,
        })));
    };
    let entries = file::read(&path)?;
    let mut variables = entries.iter().flat_map(|entry| &entry.key).map(|key| &key.variable);
    if config.upstream_key.is_some() && !variables.any(|variable| variable == UPSTREAM_KEY) {
        warn!("{UPSTREAM_KEY} is sent to no app, as no guard names it in `{KEY_VARIABLE}`");
    }
    Ok(entries)
}

/// Checks the guards against the service that is running on the data folder, or else against the
/// one that this command will start.
fn check_beside_service(guards: &[Planned], config: &Config) -> Result<()> {
    let folder = &config.data_dir;
    if config.database_url.is_some() || matches!(PrivateDatabase::join(folder), Ok(None)) {
        return plan::require_room_for_service(guards, config.bind, config.public_url.as_deref());
    }
    // A service that is still starting has no address yet. `start` checks the guards against it.
    let Ok(service) = running::service(folder) else { return Ok(()) };
    plan::require_room_for_service(guards, service.address, running::public_url(folder)?.as_deref())
}

/// Starts a proxy for each guard. The apps are probed together, so their timeouts don't add up.
async fn start(
    app: &App,
    console: &Console,
    guards: Vec<Planned>,
    find_service: impl Fn() -> Result<Service> + Clone + Send + 'static,
) -> Result<Vec<Running>> {
    let services = app.services();
    plan::require_room_for_service(&guards, find_service()?.address, Some(app.console_url()))?;
    plan::require_genies(&guards, services).await?;
    let are_down = join_all(guards.iter().map(|it| probe::is_down(&it.settings.upstream))).await;
    let mut ready = Vec::new();
    for (guard, is_down) in guards.into_iter().zip(are_down) {
        let prepared = setup::prepare(services, &guard.wanted()).await;
        ready.push(Ready { guard, prepared: prepared.map_err(Error::into_cause)?, is_down });
    }
    banner::show(announcement::of(&ready, console));

    let (count, mut proxies) = (ready.len(), Vec::new());
    for Ready { guard: Planned { settings, listener, url, .. }, prepared, .. } in ready {
        let (services, genie) = (services.clone(), prepared.genie.id);
        let (upstream, find_service) = (settings.upstream.clone(), Box::new(find_service.clone()));
        let make = async move || {
            Proxy::new(services.for_this_thread(), genie, settings, find_service).await
        };
        proxies.push(Running::start(make, listener, count).await?);
        info!(%url, %upstream, genie = %genie.0, "guarding");
    }
    Ok(proxies)
}
