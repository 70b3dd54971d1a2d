//! Finds or creates the Genie for the app behind our reverse proxy, and points share links there.

use anyhow::Context;
use futures_util::try_join;
use uuid::Uuid;

use super::coverage::Coverage;
use super::origin::Origin;
use super::upstream::Upstream;
use crate::db::{Conn, Queue};
use crate::domain::budget::Unit;
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::links::GUARD_PATH;
use crate::domain::secret::Secret;
use crate::records::{Genie, Grant, LinkState};
use crate::rules::changes::Changes;
use crate::rules::tokens;
use crate::services::Services;
use crate::store::genies::{self, Named};
use crate::store::guarded_apps::{self, GuardedApp};
use crate::store::{Tx, grants, profiles, rosters};

/// The options for starting our reverse proxy: the app to protect, and the proxy's public origin.
pub struct Wanted<'a> {
    pub upstream: &'a Upstream,
    pub origin: &'a Origin,
    pub coverage: &'a Coverage,
    /// The URL slug of an existing Genie. If `None`, one is created when the app is first proxied.
    pub url_name: Option<&'a str>,
    /// The name that the Genie gets if one is created.
    pub new_name: &'a str,
}

pub struct Prepared {
    pub genie: Genie,
    /// The share link that was created along with the Genie, unless it has expired or been deleted.
    pub link: Option<Secret>,
    /// A different Genie whose share links still point at this reverse proxy's address. That
    /// happens when the proxied app moves to a new port, and so gets a new Genie.
    pub displaced: Option<Genie>,
}

impl Wanted<'_> {
    /// Returns the `url` that a Genie must have for its share links to lead to our reverse proxy.
    pub fn page(&self) -> String {
        format!("{}{GUARD_PATH}", self.origin)
    }

    /// Identifies the wanted Genie: the named one, or else the one that was created for this app.
    fn genie_among(&self, known: &[GuardedApp]) -> Named<'_> {
        let made = known.iter().find(|app| app.grant_id.is_some()).map(|app| app.agent_id);
        Named { id: made.filter(|_| self.url_name.is_none()), url_name: self.url_name, token: None }
    }
}

/// Returns the usual name for a Genie that is created for the app at `upstream`.
pub fn usual_name(upstream: &Upstream) -> String {
    match upstream {
        Upstream { is_https: true, host, .. } => host.to_string(),
        Upstream { port, .. } => format!("App on port {port}"),
    }
}

/// Returns the Genie that `prepare` would use, or `None` if it would have to create one. It changes
/// nothing, and fails if `wanted` names a Genie that doesn't exist.
pub async fn find(services: &Services, wanted: &Wanted<'_>) -> Result<Option<Genie>> {
    let find = async |conn: &Conn| {
        let known = guarded_apps::at(conn, &wanted.upstream.identity()).await?;
        genies::find(conn, wanted.genie_among(&known)).await
    };
    match (services.db.run(Queue::None, find).await?, wanted.url_name) {
        (None, Some(url_name)) => Err(unknown(url_name)),
        (found, _) => Ok(found),
    }
}

fn unknown(url_name: &str) -> Error {
    Error::invalid(format!(
        "no Genie has the URL name {url_name}; a Genie's settings in the console show it, \
         and `genie-access serve` starts the console with no guard"
    ))
}

pub async fn prepare(services: &Services, wanted: &Wanted<'_>) -> Result<Prepared> {
    let work = async |tx: &mut Tx<'_>| {
        let (conn, upstream) = (tx.conn, wanted.upstream.identity());
        let known = guarded_apps::at(conn, &upstream).await?;
        let found = genies::lock(conn, wanted.genie_among(&known)).await?;

        let (genie, grant) = match (found, wanted.url_name) {
            (Some(genie), _) => {
                let app = known.into_iter().find(|app| app.agent_id == genie.id);
                let new = GuardedApp { agent_id: genie.id, upstream, url: None, grant_id: None };
                adopt(tx, wanted, genie, app.unwrap_or(new)).await?
            }
            (None, None) => make(tx, wanted).await?,
            (None, Some(url_name)) => return Err(unknown(url_name)),
        };
        let gaps = [Unit::Messages, Unit::Tokens].map(|unit| wanted.coverage.gap(unit));
        guarded_apps::note_start(tx, genie.id, &wanted.upstream.identity(), gaps)?;
        let displaced = displaced(conn, &wanted.page(), genie.id).await?;
        let links = genie.links(&services.links);
        let token = grant.and_then(|grant| tokens::token_of(&grant, &services.keyring));
        Ok(Prepared { link: token.map(|token| links.with(&token)), genie, displaced })
    };
    services.transaction(Queue::None, work).await
}

async fn displaced(conn: &Conn, page: &str, by: GenieId) -> Result<Option<Genie>> {
    let given = guarded_apps::genies_given(conn, Some(page)).await?;
    let id = given.into_iter().find(|id| *id != by);
    let genie = genies::find(conn, Named { id, ..Named::default() }).await?;
    Ok(genie.filter(|genie| genie.url.as_deref() == Some(page)))
}

async fn adopt(
    tx: &mut Tx<'_>,
    wanted: &Wanted<'_>,
    before: Genie,
    app: GuardedApp,
) -> Result<(Genie, Option<Grant>)> {
    let (link, given) = try_join!(
        grants::find(tx.conn, app.grant_id),
        guarded_apps::genies_given(tx.conn, before.url.as_deref())
    )?;
    let link = link.filter(|link| link.state != LinkState::Expired).map(|link| link.grant);
    let is_set_by_owner = before.url.is_some() && !given.contains(&before.id);
    if is_set_by_owner {
        return Ok((before, link));
    }
    let after = Genie { url: Some(wanted.page()), ..before.clone() };
    guarded_apps::save(tx, &GuardedApp { url: after.url.clone(), ..app })?;
    tx.store(Changes::of_genie(&before, &after))?;
    Ok((after, link))
}

async fn make(tx: &mut Tx<'_>, wanted: &Wanted<'_>) -> Result<(Genie, Option<Grant>)> {
    let port = wanted.upstream.port;
    let mut url_name = format!("app-{port}");
    let (owner, namesake, (now, grant_id)) = try_join!(
        profiles::first_owner(tx.conn),
        genies::find(tx.conn, Named { url_name: Some(&url_name), ..Named::default() }),
        rosters::allocate_grant(tx.conn),
    )?;
    let owner = owner.context("no profile can own a Genie; `genie-access owner add` makes one")?;
    if namesake.is_some() {
        url_name = format!("{url_name}-{}", Secret::generate().start(6));
    }

    let name = wanted.new_name.chars().take(200).collect();
    let id = GenieId(Uuid::new_v4());
    let genie = Genie { url: Some(wanted.page()), ..Genie::new(id, owner.id, name, url_name, now) };
    let grant = Grant::new(grant_id, genie.id, owner.id, now, tx.keyring)?;
    let grant = Grant { label: "First link".into(), ..grant };
    let (upstream, url) = (wanted.upstream.identity(), genie.url.clone());
    let app = GuardedApp { agent_id: genie.id, upstream, url, grant_id: Some(grant_id) };
    genies::add(tx, &genie)?;
    guarded_apps::save(tx, &app)?;
    let mut changes = Changes::default();
    changes.add_grant(grant.clone());
    tx.store(changes)?;
    Ok((genie, Some(grant)))
}
