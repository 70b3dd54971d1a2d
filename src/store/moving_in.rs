//! The queries of the `import` API action, which adds rows that another service exported to a Genie.

use std::slice;

use futures_util::future::try_join_all;

use super::prelude::*;
use super::rosters::{self, People};
use crate::db::deadline;
use crate::domain::error::Error;
use crate::rules::changes::Changes;
use crate::rules::moving_in::{Destination, Export, ExportFacts, Plan};
use crate::rules::roster::Roster;

/// The locked Genie that rows are imported to.
pub struct LockedDestination {
    pub to: Destination,
    warn_days: i32,
}

/// Locks the people that `export` names and then `genie`, and finds what is known about each row.
pub async fn lock(
    conn: &Conn,
    genie: GenieId,
    export: Export<'_>,
) -> Result<(LockedDestination, ExportFacts)> {
    let Export { users, grants, requests } = export;
    deadline::allow_for_writes(users.len() + grants.len() + requests.len());
    let of_users = users.iter().filter_map(|user| Some((user.email()?, Some(user.user_id.uuid))));
    let of_grants = grants.iter().filter_map(|grant| Some((grant.email.as_ref()?, None)));
    // Requests' addresses are locked so that two imports can't both find a request's id free.
    let of_requests = requests.iter().map(|request| (&request.email, None));
    let (addresses, their_users): (Vec<_>, Vec<_>) =
        of_users.chain(of_grants).chain(of_requests).unzip();
    let (ids, emails) =
        (column(users, |user| user.user_id.uuid), column(users, |user| user.email()));

    let addresses =
        Sql::new(include_str!("sql/import_lock_addresses.sql")).bind(addresses).bind(their_users);
    let genies = Sql::new(include_str!("sql/import_lock_genies.sql")).bind(genie).bind(&emails);
    let about_users = Sql::new(include_str!("sql/import_facts_of_users.sql"))
        .bind(genie)
        .bind(column(users, |user| user.digest()))
        .bind(&ids)
        .bind(&emails);
    let about_grants = Sql::new(include_str!("sql/import_facts_of_grants.sql"))
        .bind(genie)
        .bind(column(grants, |grant| grant.digest()))
        .bind(column(grants, |grant| grant.token_digest()))
        .bind(column(grants, |grant| grant.email.as_ref()))
        .bind(column(grants, |grant| grant.id.map(|id| id.0)))
        .bind(column(grants, |grant| grant.created_at))
        .bind(column(grants, |grant| grant.expires_at));
    let about_requests = Sql::new(include_str!("sql/import_facts_of_requests.sql"))
        .bind(genie)
        .bind(column(requests, |request| request.digest()))
        .bind(column(requests, |request| request.uuid()))
        .bind(column(requests, |request| &request.email));
    let external_ids = grants.iter().filter_map(|grant| Some(grant.external_id.as_ref()?.as_str()));
    let taken = Sql::new(include_str!("sql/import_taken_external_ids.sql"))
        .bind(genie)
        .bind(external_ids.collect::<Vec<_>>());
    let marks = Sql::new(include_str!("sql/import_marks.sql")).bind(genie).bind(export.marks());
    let (_, _, genies, users, grants, requests, taken_external_ids, marks) = try_join!(
        conn.execute(select(lock_people(&ids, Vec::<Option<Email>>::new()))),
        conn.execute(addresses),
        conn.rows::<LockedGenie, _>(genies),
        conn.rows(about_users),
        conn.rows(about_grants),
        conn.rows(about_requests),
        conn.rows(taken),
        conn.rows(marks),
    )?;
    let LockedGenie { owner, warn_days, now, .. } =
        genies.into_iter().find(|locked| locked.id == genie).ok_or_else(Error::no_genie)?;
    let destination = LockedDestination { to: Destination { genie, owner, now }, warn_days };
    Ok((destination, ExportFacts { users, grants, requests, taken_external_ids, marks }))
}

#[macro_rules_derive(SqlRow!)]
#[derive(Queryable)]
struct LockedGenie {
    id: GenieId,
    owner: Uuid,
    warn_days: i32,
    now: Timestamp,
}

/// Makes `plan`'s new profiles. Then loads the roster of `genie`, and those of the other Genies that
/// have invited one of those profiles.
pub async fn make_profiles_and_load<'a>(
    tx: &Tx<'a>,
    genie: GenieId,
    plan: &Plan<'_>,
) -> Result<(Roster<'a>, Vec<Roster<'a>>)> {
    let make = Sql::new(include_str!("sql/import_profiles.sql"))
        .bind(serde_json::to_string(&plan.profiles)?);
    let profiles = column(&plan.users, |user| user.user_id);
    let emails: Vec<_> = plan.grants.iter().filter_map(|(_, grant)| grant.email.clone()).collect();
    let new_grants = plan.grants.len();
    let people = People { profiles: &profiles, emails: &emails, new_grants, ..People::default() };
    let others =
        plan.invited.iter().filter(|(other, _)| **other != genie).map(|(other, profiles)| {
            rosters::load(tx, slice::from_ref(other), People { profiles, ..People::default() })
        });
    let (_, roster, others) = try_join!(
        tx.conn.execute(make),
        rosters::load_one(tx, genie, people),
        try_join_all(others)
    )?;
    Ok((roster, others.into_iter().flatten().collect()))
}

/// Queues the SQL that stores an import: `own` has the changes to its Genie, and `others` those to
/// other Genies. The audit events go last, because readers of events wait from then until the commit.
pub fn store(
    tx: &mut Tx,
    LockedDestination { to, warn_days }: &LockedDestination,
    plan: &Plan,
    (mut own, others): (Changes, Changes),
) -> Result<()> {
    let tokens: Vec<_> = plan.grants.iter().filter_map(|(_, grant)| grant.token_digest()).collect();
    tx.write(Sql::new(include_str!("sql/import_free_tokens.sql")).bind(tokens))?;

    let answered = own.requests.iter().filter(|request| request.solution.is_some());
    let finish = Sql::new(include_str!("sql/import_finish.sql"))
        .bind(to.genie)
        .bind(&plan.digests)
        .bind(column(&own.agent_users, |user| user.user_id))
        .bind(column(&own.grants, |grant| grant.id))
        .bind(*warn_days)
        .bind(answered.map(|request| request.id).collect::<Vec<_>>())
        .bind(own.requests.iter().any(|request| request.solution.is_none()));
    own.extend(others);
    let events = Changes { events: std::mem::take(&mut own.events), ..Changes::default() };
    tx.store(own)?;
    tx.write(finish)?;
    tx.store(events)
}
