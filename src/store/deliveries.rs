//! Lists and retries the mails and webhook calls that are sent for a Genie or to a subscriber.

use deliveries_in_force as in_force;

use super::prelude::*;
use super::webhooks::{Scope, enabled, page_in_scope};
use crate::domain::caller::Caller;
use crate::domain::paging::{More, Paging};
use crate::mail_templates::MailKind;

fn in_scope(scope: &Scope) -> in_force::BoxedQuery<'_, Pg> {
    let all = in_force::table.into_boxed();
    match scope {
        Scope::Genie(id) => all.filter(in_force::agent_id.eq(id)),
        Scope::Subscriber(whose) => all.filter(in_force::subscriber.eq(whose.as_str())),
    }
}

pub async fn list(
    conn: &Conn,
    caller: &Caller,
    scope: &Scope,
    paging: Paging,
    state: Option<&str>,
    only_failing: bool,
) -> Result<(Vec<Delivery>, More)> {
    let mut rows = in_scope(scope);
    if let Some(state) = state {
        rows = rows.filter(in_force::state.eq(state));
    }
    if only_failing {
        rows = rows.filter(is_failing(in_force::state, in_force::last_error));
    }
    page_in_scope!(conn, caller, scope, paging, rows, in_force::id => Delivery::as_select())
}

pub(super) async fn last_inserted(conn: &Conn) -> Result<Delivery> {
    let newest =
        in_force::table.filter(IsAmong(in_force::id, select(currval("deliveries_id_seq"))));
    conn.one(newest.select(Delivery::as_select())).await
}

/// The column values that make a mail or webhook call due. One that had failed for good gets all of
/// its attempts again, and one that is due already keeps its place in the queue.
macro_rules! due_now {
    () => {{
        let attempts = case_when(deliveries::state.ne("failed"), deliveries::attempts).otherwise(0);
        let due_at = least::<Timestamptz, _, _>(deliveries::next_attempt_at, NOW);
        (
            deliveries::state.eq("pending"),
            deliveries::finished_at.eq(None::<Timestamp>),
            deliveries::next_attempt_at.eq(due_at),
            deliveries::attempts.eq(attempts),
        )
    }};
}

/// Whether sending a mail or webhook call is still of use. A mail's link may have expired.
macro_rules! is_retriable {
    () => {{
        use deliveries::{agent_id, kind, recipient, state};
        state.ne("delivered").and(not(holds_expired_link(kind, agent_id, recipient)))
    }};
}

/// Sends the undelivered notices about an owner's Genies to the owner's new address, and deletes the
/// undelivered sign-in links to the old one, which no longer work.
pub fn readdress_to_owner(tx: &mut Tx, old: &Email, new: &Email) -> Result<()> {
    use deliveries::{kind, recipient, state};
    let undelivered = deliveries::table.filter(recipient.eq(old)).filter(state.ne("delivered"));
    let notices = [MailKind::RequestNotice, MailKind::LimitNotice].map(MailKind::name);
    tx.write(update(undelivered.filter(kind.eq_any(notices))).set(recipient.eq(new)))?;
    tx.write(delete(undelivered.filter(kind.eq(MailKind::SignIn.name()))))
}

pub enum Retried {
    Queued(Delivery),
    AlreadyDelivered,
    LinkExpired,
}

/// Schedules an undelivered mail or webhook call for now, and re-enables its webhook. A background
/// sender's claim on the row is left alone, so that what is being sent right now isn't sent twice.
pub async fn retry(conn: &Conn, id: RowId) -> Result<Retried> {
    let undelivered = deliveries::table.find(id.0).filter(deliveries::state.ne("delivered"));
    let webhook =
        webhooks::table.filter(IsAmong(webhooks::id, undelivered.select(deliveries::webhook_id)));
    let stored = (Delivery::as_select(), in_force::state);
    let (_, retried, delivery) = try_join!(
        conn.execute(update(webhook).set(enabled())),
        conn.execute(update(deliveries::table.find(id.0).filter(is_retriable!())).set(due_now!())),
        conn.optional::<(Delivery, String)>(in_force::table.find(id.0).select(stored)),
    )?;
    Ok(match delivery {
        Some((delivery, _)) if retried > 0 => Retried::Queued(delivery),
        Some((_, state)) if state != "delivered" => Retried::LinkExpired,
        _ => Retried::AlreadyDelivered,
    })
}

/// Schedules a scope's failed mails and webhook calls for now, re-enables their webhooks, and counts
/// them. `with_pending` includes those that are waiting to be retried after a failed attempt.
/// A mail whose personal link has expired is skipped.
pub async fn retry_failed(conn: &Conn, scope: &Scope, with_pending: bool) -> Result<usize> {
    let failed = || {
        let rows = in_scope(scope);
        match with_pending {
            true => rows.filter(is_failing(in_force::state, in_force::last_error)),
            false => rows.filter(in_force::state.eq("failed")),
        }
    };
    let webhooks =
        webhooks::table.filter(IsAmong(webhooks::id, failed().select(in_force::webhook_id)));
    // The state is tested again, as a background sender may deliver a pending row meanwhile.
    let retried = deliveries::table
        .filter(IsAmong(deliveries::id, failed().select(in_force::id)))
        .filter(is_retriable!());
    let retry = update(retried).set(due_now!());
    Ok(try_join!(conn.execute(update(webhooks).set(enabled())), conn.execute(retry))?.1)
}
