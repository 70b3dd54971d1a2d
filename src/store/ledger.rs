//! Collects the usage, visits, reservations and reached limits that a batch of charges has to
//! store, and turns them into a few SQL statements.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};
use time::Date;

use super::holds::{self, Hold, HoldKey};
use super::prelude::*;
use super::tallies::Account;
use crate::db::Writes;
use crate::domain::budget::Unit;
use crate::rules::budgets::{Budget, LimitName, Limits};
use crate::rules::visitors::Visitor;

#[derive(Default)]
pub(super) struct Ledger {
    entries: Vec<Entry>,
    pub holds: Vec<(HoldKey, Hold)>,
    /// The holds that were settled, each with its final amount.
    pub settlements: Vec<(HoldKey, i64)>,
    /// The visits to record, by Genie and visitor key (such as a user id or an email address). The
    /// value is the visitor id to store under that key, if the Genie's app is being given one.
    visits: BTreeMap<(GenieId, String), Option<String>>,
    ids: BTreeMap<(GenieId, String), RecordedId>,
    reached: Vec<Reached>,
}

/// An amount to add to one day's counts. It is negative for a refund.
struct Entry {
    genie: GenieId,
    day: Date,
    /// The storage key (such as a user id) and the visitor id of the visitor whose own usage
    /// changes too. It is `None` for an anonymous visitor to a public Genie.
    visitor: Option<(String, String)>,
    unit: Unit,
    amount: i64,
    /// Whether the visitor has spent nothing before on this day, and so adds to the day's visitors.
    is_first: bool,
    /// Whether the Genie's daily limit was reached, so that its owner is to be mailed.
    ran_out: bool,
}

/// A visitor id to store, because the Genie's app is being given it, without recording a visit.
struct RecordedId {
    id: String,
    is_owner: bool,
}

/// A limit that was reached, as `limits_reached.sql` reads it.
#[derive(Serialize)]
struct Reached {
    genie: GenieId,
    keys: Vec<String>,
    name: String,
    period: String,
    ends_at: Option<Timestamp>,
    spent: i64,
    owes_mail: bool,
    user_id: Option<Uuid>,
    email: Option<Email>,
    data: Value,
}

impl Ledger {
    /// Queues `amount` to be added to the stored usage of the day, unit and visitor in `counted`.
    pub fn add(&mut self, genie: GenieId, counted: &Hold, amount: i64, is_first: bool) {
        if let Some((day, unit)) = counted.day.zip(counted.unit).filter(|_| amount != 0) {
            let visitor = counted.visitor_key.clone().zip(counted.visitor_id.clone());
            self.entries.push(Entry {
                genie,
                day,
                visitor,
                unit,
                amount,
                is_first,
                ran_out: false,
            });
        }
    }

    /// Queues a record that `visitor` was seen now. With `gives_id`, their visitor id is stored
    /// too, marked as an ordinary visitor's id and not as the id of the Genie's owner.
    pub fn note_visit(
        &mut self,
        genie: GenieId,
        account: &Account,
        visitor: &Visitor,
        gives_id: bool,
    ) {
        // No visit is stored under the email address of the visitor's own account, because every
        // query that reads visits by that address also reads those stored under the user id.
        let own_address = account.own_address.as_ref().map(Email::as_str);
        let mut id = gives_id.then(|| visitor.id.clone());
        for key in account.keys.iter().filter(|key| Some(key.as_str()) != own_address) {
            let noted = self.visits.entry((genie, key.clone())).or_default();
            *noted = id.take().or(noted.take());
        }
    }

    /// Queues `visitor`'s id to be stored, so that an app can ask about the visitor by that id. No
    /// visit is recorded.
    pub fn note_id(
        &mut self,
        genie: GenieId,
        account: &Account,
        visitor: &Visitor,
        is_owner: bool,
    ) {
        let recorded = RecordedId { id: visitor.id.clone(), is_owner };
        self.ids.extend(account.keys.first().map(|key| ((genie, key.clone()), recorded)));
    }

