//! Builds the running service from its settings, and exposes it to the command-line subcommands.

use std::net::TcpListener;

use anyhow::{Context as _, Result};
use serde_json::Value;
use uuid::Uuid;

use crate::auth::{api_key, service_key};
use crate::config::Config;
use crate::db::{self, Conn, Database, Pool, Queue};
use crate::dispatch::Options;
use crate::domain::email::Email;
use crate::domain::error::{self, Error};
use crate::domain::keyring::Keyring;
use crate::domain::secret::Secret;
use crate::domain::user_id::UserId;
use crate::http::request::Request;
use crate::records::Profile;
use crate::services::Services;
use crate::store::{Tx, clock, profiles, sealing_keys, sessions};
use crate::upgrade::respelling;
use crate::{http, jobs};

pub async fn migrate(config: &Config, database_url: &str) -> Result<usize> {
    db::migrate::run(&Database::at(database_url, config.database_connections)?).await
}

pub struct App {
    config: Config,
    services: Services,
}

impl App {
    /// Migrates the database, and checks that the configured encryption keys can read its secrets.
    pub async fn open(config: &Config) -> Result<Self> {
        let url = config.database_url.as_deref().context("DATABASE_URL is not set")?;
        let database = Database::at(url, config.database_connections)?;
        let secret_key = config.secret_key.as_ref().context("GENIE_SECRET_KEY is not set")?;
        let keyring = Keyring::new(secret_key, &config.old_secret_keys)?;
        db::migrate::run(&database).await?;

        let services = Services::start(config, Pool::new(&database), keyring);
        let app = Self { config: config.clone(), services };
        app.query(async |conn| sealing_keys::register(conn, &app.services.keyring).await).await?;
        respelling::finish(&app.services).await.map_err(Error::into_cause)?;
        Ok(app)
    }

    /// Serves HTTP and runs the background jobs until `stop` resolves.
    pub async fn serve(
        self,
        listener: TcpListener,
        stop: impl Future<Output = ()> + Send + 'static,
    ) -> Result<()> {
        let Self { config, services } = self;
        let jobs = jobs::start(&config, &services)?;
        tokio::select! {
            served = http::serve(listener, &config, services.clone(), stop) => served,
            () = jobs => Ok(()),
        }
    }

    /// Runs an API call with the rights of the service's operator, or as user `profile` if given.
    pub async fn perform(&self, profile: Option<Uuid>, request: Value) -> Result<Value> {
        let profile = profile.map(|id| id.to_string());
        let identify =
            async { Ok(service_key::identify(&self.services, profile.as_deref()).await?.into()) };
        let perform = async {
            let body = request.to_string();
            let request = Request::read(body.as_bytes(), false, self.services.user_ids)?;
            let action = request.into_action(|_| Ok(None))?;
            action.perform(&self.services, identify, Options::default()).await
        };
        Ok(serde_json::from_slice(&perform.await.map_err(Error::into_cause)?.json)?)
    }

    pub async fn profile_with_email(&self, email: &str) -> Result<Option<Uuid>> {
        let emails = [Email::parse(email).map_err(|rule| anyhow::anyhow!("the address {rule}"))?];
        let mut found =
            self.query(async |conn| profiles::with_addresses(conn, &emails).await).await?;
        Ok(found.pop().map(|profile| profile.id))
    }

    /// Re-encrypts the stored secrets that still use an old encryption key, and returns how many.
    pub async fn retire_old_keys(&self) -> Result<usize> {
        let Services { db, keyring, .. } = &self.services;
        sealing_keys::retire_old(db, keyring).await.map_err(Error::into_cause)
    }

    pub fn services(&self) -> &Services {
        &self.services
    }

    pub fn user_id(&self, text: &str) -> Result<UserId> {
        UserId::parse(text, self.services.user_ids).map_err(|rule| anyhow::anyhow!("the id {rule}"))
    }

    pub fn console_url(&self) -> &str {
        self.services.links.console()
    }

    /// Returns a URL that opens the web console, signed in as the user who owns the API key.
    pub async fn signed_in_link(&self, api_key: &str) -> Result<Secret> {
        let caller = api_key::identify(&self.services, api_key).await.map_err(Error::into_cause)?;
        let open = async |tx: &mut Tx<'_>| {
            let now = clock(tx.conn).await?;
            sessions::open(tx, caller.actor()?.id, now)
        };
        let session =
            self.services.transaction(Queue::None, open).await.map_err(Error::into_cause)?;
        Ok(self.services.links.signed_in(&session.token))
    }

    pub async fn has_profile(&self, id: Uuid) -> Result<bool> {
        Ok(self.query(async |conn| profiles::find(conn, id).await).await?.is_some())
    }

    /// Returns the oldest profile that may own Genies.
    pub async fn first_owner(&self) -> Result<Option<Profile>> {
        self.query(profiles::first_owner).await
    }

    /// Whether no user profile has ever been created in the database.
    pub async fn is_empty(&self) -> Result<bool> {
        Ok(!self.query(profiles::any_exist).await?)
    }

    async fn query<T>(&self, work: impl AsyncFn(&Conn) -> error::Result<T>) -> Result<T> {
        self.services.db.run(Queue::None, work).await.map_err(Error::into_cause)
    }
}
