//! Counts what visitors spend against their budgets. Concurrent API calls share a transaction: one
//! round trip locks and loads the counts, and a second saves them.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;
use std::time::Duration;

use super::counting::{self, Counting};
use super::holds::{self, HoldKey, LockedHold};
use super::ledger::Ledger;
use super::prelude::*;
use super::tallies::{self, Account, Tally};
use crate::db::Writes;
use crate::db::batch::{Batched, Batcher};
use crate::domain::budget::Unit;
use crate::rules::budgets::{Budget, Judgement};
use crate::rules::visitors::Visitor;

/// A request waits at most this long for its visitor's id to be recorded.
const RECORD_ID_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Charge {
    pub genie: GenieId,
    /// The visitor to charge. It is `None` for a stranger to a public Genie, and for a settlement,
    /// whose hold names the visitor.
    pub visitor: Option<Visitor>,
    pub kind: ChargeKind,
}

#[derive(Clone, Copy)]
pub enum ChargeKind {
    /// Spends `amount` of the Genie's unit if it fits, and with `hold` makes a hold of that id.
    Spend {
        amount: i64,
        hold: Option<Uuid>,
    },
    /// Makes a hold of what a request through the guard may cost in the Genie's unit.
    Reserve {
        cost: Cost,
        hold: Uuid,
    },
    Settle {
        hold: Uuid,
        amount: i64,
    },
    /// Records when the visitor was seen, and spends nothing.
    Visit,
    /// Records only the visitor's id, as `Spend` does too.
    RecordId {
        is_owner: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub messages: i64,
    /// The least and the most tokens to hold: as many as are left between the two. If the tokens
    /// can't be known, nothing is held, but some must be left.
    pub tokens: Option<(i64, i64)>,
    /// The tokens that the guard's other open calls hold: this visitor's, and all visitors'.
    pub reserved: (i64, i64),
}

impl Cost {
    /// Whether `budget` refuses `amount` only because of holds that will soon be mostly refunded.
    pub fn would_fit_later(&self, budget: &Budget, amount: i64) -> bool {
        let (own, all) = self.reserved;
        amount <= budget.remaining.saturating_add(if budget.limit.is_shared() { all } else { own })
    }
}

#[derive(Clone, Copy)]
pub enum Charged {
    Judged {
        judgement: Judgement,
        /// The amount that was judged, which is 0 if only the balance was.
        amount: i64,
        unit: Unit,
        /// Whether the visitor counted as a stranger to a public Genie, as one who doesn't exist
        /// does.
        is_stranger: bool,
    },
    /// The hold stands settled at this amount, which an earlier call may have given.
    Settled(i64),
    /// No usage was recorded, as the visitor's data was erased or their access revoked meanwhile.
    NoVisitor,
    NoHold,
    NoGenie,
}

impl Charge {
    /// Returns the hold that this charge settles and the amount, if it is a settlement.
    fn settlement(&self) -> Option<(HoldKey, i64)> {
        let ChargeKind::Settle { hold, amount } = self.kind else { return None };
        Some(((self.genie, hold), amount))
    }
}

impl Batched for Charge {
    /// `None` means that nothing was counted, because another transaction holds a needed lock.
    type Answer = Option<Charged>;

    fn subject(&self) -> impl Hash {
        self.genie
    }

