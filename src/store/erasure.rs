//! Forgetting a profile or an address. It comes after the write's events, as it changes those too.

use diesel::query_builder::QueryFragment;
use diesel::sql_types::{BigInt, Timestamptz};

use super::admissions::KEEPS_ITS_ADDRESS;
use super::clock::clock_timestamp;
use super::leftovers::is_in_force;
use super::prelude::*;
use crate::rules::addresses::Erasure;

/// The bare row stays, as `granted_by` may point to it.
pub fn profile(tx: &mut Tx, id: Uuid) -> Result<()> {
    scrub_events(tx, events::user_id.eq(id))?;
    forget_visits(tx, &id.to_string())?;
    tx.write(delete(api_keys::table.filter(api_keys::user_id.eq(id))))?;
    tx.write(delete(sessions::table.filter(sessions::user_id.eq(id))))?;
    tx.write(delete(sign_in_codes::table.filter(sign_in_codes::user_id.eq(id))))?;
    tx.write(delete(former_addresses::table.filter(former_addresses::user_id.eq(id))))?;
    tx.write(update(profiles::table.find(id)).set((
        profiles::email.eq(None::<Email>),
        profiles::external_id.eq(None::<String>),
        profiles::full_name.eq(None::<String>),
        profiles::avatar_url.eq(None::<String>),
        profiles::erased_at.eq(clock_timestamp().nullable()),
    )))
}

pub fn address(tx: &mut Tx, Erasure { email, until, left_at }: &Erasure) -> Result<()> {
    end_admissions(tx, email, *left_at)?;
    let until_then = || {
        diesel::dsl::sql::<Timestamptz>("coalesce(")
            .bind::<sql_types::Nullable<Timestamptz>, _>(*until)
            .sql(", 'infinity')")
    };
    match until {
        None => {
            scrub_events(tx, events::email.eq(email))?;
            forget_visits(tx, email.as_str())?;
            tx.write(delete(former_addresses::table.filter(former_addresses::email.eq(email))))?;
        }
        Some(until) => {
            // Ending their admissions has just written events with the address.
            let is_from_this_write = events::created_at.ge(diesel::dsl::now);
            let earlier =
                events::created_at.le(until).or(is_from_this_write).and(events::user_id.is_null());
            scrub_events(tx, events::email.eq(email).and(earlier))?;
        }
    }

    let asked = || {
        requests::table.filter(requests::email.eq(email).and(requests::created_at.le(until_then())))
    };
    tx.writes.allow_for(asked().count())?;
    tx.write(delete(asked()))?;
    // One statement for each column, as each has an index of its own.
    let earlier = || deliveries::table.filter(deliveries::created_at.le(until_then()));
    tx.writes.allow_for(earlier().filter(deliveries::recipient.eq(email)).count())?;
    tx.write(delete(earlier().filter(deliveries::recipient.eq(email))))?;
    tx.write(delete(earlier().filter(deliveries::about.eq(email))))?;

    // The rules see only Genies that exist, and a deleted one's grants may not be swept yet.
    let genie = agents::table.filter(agents::id.eq(grants::agent_id)).select(agents::id);
    let left_over =
        grants::table.filter(grants::email.eq(email).and(genie.single_value().is_null()));
    tx.write(update(left_over).set((grants::email.eq(None::<Email>), grants::label.eq(""))))
}

/// Ends those for which the address was proved. Deleting its codes first waits for any `redeem` that
/// is using one, whose admission is then found too.
fn end_admissions(tx: &mut Tx, email: &Email, left_at: Option<Timestamp>) -> Result<()> {
    tx.write(delete(email_codes::table.filter(email_codes::email.eq(email))))?;
    let until = || {
        let left_at = left_at.into_sql::<sql_types::Nullable<Timestamptz>>();
        left_at.is_null().or(admissions::created_at.nullable().le(left_at))
    };
    let theirs = || admissions::table.filter(admissions::email.eq(email).and(until()));
    let genie = agents::table.filter(agents::id.eq(admissions::agent_id)).select(agents::id);
    let in_force = || {
        let keeps_its_address = diesel::dsl::sql::<sql_types::Bool>(KEEPS_ITS_ADDRESS);
        theirs()
            .filter(is_in_force().and(genie.single_value().is_not_null()))
            .filter(keeps_its_address)
    };
    super::admissions::end_chosen(tx, || Box::new(in_force().select(admissions::id)))?;
    tx.write(update(theirs()).set(admissions::email.eq(None::<Email>)))
}

/// Each Genie's totals stay.
fn forget_visits(tx: &mut Tx, key: &str) -> Result<()> {
    let days = || daily_visitors::table.filter(daily_visitors::visitor_key.eq(key));
    tx.writes.allow_for(days().count())?;
    super::tallies::lock_of_visitor(tx, key)?;
    tx.write(delete(days()))?;
    tx.write(delete(last_visits::table.filter(last_visits::visitor_key.eq(key))))
}

/// The events stay, without the address, and without a message or label that might repeat it.
fn scrub_events(tx: &mut Tx, which: impl QueryFragment<Pg>) -> Result<()> {
    let count = compose("SELECT count(*) FROM events WHERE {}", [Box::new(&which)]);
    tx.writes.allow_for(count.returning::<BigInt>())?;
    tx.write(compose(
        "UPDATE events SET email = NULL, user_id = NULL,
             data = events.data #- '{before,email}' #- '{before,message}' #- '{before,label}'
                                #- '{after,email}' #- '{after,message}' #- '{after,label}'
                                #- '{admission,email}'
         WHERE {}",
        [Box::new(&which)],
    ))
}
