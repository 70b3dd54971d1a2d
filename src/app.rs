//! Wiring: from settings to a running service.

use std::net::TcpListener;

use anyhow::{Context as _, Result};
use futures_util::try_join;
use serde_json::Value;
use uuid::Uuid;

use crate::auth::{api_key, service_key};
use crate::config::Config;
use crate::db::{self, Conn, Database, Line, Pool};
use crate::domain::email::Email;
use crate::domain::error::{self, Error};
use crate::domain::keyring::Keyring;
use crate::domain::secret::Secret;
use crate::domain::user_id::UserId;
use crate::http::request::Request;
use crate::outbox::worker::Worker;
use crate::services::Services;
use crate::store::{Tx, clock, profiles, respelling, sealing_keys, sessions};
use crate::{http, notices, sweeper};

pub async fn migrate(config: &Config, database_url: &str) -> Result<usize> {
    db::migrate::run(&Database::at(database_url, config.database_connections)?).await
}

pub struct App {
    config: Config,
    services: Services,
}

impl App {
    /// Migrates the database, and makes sure that the secret key fits its data.
    pub async fn open(config: &Config) -> Result<Self> {
        let url = config.database_url.as_deref().context("DATABASE_URL is not set")?;
        let database = Database::at(url, config.database_connections)?;
        let secret_key = config.secret_key.as_ref().context("GENIE_SECRET_KEY is not set")?;
        let keyring = Keyring::new(secret_key, &config.old_secret_keys)?;
        db::migrate::run(&database).await?;

        let app = Self {
            config: config.clone(),
            services: Services::start(config, Pool::new(&database), keyring),
        };
        app.query(async |conn| sealing_keys::register(conn, &app.services.keyring).await).await?;
        let Services { db, keyring, .. } = &app.services;
        respelling::finish(db, keyring).await.map_err(Error::into_cause)?;
        Ok(app)
    }

    /// Serves until `stop` ends. A delivery in flight then is attempted again later.
    pub async fn serve(
        self,
        listener: TcpListener,
        stop: impl Future<Output = ()> + Send + 'static,
    ) -> Result<()> {
        let Self { config, services } = self;
        let worker = Worker::new(&config, &services)?;
        tokio::select! {
            served = http::serve(listener, &config, services.clone(), stop) => served,
            _ = async { tokio::join!(worker.run(), sweeper::run(&services), notices::run(&services)) } => Ok(()),
        }
    }

    /// Runs an action as the service key would, for `profile` if one is given.
    pub async fn perform(&self, profile: Option<Uuid>, request: Value) -> Result<Value> {
        let profile = profile.map(|id| id.to_string());
        let identify =
            async { Ok(service_key::identify(&self.services, profile.as_deref()).await?.into()) };
        let perform = async {
            let request =
                Request::read(request.to_string().as_bytes(), false, self.services.user_ids)?;
            request.into_action(|_| Ok(None))?.perform(&self.services, identify, None).await
        };
        Ok(serde_json::from_slice(&perform.await.map_err(Error::into_cause)?.json)?)
    }

    pub async fn profile_with_email(&self, email: &str) -> Result<Option<Uuid>> {
        let emails = [Email::parse(email).map_err(|rule| anyhow::anyhow!("the address {rule}"))?];
        let mut holders = self.query(async |conn| profiles::holders(conn, &emails).await).await?;
        Ok(holders.pop().map(|holder| holder.id))
    }

    /// Returns how many values had to be encrypted again.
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

    /// A link that opens the console as the holder of an API key, with a session of its own.
    pub async fn signed_in_link(&self, api_key: &str) -> Result<Secret> {
        let holder = api_key::identify(&self.services, api_key).await.map_err(Error::into_cause)?;
        let open = async |conn: &Conn| {
            let mut tx = Tx::new(conn, &self.services.keyring, None);
            let ((), now) = try_join!(conn.begin(), clock::now(conn))?;
            let session = sessions::open(&mut tx, holder.actor()?.id, now)?;
            tx.commit().await?;
            Ok(self.services.links.signed_in(&session.token))
        };
        self.query(open).await
    }

    pub async fn has_profile(&self, id: Uuid) -> Result<bool> {
        Ok(self.query(async |conn| profiles::find(conn, id).await).await?.is_some())
    }

    /// Whether the database has never had a profile.
    pub async fn is_empty(&self) -> Result<bool> {
        Ok(!self.query(profiles::any_exist).await?)
    }

    async fn query<T>(&self, work: impl AsyncFn(&Conn) -> error::Result<T>) -> Result<T> {
        self.services.db.run(Line::None, work).await.map_err(Error::into_cause)
    }
}