    async fn answer_all(conn: &Conn, charges: &[&Self]) -> Result<Vec<Self::Answer>> {
        let mut writes = Writes::default();
        let ((), outcomes) = try_join!(conn.begin(), count(conn, &mut writes, charges))?;
        conn.commit(writes).await?;
        Ok(outcomes)
    }
}

impl Batcher<Charge> {
    /// Records `visitor`'s id, so that an app can ask about them by it. A failure is ignored, as it
    /// must keep nobody out, and the visitor's next request tries again.
    pub async fn record_id(&self, genie: GenieId, visitor: &Visitor, is_owner: bool) {
        let kind = ChargeKind::RecordId { is_owner };
        let charge = Charge { genie, visitor: Some(visitor.clone()), kind };
        tokio::time::timeout(RECORD_ID_TIMEOUT, self.ask_until_free(&charge)).await.ok();
    }
}

/// Counts one charge in `tx`, waiting for the lock on the Genie's counts.
pub async fn count_in(tx: &mut Tx<'_>, charge: &Charge) -> Result<Option<Charged>> {
    let (conn, charges) = (tx.conn, [charge]);
    let counting = count(conn, &mut tx.writes, &charges);
    Ok(try_join!(tallies::lock(conn, charge.genie), counting)?.1.pop().flatten())
}

async fn count(
    conn: &Conn,
    writes: &mut Writes,
    charges: &[&Charge],
) -> Result<Vec<Option<Charged>>> {
    // A settlement's keys need no lock, as erasing or moving them starts with its locked hold.
    let visitors = charges.iter().filter_map(|charge| charge.visitor.as_ref());
    let genies: BTreeSet<_> = charges.iter().map(|charge| charge.genie).collect();
    let lock = Sql::new(include_str!("sql/spend_lock.sql"))
        .bind(Vec::from_iter(genies))
        .bind(visitors.flat_map(|visitor| visitor.person.keys()).collect::<Vec<_>>());
    let ((busy_genies, busy_keys), (mut holds, accounts)): ((Vec<GenieId>, Vec<String>), _) =
        try_join!(conn.one(lock), load(conn, charges))?;
    let has_busy_key = |account: &Account| account.keys.iter().any(|key| busy_keys.contains(key));

    let (mut tallies, mut ledger) = (HashMap::<_, Tally>::new(), Ledger::default());
    let mut apply = |charge: &Charge, account: Option<&Account>| {
        if busy_genies.contains(&charge.genie) || account.is_some_and(has_busy_key) {
            return None;
        }
        let counting = account.map(|account| {
            let tally = tallies.entry(charge.genie).or_default();
            tally.include(account);
            Counting::new(charge.genie, account, tally)
        });
        let Some((key, amount)) = charge.settlement() else {
            return Some(counting.map_or(Charged::NoGenie, |it| it.apply(charge, &mut ledger)));
        };
        let Some(locked) = holds.get_mut(&key) else { return Some(Charged::NoHold) };
        Some(counting::settle(key, locked.as_mut()?, amount, counting, &mut ledger))
    };
    let outcomes =
        charges.iter().zip(&accounts).map(|(charge, it)| apply(charge, it.as_ref())).collect();
    ledger.store(writes)?;
    Ok(outcomes)
}

type Holds = HashMap<HoldKey, Option<LockedHold>>;

/// Locks the holds (amounts reserved in advance) that the charges settle, and loads the counts and
/// limits of each charge's visitor. A settlement needs those only if it exceeds its hold, as it may
/// then reach a limit. That takes a further round trip, because only the hold names its visitor.
async fn load(conn: &Conn, charges: &[&Charge]) -> Result<(Holds, Vec<Option<Account>>)> {
    let settlements: Vec<_> = charges.iter().filter_map(|charge| charge.settlement()).collect();
    let visitors = column(charges, |charge| {
        let person = charge.visitor.as_ref().map(|visitor| &visitor.person);
        charge.settlement().is_none().then_some((charge.genie, person))
    });
    let (holds, accounts) =
        try_join!(holds::lock(conn, &settlements), tallies::load(conn, &visitors))?;
    let holds: Holds = holds.into_iter().collect();
    let over_their_holds = column(charges, |charge| {
        let (key, amount) = charge.settlement()?;
        let LockedHold { hold, visitor } = holds.get(&key)?.as_ref()?;
        (amount > hold.amount).then_some((charge.genie, visitor.as_ref().map(|it| &it.person)))
    });
    let further = tallies::load(conn, &over_their_holds).await?;
    Ok((holds, accounts.into_iter().zip(further).map(|(first, second)| first.or(second)).collect()))
}
