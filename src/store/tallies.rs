//! Loads what a Genie and its visitors have spent, together with the limits that apply to them.
//!
//! Usage is stored only by day. A month's or an all-time total is summed from the days when a limit
//! needs it, so having such a limit adds no write to a `spend`.

use std::collections::HashMap;

use time::Date;

use super::prelude::*;
use crate::db::batch::answer_at;
use crate::domain::budget::{Allowance, Unit};
use crate::rules::budgets::{self, Budget, Counts, Judgement, Limits};
use crate::rules::visitors::Person;

/// What is stored about one visitor's spending on one Genie.
pub struct Account {
    pub limits: Limits,
    /// Whether the visitor may still use the Genie. This may be false for the Genie's owner, who
    /// needs no link or invitation to use it.
    pub has_access: bool,
    /// The email address on the visitor's user profile, if they have a profile with an address.
    pub own_address: Option<Email>,
    /// The keys (such as a user id or email address) under which the visitor's spending is stored.
    /// New amounts are stored under the first key. The list is empty if no visitor was identified,
    /// or if the visitor no longer exists.
    pub keys: Vec<String>,
    allowances: Vec<Option<Allowance>>,
    genie_spent: Counts,
    spent_by_key: Vec<KeyCounts>,
}

#[derive(Clone, Copy)]
struct KeyCounts {
    counts: Counts,
    has_spent_today: bool,
}

/// One Genie's counts in memory. The API calls of a batch share them, so that each call sees what
/// the calls before it have spent.
#[derive(Default)]
pub struct Tally {
    genie_spent: Option<Counts>,
    spent_by_key: HashMap<String, KeyCounts>,
}

impl Tally {
    /// Copies in the usage counts that were loaded for `account`. Counts that are already in memory
    /// are kept, because they include what earlier API calls of the batch have spent.
    pub fn include(&mut self, account: &Account) {
        self.genie_spent.get_or_insert(account.genie_spent);
        for (key, counts) in account.keys.iter().zip(&account.spent_by_key) {
            self.spent_by_key.entry(key.clone()).or_insert(*counts);
        }
    }

    /// Returns the visitor's own budget, if any, and then the budgets that all visitors share.
    /// Usage under all of the visitor's keys (such as their email address and user id) is summed,
    /// so that signing up doesn't reset their count.
    pub fn budgets(&self, Account { limits, allowances, keys, .. }: &Account) -> Vec<Budget> {
        let of_keys = keys.iter().filter_map(|key| self.spent_by_key.get(key));
        let spent = of_keys.fold(Counts::default(), |sum, key| sum.plus(key.counts));
        let shared = limits.shared_budgets(self.genie_spent.unwrap_or_default());
        limits.own_budget(allowances, spent).into_iter().chain(shared).collect()
    }

    /// Adds to the visitor's and the Genie's counts, and returns whether this is the first amount
    /// that the visitor has spent today.
    pub fn add(&mut self, account: &Account, added: Counts) -> bool {
        self.genie_spent = self.genie_spent.map(|spent| spent.plus(added));
        let mut of_keys = account.keys.iter().filter_map(|key| self.spent_by_key.get(key));
        let is_first = added.day > 0 && !of_keys.any(|key| key.has_spent_today);
        let Some(key) = account.keys.first().and_then(|key| self.spent_by_key.get_mut(key)) else {
            return false;
        };
        key.counts = key.counts.plus(added);
        key.has_spent_today |= is_first;
        is_first
    }
}

impl Account {
    pub fn budgets(&self) -> Vec<Budget> {
        let mut tally = Tally::default();
        tally.include(self);
        tally.budgets(self)
    }

    /// Returns what an admitted visitor has left, or `None` if their access has ended meanwhile.
    pub fn balance(&self, is_owner: bool) -> Option<Judgement> {
        match is_owner {
            true => Some(Judgement::default()),
            false => self.has_access.then(|| budgets::balance(&self.budgets())),
        }
    }
}

/// Reads a Genie's limits and usage counts, and those of the visitor `person` if one is given.
/// Returns `None` if the Genie doesn't exist.
pub async fn find(conn: &Conn, genie: GenieId, person: Option<&Person>) -> Result<Option<Account>> {
    Ok(load(conn, &[Some((genie, person))]).await?.pop().flatten())
}

