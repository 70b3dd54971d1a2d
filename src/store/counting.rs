//! Adds one visitor's usage (such as messages or tokens) to the counts that a batch has loaded, if
//! it fits their limits, and notes the rows to write.

use super::charges::{Charge, ChargeKind, Charged, Cost};
use super::holds::{Hold, HoldKey, LockedHold};
use super::ledger::Ledger;
use super::prelude::*;
use super::tallies::{Account, Tally};
use crate::domain::budget::Unit;
use crate::domain::numbers::MAX_AMOUNT;
use crate::rules::budgets::{self, Budget, Counts, Judgement};
use crate::rules::visitors::Visitor;

/// Corrects a hold (usage reserved in advance) to its final `amount`, unless that was done already.
/// `counting` is needed only if `amount` exceeds the reserved amount, to detect any limit that the
/// extra usage reaches.
pub(super) fn settle(
    key: HoldKey,
    LockedHold { hold, visitor }: &mut LockedHold,
    amount: i64,
    counting: Option<Counting>,
    ledger: &mut Ledger,
) -> Charged {
    if hold.settled.is_none() {
        hold.settled = Some(amount);
        if let Some(mut counting) = counting {
            counting.tally_up(visitor.as_ref(), hold, amount - hold.amount, ledger);
        }
        // `false` leaves the day's number of visitors unchanged, because this visitor was already
        // included in it when the amount was reserved.
        ledger.add(key.0, hold, amount - hold.amount, false);
        ledger.settlements.push((key, amount));
    }
    Charged::Settled(hold.settled.unwrap_or(amount))
}

/// What is needed to apply one charge: the visitor's limits, and the Genie's usage counts, which
/// all charges of the batch share in memory.
pub(super) struct Counting<'a> {
    genie: GenieId,
    account: &'a Account,
    tally: &'a mut Tally,
    /// This is set if the charge only reserves tokens for a request through our reverse proxy. Most
    /// reserved tokens are refunded, so a limit that they use up isn't logged as reached.
    provisional: Option<Cost>,
}

impl<'a> Counting<'a> {
    pub fn new(genie: GenieId, account: &'a Account, tally: &'a mut Tally) -> Self {
        Self { genie, account, tally, provisional: None }
    }

    pub fn apply(mut self, charge: &Charge, ledger: &mut Ledger) -> Charged {
        let Self { genie, account, .. } = self;
        // `account.keys`, under which usage is stored, is empty if the visitor was erased or
        // revoked since their access was checked. A public Genie then treats them as an anonymous
        // visitor.
        let visitor = charge.visitor.as_ref().filter(|_| !account.keys.is_empty());
        match (visitor, charge.kind) {
            (Some(visitor), ChargeKind::RecordId { is_owner }) => {
                ledger.note_id(genie, account, visitor, is_owner);
            }
            (Some(visitor), kind) if account.has_access => {
                let gives_id = matches!(kind, ChargeKind::Spend { .. });
                ledger.note_visit(genie, account, visitor, gives_id);
            }
            _ => {}
        }
        if !account.has_access {
            return Charged::NoVisitor;
        }
        let unit = account.limits.unit;
        let tally = &*self.tally;
        let balance = || budgets::balance(&tally.budgets(account));
        let (amount, hold) = match (charge.kind, unit) {
            (ChargeKind::Spend { amount, hold }, _) => (amount, hold),
            (ChargeKind::Reserve { cost, hold }, Unit::Messages) => {
                (cost.messages.min(MAX_AMOUNT), Some(hold))
            }
            (ChargeKind::Reserve { cost: Cost { tokens: Some((least, most)), .. }, hold }, _) => {
                let most = most.min(balance().remaining.unwrap_or(most));
                (most.max(least).clamp(1, MAX_AMOUNT), Some(hold))
            }
            _ => (0, None),
        };
        if let (ChargeKind::Reserve { cost, .. }, Unit::Tokens) = (charge.kind, unit) {
            self.provisional = Some(cost);
        }
        let judgement =
            if amount == 0 { balance() } else { self.spend(visitor, amount, hold, ledger) };
        Charged::Judged { judgement, amount, unit, is_stranger: visitor.is_none() }
    }

    fn spend(
        &mut self,
        visitor: Option<&Visitor>,
        amount: i64,
        hold: Option<Uuid>,
        ledger: &mut Ledger,
    ) -> Judgement {
        let (account, limits) = (self.account, self.account.limits);
        let budgets = self.tally.budgets(account);
        let judgement = budgets::judge(&budgets, amount);
        if judgement.refused_by.is_some() {
            let provisional = self.provisional;
            let is_for_good =
                |it: &&Budget| provisional.is_none_or(|cost| !cost.would_fit_later(it, amount));
            for budget in budgets::reached_by_refusal(&budgets, amount).filter(is_for_good) {
                ledger.reach(self.genie, account, visitor, budget);
            }
            return judgement;
        }
        let counted = Hold {
            day: Some(limits.today),
            visitor_key: account.keys.first().cloned(),
            visitor_id: visitor.map(|visitor| visitor.id.clone()),
            admission_id: visitor.and_then(|visitor| visitor.person.admission_id),
            unit: Some(limits.unit),
            amount,
            settled: None,
        };
        let is_first = self.tally_up(visitor, &counted, amount, ledger);
        ledger.add(self.genie, &counted, amount, is_first);
        ledger.holds.extend(hold.map(|id| ((self.genie, id), counted)));
        judgement
    }

    /// Adds `amount` to the in-memory usage counts for the day and unit in `counted`, and notes in
    /// `ledger` each limit that the amount uses up. Returns whether this is the visitor's first
    /// usage today.
    fn tally_up(
        &mut self,
        visitor: Option<&Visitor>,
        counted: &Hold,
        amount: i64,
        ledger: &mut Ledger,
    ) -> bool {
        let Self { genie, account, .. } = *self;
        let Some(day) = counted.day.filter(|_| counted.unit == Some(account.limits.unit)) else {
            return false;
        };
        let added = Counts::of(amount, day, account.limits.today);
        let is_first = self.tally.add(account, added);
        for budget in self.tally.budgets(account) {
            if budget.remaining == 0
                && added.during(budget.period) > 0
                && self.provisional.is_none()
            {
                ledger.reach(genie, account, visitor, &budget);
            }
        }
        is_first
    }
}
