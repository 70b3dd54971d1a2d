//! Erases the personal data of a user or an email address. These statements must run after the
//! transaction has inserted its audit events, because they scrub those events too.

use super::prelude::*;
use super::visits;
use crate::rules::addresses::Erasure;

/// Erases a user's personal data. The emptied profile row stays, as other tables may refer to it.
pub fn profile(tx: &mut Tx, id: Uuid) -> Result<()> {
    // Visits are erased before audit events, because `visits::forget` waits for any running `spend`
    // call. An event that such a call records about this user is then scrubbed too.
    visits::forget(tx, &id.to_string())?;
    scrub_events(tx, events::user_id.eq(id))?;
    tx.write(delete(api_keys::table.filter(api_keys::user_id.eq(id))))?;
    super::sessions::end_all(tx, id)?;
    tx.write(delete(sign_in_codes::table.filter(sign_in_codes::user_id.eq(id))))?;
    tx.write(delete(former_addresses::table.filter(former_addresses::user_id.eq(id))))?;
    tx.write(delete(blocked_profiles::table.filter(blocked_profiles::user_id.eq(id))))?;
    tx.write(update(profiles::table.find(id)).set((
        profiles::email.eq(None::<Email>),
        profiles::external_id.eq(None::<String>),
        profiles::full_name.eq(None::<String>),
        profiles::avatar_url.eq(None::<String>),
        profiles::erased_at.eq(clock_timestamp().nullable()),
    )))
}

pub fn address(tx: &mut Tx, Erasure { email, until, left_at }: &Erasure) -> Result<()> {
    let or_ever = |time: Option<Timestamp>| {
        coalesce::<Nullable<Timestamptz>, _, _>(time, clock_timestamp().nullable())
    };
    tx.write(delete(email_codes::table.filter(email_codes::email.eq(email))))?;
    let was_theirs = admissions::created_at.nullable().le(or_ever(*left_at));
    // `email` is also cleared from the share link redemptions of users who had it earlier. These
    // would otherwise count as its current holder's once the `former_addresses` rows are deleted.
    let was_given_up = has_given_up(admissions::user_id, email, admissions::created_at);
    let proved = admissions::email.eq(email).and(was_theirs.or(was_given_up));
    tx.write(update(admissions::table.filter(proved)).set(admissions::email.eq(None::<Email>)))?;
    match until {
        None => {
            visits::forget(tx, email.as_str())?;
            scrub_events(tx, events::email.eq(email))?;
            tx.write(delete(former_addresses::table.filter(former_addresses::email.eq(email))))?;
        }
        Some(until) => {
            // This transaction's own audit events match too, as they may name the erased person.
            let is_theirs = events::created_at.le(until).or(events::created_at.ge(NOW));
            let has_no_user = events::user_id.is_null();
            scrub_events(tx, events::email.eq(email).and(is_theirs).and(has_no_user))?;
        }
    }

    let asked = requests::email.eq(email).and(requests::created_at.nullable().le(or_ever(*until)));
    tx.write(delete(requests::table.filter(asked)))?;
    // A block loses only its readable `email` and stays in force. Otherwise a blocked person could
    // lift the block by deleting their account.
    let blocked = blocks::table
        .filter(blocks::mailbox.eq(mailbox_of(email)).and(blocks::email.eq(email)))
        .filter(blocks::created_at.nullable().le(or_ever(*until)));
    tx.write(update(blocked).set(blocks::email.eq(None::<Email>)))?;
    // `recipient` and `about` get separate DELETEs, so that each can use its column's index.
    let earlier = deliveries::table.filter(deliveries::created_at.nullable().le(or_ever(*until)));
    tx.write(delete(earlier.filter(deliveries::recipient.eq(email))))?;
    tx.write(delete(earlier.filter(deliveries::about.eq(email))))?;
    leftover_grants(tx, email)
}

/// Removes `email` from the invitations to deleted Genies. Those rows may still await background
/// deletion, and revoking a person's access covers only Genies that exist.
pub fn leftover_grants(tx: &mut Tx, email: &Email) -> Result<()> {
    let genie = agents::table.filter(agents::id.eq(grants::agent_id)).select(agents::id);
    let left_over =
        grants::table.filter(grants::email.eq(email).and(genie.single_value().is_null()));
    tx.write(update(left_over).set((grants::email.eq(None::<Email>), grants::label.eq(""))))
}

/// Clears email addresses, user ids, requesters' messages and share link labels from audit events.
fn scrub_events(
    tx: &mut Tx,
    which: impl BoxableExpression<events::table, Pg, SqlType = Nullable<Bool>>,
) -> Result<()> {
    let data = without_personal_data(events::data);
    let scrubbed =
        (events::email.eq(None::<Email>), events::user_id.eq(None::<Uuid>), events::data.eq(data));
    let which: Box<dyn BoxableExpression<_, _, SqlType = _>> = Box::new(which);
    tx.write(update(events::table.filter(which)).set(scrubbed))
}