/// Loads the limits and the counts of usage of each visitor in `wanted`, and returns them at the
/// same indexes. An entry that is `None` is skipped, and if all are, no query is sent.
pub async fn load(
    conn: &Conn,
    wanted: &[Option<(GenieId, Option<&Person>)>],
) -> Result<Vec<Option<Account>>> {
    let mut accounts = column(wanted, |_| None);
    let (mut places, wanted): (Vec<_>, Vec<_>) = accounts
        .iter_mut()
        .zip(wanted)
        .filter_map(|(place, wanted)| Some((place, (*wanted)?)))
        .unzip();
    if wanted.is_empty() {
        return Ok(accounts);
    }
    let wanted = wanted.as_slice();
    let mut keys = column(wanted, |(_, person)| person.map(Person::keys).unwrap_or_default());
    let query = Sql::new(include_str!("sql/spend_load.sql"))
        .bind(column(wanted, |&(genie, _)| genie))
        .bind(column(&keys, |keys| keys.join("\n")))
        .bind(column(wanted, |&(_, person)| person?.profile))
        .bind(column(wanted, |&(_, person)| person?.email.as_ref()))
        .bind(column(wanted, |&(_, person)| person?.admission_id));
    for (position, row) in conn.rows::<(i32, AccountRow), _>(query).await? {
        let its =
            answer_at(&mut places, position.into()).zip(answer_at(&mut keys, position.into()));
        if let Some((account, keys)) = its {
            **account = Some(row.into_account(std::mem::take(keys)));
        }
    }
    Ok(accounts)
}

/// Locks a Genie's usage counts until the transaction ends, waiting for the lock if necessary.
pub(super) async fn lock(conn: &Conn, genie: GenieId) -> Result<()> {
    conn.execute(select(pg_advisory_xact_lock(tally_lock(genie)))).await.map(drop)
}

/// Converts the array that the SQL function `spent_under` returns. Its first three elements are the
/// amounts spent today, in the month and in total.
pub(super) fn counts_of(sums: &[i64]) -> Counts {
    let [day, month, total] = sums.first_chunk().copied().unwrap_or_default();
    Counts { day, month, total }
}

/// The usage under one visitor key (such as a user id): today's count, if one is stored, and the
/// sums from the SQL function `spent_under`, which are loaded only if the Genie has allowances.
type KeyRow = Nested<(Option<i64>, Option<Vec<i64>>)>;

#[macro_rules_derive(SqlRow!)]
#[derive(Queryable)]
struct AccountRow {
    is_public: bool,
    unit: Unit,
    visitor_daily_limit: i64,
    daily_limit: i64,
    monthly_limit: i64,
    today: Date,
    spent_today: i64,
    spent_this_month: i64,
    visitor_exists: bool,
    /// A further key under which the visitor may have usage: their user id if the caller knew only
    /// their email address, or their address if the caller knew only their user id.
    other_key: Option<String>,
    own_address: Option<Email>,
    /// The allowance of each of the visitor's sources of access, such as an invitation or a share
    /// link. The whole field is `None` if the Genie has no allowances.
    allowances: Option<Vec<Option<Allowance>>>,
    by_key: Vec<KeyRow>,
}

impl AccountRow {
    fn into_account(self, mut keys: Vec<String>) -> Account {
        let Self {
            is_public, unit, visitor_daily_limit, daily_limit, monthly_limit, today, ..
        } = self;
        let allowances = self.allowances.unwrap_or_else(|| vec![None]);
        // An empty list means that the visitor's access has ended since it was checked. That must
        // not be mistaken for access without an allowance, which is a `None` entry in the list.
        let has_access = is_public || (self.visitor_exists && !allowances.is_empty());
        keys.extend(self.other_key);
        if !self.visitor_exists {
            keys.clear();
        }
        let counts = |Nested((today, sums)): KeyRow| KeyCounts {
            counts: Counts { day: today.unwrap_or(0), ..counts_of(&sums.unwrap_or_default()) },
            has_spent_today: today.is_some(),
        };
        Account {
            limits: Limits {
                is_public,
                unit,
                visitor_daily_limit,
                daily_limit,
                monthly_limit,
                today,
            },
            has_access,
            own_address: self.own_address,
            allowances: if keys.is_empty() { Vec::new() } else { allowances },
            keys,
            genie_spent: Counts { day: self.spent_today, month: self.spent_this_month, total: 0 },
            spent_by_key: self.by_key.into_iter().map(counts).collect(),
        }
    }
}
