//! The job that queues mail which no API call triggers: warnings that a person's access expires
//! soon, and notices to an owner that their Genie has reached its daily or monthly limit.

use futures_util::try_join;

use crate::db::{Conn, Queue};
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::mail_templates::{self, MailKind};
use crate::rules::changes::Mail;
use crate::rules::quota::WARNINGS;
use crate::services::Services;
use crate::store::genies::{self, Named};
use crate::store::{Tx, notices, profiles, quotas};

pub async fn queue_due(services: &Services) -> Result<()> {
    let find = async |conn: &Conn| {
        try_join!(notices::genies_that_ran_out(conn), notices::genies_with_warnings_due(conn))
    };
    let (ran_out, mut warning) = services.db.run(Queue::of("notices"), find).await?;
    for genie in ran_out {
        queue(services, async |tx| limit_notices(services, tx, genie).await).await?;
    }
    // Expiry warnings are queued one batch per Genie in turn, so a large Genie can't delay others.
    while !warning.is_empty() {
        for genie in std::mem::take(&mut warning) {
            if queue(services, async |tx| warnings(services, tx, genie).await).await? {
                warning.push(genie);
            }
        }
    }
    Ok(())
}

/// Runs `work` in a transaction, queues the mail it returns, and says whether there was any. If the
/// transaction hits a database lock or a limit on mail volume, it is rolled back, and the job's
/// next run tries again.
async fn queue(
    services: &Services,
    work: impl AsyncFn(&mut Tx<'_>) -> Result<Vec<Mail>>,
) -> Result<bool> {
    let store = async |tx: &mut Tx<'_>| {
        let mail = work(tx).await?;
        let is_any = !mail.is_empty();
        tx.store(mail.into()).and(Ok(is_any))
    };
    match services.try_transaction(Queue::of("notices"), store).await {
        Ok(Some(true)) => {
            services.polling.note_work();
            Ok(true)
        }
        Ok(_) | Err(Error::Refused(_)) => Ok(false),
        Err(error) => Err(error),
    }
}

async fn warnings(services: &Services, tx: &mut Tx<'_>, id: GenieId) -> Result<Vec<Mail>> {
    let genie = genies::lock(tx.conn, Named::by_id(id)).await?.ok_or_else(Error::no_genie)?;
    let due = notices::take_warnings(tx, &genie).await?;
    if let Some(wait) = quotas::spend(tx.conn, WARNINGS, genie.owner_id, due.len()).await? {
        return Err(Error::rate_limited("The owner's cap on warnings has been reached.", wait));
    }
    let form = services.links.request_form(&genie.url_name, genie.url.as_deref());
    let warning = |(to, until)| {
        let draft = mail_templates::expiry_warning(&genie.name, until, form.clone());
        Mail::of(id, MailKind::ExpiryWarning, to, draft)
    };
    Ok(due.into_iter().map(warning).collect())
}

async fn limit_notices(services: &Services, tx: &mut Tx<'_>, id: GenieId) -> Result<Vec<Mail>> {
    let (genie, periods) = try_join!(
        genies::find(tx.conn, Named::by_id(id)),
        notices::take_periods_run_out(tx.conn, id)
    )?;
    let genie = genie.ok_or_else(Error::no_genie)?;
    let owner = profiles::find(tx.conn, genie.owner_id).await?.and_then(|owner| owner.email);
    let mail = periods.into_iter().filter_map(|(period, name, spent)| {
        let settings = services.links.tab_of(id, "settings");
        let draft = mail_templates::limit_notice(&genie, period, name, spent, settings);
        Some(Mail::of(id, MailKind::LimitNotice, owner.clone()?, draft))
    });
    Ok(mail.collect())
}
