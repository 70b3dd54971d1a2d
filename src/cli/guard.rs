use std::net::{SocketAddr, TcpListener};
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::builder::NonEmptyStringValueParser;
use clap::{Args, value_parser};
use tokio::time::{sleep, timeout};
use tracing::info;
use url::Url;

use super::{banner, database, serve};
use crate::app::App;
use crate::config::{Config, local_url, parse};
use crate::domain::error::Error;
use crate::domain::names::UrlName;
use crate::guard::coverage::Coverage;
use crate::guard::messages::{MessagePaths, Pattern};
use crate::guard::model::bounds::Bounds;
use crate::guard::origin::Origin;
use crate::guard::paths::{AppKind, GuestPaths, Subtree};
use crate::guard::proxy::{Proxy, Running, Settings};
use crate::guard::relay::Service;
use crate::guard::setup::{self, Wanted};
use crate::guard::upstream::Upstream;
use crate::private_db::{PrivateDatabase, Purpose, key_file};

/// How long the `guard` command waits for a starting genie-access server to publish its address.
const SERVICE_START_TIMEOUT: Duration = Duration::from_secs(60);
/// The default for `--at-once`: how many calls to a model one guest may have in progress. llama.cpp
/// serves four calls at a time by default, so this leaves two for other guests.
const USUAL_CALLS_AT_ONCE: usize = 2;

#[derive(Args)]
pub struct GuardArgs {
    /// The URL of the app to protect, such as http://127.0.0.1:7860, or a model's base URL, such as
    /// https://api.example.com/v1, whose key goes in GENIE_UPSTREAM_KEY
    #[arg(value_parser = Upstream::parse)]
    upstream: Upstream,
    /// The Genie whose users may reach the protected app [default: without DATABASE_URL, one made
    /// for that app]
    #[arg(long, value_name = "URL_NAME", value_parser = |text: &str| UrlName::try_from(text.to_owned()))]
    genie: Option<UrlName>,
    /// The IP address and port on which the proxy that protects the app listens
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8081", value_parser = parse::socket_address)]
    listen: SocketAddr,
    /// The kind of app to protect, which decides the default rules for its URL paths
    #[arg(long, value_name = "KIND", value_enum, default_value_t, ignore_case = true)]
    app: AppKind,
    /// The public URL of the proxy that protects the app, such as a tunnel's [default: --listen]
    #[arg(long, value_name = "URL", value_parser = Origin::parse)]
    public_url: Option<Origin>,
    /// Let users other than the Genie's owner use this URL path and all under it; in an app for
    /// browsers, they may then use no others. May be repeated
    #[arg(long, value_name = "PATH", value_parser = Subtree::parse)]
    allow: Vec<Subtree>,
    /// Let only the Genie's owner use this URL path and all under it. May be repeated
    #[arg(long, value_name = "PATH", value_parser = Subtree::parse)]
    deny: Vec<Subtree>,
    /// Count requests for this URL path or one under it, and no others, towards the Genie's limits.
    /// It may have a method and *, as in 'POST /threads/*/runs'. May be repeated
    #[arg(long, value_name = "[METHOD] PATH", value_parser = Pattern::parse)]
    count: Vec<Pattern>,
    /// Let guests use and list only this model. May be repeated
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    model: Vec<String>,
    /// Bound each of a model's answers to a guest to this many tokens
    #[arg(long, value_name = "N", value_parser = value_parser!(i64).range(1..=1_000_000_000))]
    max_output_tokens: Option<i64>,
    /// The most requests that one guest may have in progress, among those that count towards the
    /// Genie's limits [default: 2 for a model, else any number]
    #[arg(long, value_name = "N")]
    at_once: Option<NonZeroUsize>,
    /// Leave the app's pages unchanged, without the script that tells a visitor when their access
    /// ends or runs out
    #[arg(long)]
    no_script: bool,
}

