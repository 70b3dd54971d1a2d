//! Queues the mail that no call asks for: access that ends soon, and a daily total that has run out.
//! Every instance runs one.

use std::time::Duration;

use futures_util::try_join;
use tokio::time::Instant;
use tracing::warn;

use crate::db::{Conn, Line};
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::letters::{self, Kind};
use crate::rules::changes::Mail;
use crate::rules::quota::WARNINGS;
use crate::services::Services;
use crate::store::genies::{self, Named};
use crate::store::{Tx, clock, notices, profiles, quotas};

const POLL: Duration = Duration::from_secs(1);
/// Looking costs a little for each Genie that warns, so it pauses this many times as long as it took.
const PAUSE_FACTOR: u32 = 20;
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

pub async fn run(services: &Services) {
    loop {
        let started = Instant::now();
        if let Err(error) = queue_due(services).await {
            warn!(cause = format!("{:#}", error.into_cause()), "can't queue notices");
        }
        services
            .pace
            .next_poll((started.elapsed() * PAUSE_FACTOR).clamp(POLL, LONGEST_PAUSE))
            .await;
    }
}

async fn queue_due(services: &Services) -> Result<()> {
    let find = async |conn: &Conn| {
        try_join!(notices::genies_that_ran_out(conn), notices::genies_with_warnings_due(conn))
    };
    let (ran_out, mut warning) = services.db.run(line(), find).await?;
    for genie in ran_out {
        queue(services, async |tx| limit_notices(services, tx, genie).await).await?;
    }
    // The Genies take turns, a batch at a time.
    while !warning.is_empty() {
        for genie in std::mem::take(&mut warning) {
            if queue(services, async |tx| warnings(services, tx, genie).await).await? {
                warning.push(genie);
            }
        }
    }
    Ok(())
}

/// Says whether `work` gave mail. If it gives `None`, or meets a lock, it is undone and left for later.
async fn queue(
    services: &Services,
    work: impl AsyncFn(&mut Tx<'_>) -> Result<Option<Vec<Mail>>>,
) -> Result<bool> {
    let attempt = async |conn: &Conn| {
        let mut tx = Tx::new(conn, &services.keyring, None);
        let mail = match try_join!(conn.begin(), work(&mut tx)) {
            Ok(((), Some(mail))) => mail,
            Ok(((), None)) | Err(Error::Locked(_)) => return Ok(false),
            Err(error) => return Err(error),
        };
        let is_any = !mail.is_empty();
        tx.store(mail.into())?;
        tx.commit().await?;
        services.pace.note_work();
        Ok(is_any)
    };
    services.db.run(line(), attempt).await
}

async fn warnings(services: &Services, tx: &mut Tx<'_>, id: GenieId) -> Result<Option<Vec<Mail>>> {
    let Some(genie) = genies::lock(tx.conn, Named::by_id(id)).await? else { return Ok(None) };
    let (due, balance, now) = try_join!(
        notices::take_warnings(tx.conn, id),
        quotas::lock(tx.conn, WARNINGS, genie.owner_id),
        clock::now(tx.conn),
    )?;
    if !due.is_empty() && balance.spend(tx, due.len(), now)?.is_some() {
        return Ok(None);
    }
    let form = services.links.request_form(&genie.url_name, genie.url.as_deref());
    let mail = due.into_iter().map(|(to, until)| {
        Mail::of(
            id,
            Kind::ExpiryWarning,
            to,
            letters::expiry_warning(&genie.name, until, form.clone()),
        )
    });
    Ok(Some(mail.collect()))
}

async fn limit_notices(
    services: &Services,
    tx: &mut Tx<'_>,
    id: GenieId,
) -> Result<Option<Vec<Mail>>> {
    let (genie, days) = try_join!(
        genies::find(tx.conn, Named::by_id(id)),
        notices::take_days_run_out(tx.conn, id)
    )?;
    let Some(genie) = genie else { return Ok(None) };
    let owner = profiles::find(tx.conn, genie.owner_id).await?.and_then(|owner| owner.email);
    let mail = days.into_iter().filter_map(|(day, spent)| {
        let settings = services.links.tab_of(id, "settings");
        let letter = letters::limit_notice(&genie.name, day, spent, settings);
        Some(Mail::of(id, Kind::LimitNotice, owner.clone()?, letter))
    });
    Ok(Some(mail.collect()))
}

fn line() -> Line {
    Line::of("notices")
}
