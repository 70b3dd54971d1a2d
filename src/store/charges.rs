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

/// How long an HTTP request waits at most for its visitor's id to be stored in the database.
const RECORD_ID_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Charge {
    pub genie: GenieId,
    /// The visitor to charge. It is `None` for an anonymous visitor to a public Genie. It is also
    /// `None` for `ChargeKind::Settle`, as the stored reservation (the hold) names the visitor.
    pub visitor: Option<Visitor>,
    pub kind: ChargeKind,
}

#[derive(Clone, Copy)]
pub enum ChargeKind {
    /// Spends `amount` messages or tokens, if that fits the limits. If `hold` is set, the amount is
    /// also stored as a reservation with that id, which `Settle` can correct later.
    Spend {
        amount: i64,
        hold: Option<Uuid>,
    },
    /// Reserves the messages or tokens that a request through our reverse proxy may cost. The
    /// reservation is stored under the id `hold`, so that `Settle` can correct it later.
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
    /// Stores the visitor's id, so that an app can ask about the visitor by that id, and spends
    /// nothing. `Spend` stores the id too.
    RecordId {
        is_owner: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub messages: i64,
    /// The least and the most tokens to reserve. Within that range, as many are reserved as the
    /// limits have left. `None` means that the request's token use can't be known: nothing is
    /// reserved then, but the request is refused if no tokens are left.
    pub tokens: Option<(i64, i64)>,
    /// The tokens reserved by the other requests that our reverse proxy is still relaying: first
    /// those of this visitor, then those of all visitors.
    pub reserved: (i64, i64),
}

impl Cost {
    /// Whether `budget` refuses `amount` only because other unfinished requests have reserved
    /// tokens, most of which will soon be refunded.
    pub fn would_fit_later(&self, budget: &Budget, amount: i64) -> bool {
        let (own, all) = self.reserved;
        amount <= budget.remaining.saturating_add(if budget.limit.is_shared() { all } else { own })
    }
}

#[derive(Clone, Copy)]
pub enum Charged {
    Judged {
        judgement: Judgement,
        /// The amount that was checked against the limits, or 0 if the charge only checked whether
        /// anything is left to spend.
        amount: i64,
        unit: Unit,
        /// Whether the charge was treated as that of an anonymous visitor to a public Genie. That
        /// also happens if the visitor whom the charge names no longer exists.
        is_stranger: bool,
    },
    /// The final amount of the reservation (the hold). If an earlier API call already settled the
    /// reservation, this is the amount that the earlier call gave.
    Settled(i64),
    /// No usage was recorded, as the visitor's data was erased or their access revoked meanwhile.
    NoVisitor,
    NoHold,
    NoGenie,
}

impl Charge {
    /// If this charge settles a reservation (a hold), returns that hold's key and its final amount.
    fn settlement(&self) -> Option<(HoldKey, i64)> {
        let ChargeKind::Settle { hold, amount } = self.kind else { return None };
        Some(((self.genie, hold), amount))
    }
}

impl Batched for Charge {
    /// `None` means that no usage was recorded, because another transaction holds a needed lock.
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
    /// Stores `visitor`'s id, so that an app can ask about the visitor by that id. A failure is
    /// ignored, because it must not deny anyone access, and the visitor's next request tries again.
    pub async fn record_id(&self, genie: GenieId, visitor: &Visitor, is_owner: bool) {
        let kind = ChargeKind::RecordId { is_owner };
        let charge = Charge { genie, visitor: Some(visitor.clone()), kind };
        tokio::time::timeout(RECORD_ID_TIMEOUT, self.ask_until_free(&charge)).await.ok();
    }
}

/// Applies one charge inside `tx`, unbatched, and waits for the lock on the Genie's usage counts.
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
    // The keys that a visitor's usage is stored under are locked against being erased or moved. A
    // charge that settles a reservation needs no such lock: it locks the reservation's row, and
    // erasing or moving a visitor's usage waits for that row first.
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

/// Locks the holds (amounts reserved in advance) that the charges settle, and loads the usage and
/// limits of each charge's visitor. A charge that settles a hold needs those only if its final
/// amount exceeds the reserved one, as it may then reach a limit. Loading them takes a further
/// round trip, because only the hold's row says who the visitor is.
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
