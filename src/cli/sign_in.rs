//! Prints a one-time link that signs an owner in to the console of a service that is running.
//!
//! The command often runs in a shell that lacks the service's settings, and as another user. So it
//! needs no secret key, never migrates or starts a database, and leaves no file behind.

use std::io::{self, Write};
use std::slice;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use reqwest::redirect::Policy;
use reqwest::{Client, StatusCode};
use serde_json::json;
use uuid::Uuid;

use super::running;
use crate::config::{Config, local_url, parse};
use crate::db::{Conn, Database, Pool, Queue};
use crate::domain::email::Email;
use crate::domain::error::Error;
use crate::domain::keyring::Keyring;
use crate::domain::links::Links;
use crate::domain::secret::Secret;
use crate::private_db::{self, PrivateDatabase};
use crate::store::{Tx, profiles, sessions};

const PROBE_TIMEOUT: Duration = Duration::from_secs(10);

/// Where the running service and its database are expected to be.
struct Location {
    database_url: String,
    /// The address at which the service listens, as a URL.
    local_url: String,
    public_url: Option<String>,
    private_database: Option<PrivateDatabase>,
}

pub async fn print_link(config: &Config, email: Option<Email>) -> Result<()> {
    let location = locate(config)?;
    let db = Pool::new(&Database::at(&location.database_url, config.database_connections)?);
    let (user, email) = find_account(&db, email).await?;
    require_service(&db, &location, user).await?;

    let code = store_code(&db, user, &email).await?;
    let Location { local_url, public_url, .. } = &location;
    let link = Links::new(public_url.as_ref().unwrap_or(local_url), None).sign_in(&code);
    let minutes = sessions::CODE_LASTS.as_secs() / 60;
    let mut note =
        format!("This link signs in as {}, once, within {minutes} minutes.", email.as_str());
    if public_url.is_none() {
        note += " To use it on another machine, set GENIE_PUBLIC_URL here as the service has it.";
    }
    writeln!(io::stderr(), "{note}").ok();
    Ok(writeln!(io::stdout(), "{}", link.expose())?)
}

fn locate(config: &Config) -> Result<Location> {
    if let Some(url) = &config.database_url {
        return Ok(Location {
            database_url: url.clone(),
            local_url: local_url(config.bind),
            public_url: config.public_url.clone(),
            private_database: None,
        });
    }
    let folder = &config.data_dir;
    private_db::require_database(folder).map_err(|error| {
        anyhow!(
            "{error:#}, or DATABASE_URL if the service has one. If it has never run, start it first"
        )
    })?;
    let (Some(database), Ok(service)) = (PrivateDatabase::join(folder)?, running::service(folder))
    else {
        bail!(
            "no service is running on {}; start it, or wait until it has started",
            folder.display()
        );
    };
    Ok(Location {
        database_url: database.url(),
        local_url: local_url(service.address),
        public_url: running::public_url(folder)?.or(config.public_url.clone()),
        private_database: Some(database),
    })
}

async fn find_account(db: &Pool, email: Option<Email>) -> Result<(Uuid, Email)> {
    let find = async |conn: &Conn| match &email {
        Some(email) => Ok(profiles::with_addresses(conn, slice::from_ref(email)).await?.pop()),
        None => profiles::first_owner(conn).await,
    };
    let found = db.run(Queue::None, find).await.map_err(Error::into_cause);
    let profile = found.context("cannot read the service's accounts")?.with_context(|| {
        let missing = match &email {
            Some(email) => format!("no account has the address {}", email.as_str()),
            None => "there is no owner yet".to_owned(),
        };
        format!("{missing}; `genie-access owner add` makes one")
    })?;
    let email =
        profile.email.context("the first owner has no address; name another with --email")?;
    Ok((profile.id, email))
}

/// Fails unless a service that uses this database is running, and accepts sign-in links.
async fn require_service(db: &Pool, location: &Location, user: Uuid) -> Result<()> {
    let Location { local_url, public_url, private_database, .. } = location;
    // With `DATABASE_URL`, the service may be on another machine, so its public URL is tried too.
    let remote = public_url.as_ref().filter(|_| private_database.is_none());
    let mut failures = Vec::new();
    for url in [local_url].into_iter().chain(remote) {
        match probe(db, url, user).await? {
            Some(failure) => failures.push(format!("{url} {failure}")),
            None => return Ok(()),
        }
    }
    let advice = match private_database {
        Some(_) => "",
        None => ". Start the service, or set GENIE_PUBLIC_URL or GENIE_BIND here as it has them",
    };
    bail!("a link wouldn't work: {}{advice}", failures.join(", and "))
}

/// Sends a decoy sign-in code to `url`, and returns what is wrong unless the database then shows that
/// the code was tried, which only our service can bring about. The decoy is stored for an address
/// that `user` doesn't have, so it signs nobody in, even if some other program answers at `url`.
async fn probe(db: &Pool, url: &str, user: Uuid) -> Result<Option<String>> {
    let nobody = parse::email(&format!("{}@example.invalid", Uuid::new_v4()))?;
    let decoy = store_code(db, user, &nobody).await?;
    let http =
        Client::builder().no_proxy().redirect(Policy::none()).timeout(PROBE_TIMEOUT).build()?;
    let call = json!({"action": "sign-in", "code": decoy.expose()});
    let answer = http.post(format!("{url}/genie-access")).json(&call).send().await;

    let discard = async |conn: &Conn| sessions::discard_code(conn, &decoy).await;
    if db.run(Queue::None, discard).await.map_err(Error::into_cause)? {
        return Ok(None);
    }
    let Ok(answer) = answer else { return Ok(Some("doesn't answer".to_owned())) };
    let status = answer.status();
    ensure!(
        !answer.text().await.is_ok_and(|text| text.contains("GENIE_EMAIL_SIGN_IN")),
        "the service at {url} has sign-in links turned off. Start it with GENIE_EMAIL_SIGN_IN=true, \
         or sign in with an API key, which `genie-access owner add` prints"
    );
    Ok(Some(match status {
        StatusCode::UNAUTHORIZED => "doesn't use this database".to_owned(),
        status => format!("answers {status}"),
    }))
}

async fn store_code(db: &Pool, user: Uuid, email: &Email) -> Result<Secret> {
    // A transaction must have a keyring, but a code is stored as a digest, so any key will do.
    let keyring = Keyring::new(&[0; 32], &[])?;
    let store = async |conn: &Conn| {
        let mut tx = Tx::new(conn, &keyring, None);
        conn.begin().await?;
        let code = sessions::new_code(&mut tx, user, email)?;
        tx.commit().await.and(Ok(code))
    };
    db.run(Queue::None, store).await.map_err(Error::into_cause)
}
