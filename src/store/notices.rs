//! Finds the mails due about expiring access and usage limits, so that each is sent once.

use diesel::prelude::CombineDsl;

use super::prelude::*;
use super::tallies;
use crate::domain::budget::Period;

/// A transaction warns at most this many users of expiring access, and as many email invitees.
const BATCH: i64 = 100;

pub async fn genies_with_warnings_due(conn: &Conn) -> Result<Vec<GenieId>> {
    conn.rows(Sql::new(include_str!("sql/warnings_due.sql"))).await
}

/// Picks some people whose access to `genie` (already locked) expires soon, marks them as warned,
/// and returns their emails and expiry times. It omits a user who already got this warning as an
/// invitee, before their invitation was tied to their account.
pub async fn take_warnings(tx: &mut Tx<'_>, genie: &Genie) -> Result<Vec<(Email, Timestamp)>> {
    use {agent_users as users, invitations as invited};

    let days = if genie.is_public { 0 } else { genie.warn_days };
    let own_links =
        grants::agent_id.eq(genie.id).and(grants::user_id.eq(users::user_id.nullable()));
    let warned_link = grants::table.filter(own_links.and(grants::warned)).select(grants::id);
    let is_mailed = users::user_id.ne(genie.owner_id).and(warned_link.single_value().is_null());
    let unwarned = users::agent_id.eq(genie.id).and(not(users::warned));
    let address = address_of(users::user_id.nullable());
    let users_due = users::table
        .filter(unwarned.and(ends_within(users::expires_at, days)))
        .order(users::expires_at)
        .select((users::user_id, is_mailed, address, users::expires_at));
    let unwarned = invited::agent_id.eq(genie.id).and(not(invited::warned));
    let invited_due = invited::table
        .filter(unwarned.and(ends_within(invited::expires_at, days)))
        .order(invited::expires_at)
        .select((invited::id, invited::email, invited::expires_at));
    let (users_due, invited_due) = try_join!(
        tx.conn.rows::<(Uuid, bool, Option<Email>, Option<Timestamp>), _>(users_due.limit(BATCH)),
        tx.conn.rows::<(i64, Email, Option<Timestamp>), _>(invited_due.limit(BATCH)),
    )?;

    for (user, ..) in &users_due {
        tx.write(update(users::table.find((genie.id, user))).set(users::warned.eq(true)))?;
    }
    let links = grants::table.filter(grants::id.eq_any(column(&invited_due, |link| link.0)));
    tx.write(update(links).set(grants::warned.eq(true)))?;
    let users = users_due
        .into_iter()
        .filter_map(|(_, is_mailed, email, end)| email.filter(|_| is_mailed).zip(end));
    let invited = invited_due.into_iter().filter_map(|(_, email, end)| Some((email, end?)));
    Ok(invited.chain(users).collect())
}

#[diesel::dsl::auto_type(no_type_alias)]
fn untold() -> _ {
    daily_totals::table.filter(daily_totals::ran_out.and(not(daily_totals::owner_told)))
}

pub async fn genies_that_ran_out(conn: &Conn) -> Result<Vec<GenieId>> {
    let this_month = limits_reached::table.filter(limits_reached::owes_mail);
    let genies = untold().select(daily_totals::agent_id);
    conn.rows(genies.union(this_month.select(limits_reached::agent_id))).await
}

/// Returns each day and month in which a Genie reached its usage limit, with the amount used,
/// unless the Genie's owner was already told, and marks each as told. Days are marked in
/// `daily_totals`, because a server that still runs an older release looks for the mark there.
pub async fn take_periods_run_out(
    conn: &Conn,
    genie: GenieId,
) -> Result<Vec<(Period, String, i64)>> {
    use limits_reached as reached;

    let unit = agents::table.find(genie).select(agents::unit).into_boxed().single_value();
    let days = update(untold().filter(daily_totals::agent_id.eq(genie)))
        .set(daily_totals::owner_told.eq(true))
        .returning((daily_totals::day, in_unit(unit, daily_totals::spent, daily_totals::tokens)));
    let months = update(reached::table.filter(reached::owes_mail.and(reached::agent_id.eq(genie))))
        .set(reached::owes_mail.eq(false))
        .returning((reached::period, reached::spent));
    let ((), days, months) = try_join!(
        tallies::lock(conn, genie),
        conn.rows::<(time::Date, i64), _>(days),
        conn.rows(months)
    )?;
    let days = days.into_iter().map(|(day, spent)| (Period::Day, day.to_string(), spent));
    Ok(days.chain(months.into_iter().map(|(month, spent)| (Period::Month, month, spent))).collect())
}
