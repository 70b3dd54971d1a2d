//! Wiring: from settings to a running service.

use std::net::TcpListener;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use serde_json::Value;
use uuid::Uuid;

use crate::access::{Context, Services, Setup, people, sessions};
use crate::auth::{api_key, service_key};
use crate::config::Config;
use crate::db::prelude::*;
use crate::db::{self, Database, Pool};
use crate::domain::email::Email;
use crate::domain::error::Error;
use crate::domain::keyring::Keyring;
use crate::domain::links::Links;
use crate::domain::secret::Secret;
use crate::http::request::Request;
use crate::http::{self, Shared};
use crate::outbox::mail::Mailer;
use crate::outbox::webhook::Courier;
use crate::outbox::worker::Worker;

/// For calls, shared out among the serving threads.
const CONNECTIONS: usize = 16;
/// Each thread needs a few connections, and Postgres is the bottleneck well before they are.
const MOST_THREADS: usize = 4;
/// For the outbox and for commands.
const BACKGROUND_CONNECTIONS: usize = 3;

pub async fn migrate(database_url: &str) -> Result<usize> {
    db::migrate::run(&Database::at(database_url)?).await
}

pub struct App {
    config: Config,
    database: Database,
    setup: Setup,
    services: Services,
}

impl App {
    /// Migrates the database, and makes sure that the secret key fits its data.
    pub async fn open(config: &Config) -> Result<Self> {
        let database =
            Database::at(config.database_url.as_deref().context("DATABASE_URL is not set")?)?;
        let secret_key = config.secret_key.as_ref().context("GENIE_SECRET_KEY is not set")?;
        let public_url =
            config.public_url.clone().unwrap_or_else(|| format!("http://{}", config.bind));
        let setup = Setup {
            keyring: Arc::new(Keyring::new(secret_key, &config.old_secret_keys)?),
            links: Arc::new(Links::new(&public_url, config.link_template.as_deref())),
            email_sign_in: config.email_sign_in,
        };
        let services =
            Services::start(Pool::new(&database, BACKGROUND_CONNECTIONS)?, setup.clone());
        db::migrate::run(&database).await?;
        let register =
            async |conn: &mut Conn| db::sealing_keys::register(conn, &services.keyring).await;
        services.db.transaction(register).await.map_err(Error::into_cause)?;
        Ok(Self { config: config.clone(), database, setup, services })
    }

    /// Serves until `stop` ends. A delivery in flight then is attempted again later.
    pub async fn serve(
        self,
        listener: TcpListener,
        stop: impl Future<Output = ()> + Send + 'static,
    ) -> Result<()> {
        let Self { config, database, setup, services: Services { db, keyring, .. } } = self;
        let worker = Worker {
            db,
            keyring,
            mailer: Mailer::new(&config)?,
            courier: Courier::new(&config.webhook_allow_nets),
        };
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
        let pools = (0..threads).map(|_| Pool::new(&database, CONNECTIONS / threads));
        let shared = Shared::new(&config, pools.collect::<Result<_>>()?)?;
        tokio::select! {
            served = http::serve(listener, shared, setup, stop) => Ok(served?),
            () = worker.run() => Ok(()),
        }
    }

    /// Runs an action as the service key would, for `profile` if one is given.
    pub async fn perform(&self, profile: Option<Uuid>, request: Value) -> Result<Value> {
        let perform = async {
            let caller =
                service_key::identify(&self.services, profile.map(|id| id.to_string()).as_deref())
                    .await?;
            let action = Request::read(request.to_string().as_bytes(), false)?.into_action(None)?;
            action.perform(&Context { services: &self.services, caller: &caller }, None).await
        };
        Ok(serde_json::from_slice(&perform.await.map_err(Error::into_cause)?.json)?)
    }

    pub async fn profile_with_email(&self, email: &str) -> Result<Option<Uuid>> {
        let email = Email::parse(email).map_err(|rule| anyhow::anyhow!("the address {rule}"))?;
        let holder = self.services.db.with(async |conn| people::holder_of(conn, &email).await);
        holder.await.map_err(Error::into_cause)
    }

    /// Returns how many values had to be encrypted again.
    pub async fn retire_old_keys(&self) -> Result<usize> {
        let Services { db, keyring, .. } = &self.services;
        db::sealing_keys::retire_old(db, keyring).await.map_err(Error::into_cause)
    }

    pub fn console_url(&self) -> &str {
        self.services.links.console()
    }

    /// A link that opens the console as the holder of an API key, with a session of its own.
    pub async fn signed_in_link(&self, api_key: &str) -> Result<Secret> {
        let link = async {
            let user_id = api_key::identify(&self.services, api_key).await?.actor()?.id;
            let session =
                self.services.db.with(async |conn| sessions::open(conn, user_id).await).await?;
            Ok(self.services.links.signed_in(&session.token))
        };
        link.await.map_err(Error::into_cause)
    }

    pub async fn has_profile(&self, id: Uuid) -> Result<bool> {
        let found = self.services.db.with(async |conn| people::find(conn, id).await);
        Ok(found.await.map_err(Error::into_cause)?.is_some())
    }

    /// Whether the database has never had a profile.
    pub async fn is_empty(&self) -> Result<bool> {
        let any = diesel::select(diesel::dsl::exists(profiles::table.select(profiles::id)));
        let any = self.services.db.with(async |conn| Ok(any.get_result::<bool>(conn).await?));
        Ok(!any.await.map_err(Error::into_cause)?)
    }
}