    /// Queues a record that `budget` is used up or has refused an amount. The record leads to an
    /// audit event and, for a limit that all visitors share, to a mail to the Genie's owner.
    pub fn reach(
        &mut self,
        genie: GenieId,
        account: &Account,
        visitor: Option<&Visitor>,
        &Budget { limit, amount, period, spent, resets_at, .. }: &Budget,
    ) {
        let Limits { unit, today: day, .. } = account.limits;
        let keys = if limit.is_shared() { vec![String::new()] } else { account.keys.clone() };
        let name = match limit {
            // A limit is logged as reached only once per name and period. The name includes the
            // allowance's size, so that using up a raised allowance is logged again.
            LimitName::Allowance => format!("allowance of {amount} {}", <&str>::from(unit)),
            _ => <&str>::from(limit).to_owned(),
        };
        let is_same = |earlier: &Reached| {
            (earlier.genie, &earlier.name, &earlier.period) == (genie, &name, &period.name(day))
                && earlier.keys.iter().any(|key| keys.contains(key))
        };
        if self.reached.iter().any(is_same) {
            return;
        }
        if limit == LimitName::DailyLimit {
            let (visitor, amount, is_first, ran_out) = (None, 0, false, true);
            self.entries.push(Entry { genie, day, visitor, unit, amount, is_first, ran_out });
        }
        let visitor = visitor.filter(|_| !limit.is_shared());
        let user_id = visitor.and_then(|visitor| visitor.person.profile);
        let email = visitor.and_then(|it| it.person.email.clone().or(account.own_address.clone()));
        let after = json!({
            "limit": limit, "amount": amount, "period": period, "unit": unit, "resets_at": resets_at,
            "visitor": visitor.map(|visitor| &visitor.id), "user_id": user_id, "email": email,
        });
        self.reached.push(Reached {
            genie,
            keys,
            name,
            period: period.name(day),
            ends_at: resets_at,
            spent,
            owes_mail: limit == LimitName::MonthlyLimit,
            user_id,
            email,
            data: json!({ "before": null, "after": after }),
        });
    }

    pub fn store(&self, writes: &mut Writes) -> Result<()> {
        let Self { entries, holds, settlements, visits, ids, reached } = self;
        if !entries.is_empty() || !visits.is_empty() {
            let amounts = |unit| column(entries, |it| if it.unit == unit { it.amount } else { 0 });
            let store = Sql::new(include_str!("sql/spend_store.sql"))
                .bind(column(entries, |entry| entry.genie))
                .bind(column(entries, |entry| entry.day))
                .bind(column(entries, |entry| entry.visitor.as_ref().map(|(key, _)| key)))
                .bind(column(entries, |entry| entry.visitor.as_ref().map(|(_, id)| id)))
                .bind(amounts(Unit::Messages))
                .bind(amounts(Unit::Tokens))
                .bind(column(entries, |entry| entry.is_first))
                .bind(column(entries, |entry| entry.ran_out))
                .bind(visits.keys().map(|&(genie, _)| genie).collect::<Vec<_>>())
                .bind(visits.keys().map(|(_, key)| key).collect::<Vec<_>>())
                .bind(visits.values().collect::<Vec<_>>());
            writes.push(store)?;
        }
        for ((genie, key), RecordedId { id, is_owner }) in ids {
            use last_visits::{agent_id, is_owners_id, visitor_id, visitor_key};
            let recorded = (visitor_id.eq(id), is_owners_id.eq(is_owner));
            let row = (agent_id.eq(genie), visitor_key.eq(key), recorded);
            let insert = insert_into(last_visits::table).values(row);
            writes.push(insert.on_conflict((agent_id, visitor_key)).do_update().set(recorded))?;
        }
        if !holds.is_empty() {
            writes.push(holds::saving(holds)?)?;
        }
        if !settlements.is_empty() {
            writes.push(holds::settling(settlements))?;
        }
        if !reached.is_empty() {
            let reached = serde_json::to_string(reached)?;
            writes.push(Sql::new(include_str!("sql/limits_reached.sql")).bind(reached))?;
        }
        Ok(())
    }
}
