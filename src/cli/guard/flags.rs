//! The flags that describe one guarded app, and their rules. The `--config` file's keys are derived
//! from these definitions, so a new flag works there too. A value named `N` is an integer there.

use std::net::SocketAddr;
use std::num::NonZeroUsize;

use anyhow::{Result, ensure};
use clap::builder::NonEmptyStringValueParser;
use clap::{Args, value_parser};

use super::source::{KEY_VARIABLE, Source};
use crate::config::{Config, parse};
use crate::domain::names::UrlName;
use crate::guard::messages::{MessagePaths, Pattern};
use crate::guard::model::bounds::Bounds;
use crate::guard::origin::Origin;
use crate::guard::paths::{AppKind, GuestPaths, Subtree};
use crate::guard::proxy::{NamedKey, Settings};
use crate::guard::upstream::Upstream;

/// The default for `--at-once`: how many calls to a model one guest may have in progress. llama.cpp
/// serves four calls at a time by default, so this leaves two for other guests.
const USUAL_CALLS_AT_ONCE: usize = 2;

#[derive(Args)]
pub struct Flags {
    /// The URL of the app to protect, such as http://127.0.0.1:7860, or a model's base URL, such as
    /// https://api.example.com/v1, whose key goes in GENIE_UPSTREAM_KEY
    #[arg(value_parser = Upstream::parse)]
    pub upstream: Upstream,
    /// The Genie whose users may reach the protected app [default: without DATABASE_URL, one made
    /// for that app]
    #[arg(long, value_name = "URL_NAME", value_parser = |text: &str| UrlName::try_from(text.to_owned()))]
    pub genie: Option<UrlName>,
    /// The IP address and port on which the proxy that protects the app listens
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8081", value_parser = parse::socket_address)]
    pub listen: SocketAddr,
    /// The kind of app to protect, which decides the default rules for its URL paths
    #[arg(long, value_name = "KIND", value_enum, default_value_t, ignore_case = true)]
    app: AppKind,
    /// The public URL of the proxy that protects the app, such as a tunnel's [default: --listen]
    #[arg(long, value_name = "URL", value_parser = Origin::parse)]
    pub public_url: Option<Origin>,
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
    #[arg(long, value_name = "N", value_parser = |text: &str| text.parse::<NonZeroUsize>().or(Err("it must be a whole number from 1 up")))]
    at_once: Option<NonZeroUsize>,
    /// Leave the app's pages unchanged, without the script that tells a visitor when their access
    /// ends or runs out
    #[arg(long)]
    no_script: bool,
}

/// What the command line, or one table of the `--config` file, asks for.
pub struct Entry {
    pub flags: Flags,
    pub key: Option<NamedKey>,
    pub source: Source,
}

impl Entry {
    /// Builds the proxy's settings. Fails if a flag would have no effect on the kind of app that
    /// `--app` names, or if one that `config` makes necessary is missing.
    pub fn settings(&self, config: &Config) -> Result<Settings> {
        let Self { flags, key, source } = self;
        let kind = flags.app;
        let (name, app) = (|flag| source.name(flag), |kind| source.setting("app", kind));
        if !kind.is_model_api() {
            let message = format!(
                "give only its host and port, as in http://127.0.0.1:7860: the guard passes each path \
                 on as it is. A model's base URL needs {}",
                app("openai")
            );
            ensure!(flags.upstream.base_path.is_empty(), source.mistake("upstream", message));
            let (model, tokens) = ("model", "max-output-tokens");
            let message = format!(
                "{} and {} need {} or {}",
                name(model),
                name(tokens),
                app("openai"),
                app("ollama")
            );
            ensure!(flags.model.is_empty(), source.mistake(model, message));
            ensure!(flags.max_output_tokens.is_none(), source.mistake(tokens, message));
        }
        if let Some(NamedKey { variable, .. }) = key.as_ref().filter(|_| kind.is_for_browsers()) {
            let mut message = format!(
                "{variable} is sent only to an API, so give {}, ollama or mcp",
                app("openai")
            );
            if source.is_command_line() {
                message += &format!(
                    ". If the key is meant for another guard, start this one with {variable}= before it"
                );
            }
            return Err(source.mistake(KEY_VARIABLE, message));
        }
        if flags.at_once.is_some() && kind == AppKind::Web && flags.count.is_empty() {
            let [at_once, app, count] = ["at-once", "app", "count"].map(name);
            let message = format!(
                "{at_once} limits the calls that are counted, so it needs {app} or {count}"
            );
            return Err(source.mistake("at-once", message));
        }
        if flags.no_script && !kind.is_for_browsers() {
            let message = format!(
                "{} is for an app with pages; the guard adds no script to an API's answers",
                name("no-script")
            );
            return Err(source.mistake("no-script", message));
        }
        if flags.genie.is_none() && config.database_url.is_some() {
            let genie = source.setting("genie", "URL_NAME");
            let message = format!("with DATABASE_URL, name the app's Genie with {genie}");
            return Err(source.mistake("genie", message));
        }

        let usual_at_once = kind.is_model_api().then_some(USUAL_CALLS_AT_ONCE);
        Ok(Settings {
            upstream: flags.upstream.clone(),
            key: key.clone(),
            paths: GuestPaths { kind, allowed: flags.allow.clone(), denied: flags.deny.clone() },
            messages: MessagePaths { kind, listed: flags.count.clone() },
            bounds: Bounds {
                models: flags.model.clone(),
                max_output_tokens: flags.max_output_tokens,
            },
            at_once: flags.at_once.map(NonZeroUsize::get).or(usual_at_once),
            adds_script: kind.is_for_browsers() && !flags.no_script,
            public_origin: flags.public_url.clone(),
            trusted_proxies: config.trusted_proxies.clone(),
        })
    }
}