impl GuardArgs {
    /// Builds the proxy's settings from the command-line flags and `config`. Fails if a flag would
    /// have no effect on the kind of app that `--app` names.
    fn settings(&self, config: &Config) -> Result<Settings> {
        let kind = self.app;
        if !kind.is_model_api() {
            ensure!(
                self.upstream.base_path.is_empty(),
                "give only its host and port, as in http://127.0.0.1:7860: the guard passes each path \
                 on as it is. A model's base URL needs --app openai"
            );
            ensure!(
                self.model.is_empty() && self.max_output_tokens.is_none(),
                "--model and --max-output-tokens need --app openai or --app ollama"
            );
        }
        ensure!(
            config.upstream_key.is_none() || !kind.is_for_browsers(),
            "GENIE_UPSTREAM_KEY is sent only to an API, so give --app openai, ollama or mcp. If the \
             key is meant for another guard, start this one with GENIE_UPSTREAM_KEY= before it"
        );
        ensure!(
            self.at_once.is_none() || kind != AppKind::Web || !self.count.is_empty(),
            "--at-once limits the calls that are counted, so it needs --app or --count"
        );
        ensure!(
            !self.no_script || kind.is_for_browsers(),
            "--no-script is for an app with pages; the guard adds no script to an API's answers"
        );
        let usual_at_once = kind.is_model_api().then_some(USUAL_CALLS_AT_ONCE);
        Ok(Settings {
            upstream: self.upstream.clone(),
            key: config.upstream_key.clone().map(Into::into),
            paths: GuestPaths { kind, allowed: self.allow.clone(), denied: self.deny.clone() },
            messages: MessagePaths { kind, listed: self.count.clone() },
            bounds: Bounds {
                models: self.model.clone(),
                max_output_tokens: self.max_output_tokens,
            },
            at_once: self.at_once.map(NonZeroUsize::get).or(usual_at_once),
            adds_script: kind.is_for_browsers() && !self.no_script,
            public_origin: self.public_url.clone(),
            trusted_proxies: config.trusted_proxies.clone(),
        })
    }
}

pub async fn run(mut config: Config, options: GuardArgs) -> Result<()> {
    let settings = options.settings(&config)?;
    ensure!(
        options.genie.is_some() || config.database_url.is_none(),
        "with DATABASE_URL, name the app's Genie with --genie URL_NAME"
    );
    let listener = TcpListener::bind(options.listen).with_context(|| {
        format!("cannot listen on {}; give --listen a free address", options.listen)
    })?;
    let private_database = database::provide(&mut config, Purpose::Guard).await?;

    if private_database.as_ref().is_some_and(PrivateDatabase::is_borrowed) {
        let folder = config.data_dir.clone();
        let service = wait_for_service(&folder).await?;
        config.public_url.get_or_insert_with(|| local_url(service.address));
        let (app, stop) = (App::open(&config).await?, serve::stop_signal()?);
        let find_service = Box::new(move || running_service(&folder));
        let guard =
            start(&app, app.console_url(), options, settings, listener, find_service).await?;
        stop.await;
        guard.stop().await;
        Ok(())
    } else {
        let started = serve::start(config.clone(), private_database.is_some()).await?;
        let (service, stop) = (started.service.clone(), serve::stop_signal()?);
        let (app, console) = (&started.app, started.console.expose());
        let find_service = Box::new(move || Ok(service.clone()));
        let guard = start(app, console, options, settings, listener, find_service).await?;
        started
            .serve(async {
                stop.await;
                guard.stop().await
            })
            .await
    }
}

async fn start(
    app: &App,
    console: &str,
    options: GuardArgs,
    settings: Settings,
    listener: TcpListener,
    find_service: Box<dyn Fn() -> Result<Service> + Send>,
) -> Result<Running> {
    let GuardArgs { upstream, genie, public_url, .. } = options;
    let url = local_url(listener.local_addr()?);
    let origin = public_url.map_or_else(|| Origin::parse(&url), Ok).map_err(anyhow::Error::msg)?;
    for ours in [&url, &local_url(find_service()?.address)] {
        ensure!(
            !upstream.is_host_of(&Url::parse(ours)?),
            "{upstream} is genie-access itself, not an app"
        );
    }
    ensure!(
        Origin::of_url(&Url::parse(app.console_url())?).as_ref() != Some(&origin),
        "--public-url must differ from GENIE_PUBLIC_URL in its host or port: an app that shared \
         the console's origin could read an owner's session"
    );

    let url_name = genie.as_ref().map(UrlName::as_str);
    let coverage = Coverage::of(&settings.paths, &settings.messages);
    let wanted = Wanted { upstream: &upstream, origin: &origin, coverage: &coverage, url_name };
    let prepared = setup::prepare(app.services(), &wanted).await.map_err(Error::into_cause)?;
    banner::print_guard(&wanted, &prepared, &settings, console);
    let (services, genie) = (app.services().clone(), prepared.genie.id);
    let make =
        async move || Proxy::new(services.for_this_thread(), genie, settings, find_service).await;
    let running = Running::start(make, listener).await?;
    info!(%url, %upstream, genie = %genie.0, "guarding");
    Ok(running)
}

fn running_service(data_dir: &Path) -> Result<Service> {
    let line = key_file::read(data_dir, key_file::RUNNING)?;
    line.as_deref().and_then(Service::parse).context("the service hasn't said where it listens")
}

async fn wait_for_service(data_dir: &Path) -> Result<Service> {
    let poll = async {
        loop {
            match running_service(data_dir) {
                Ok(service) => return service,
                Err(_) => sleep(Duration::from_millis(100)).await,
            }
        }
    };
    timeout(SERVICE_START_TIMEOUT, poll).await.with_context(|| {
        format!("the service on {} is too old to have guards; restart it", data_dir.display())
    })
}
