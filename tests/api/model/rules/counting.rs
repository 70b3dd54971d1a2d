//! Models the record of what has been spent: by whom, in which unit and on which day. The model
//! keeps every charge, and adds them up whenever it needs a count.

use super::Situation::*;
use super::*;

#[derive(Clone)]
pub struct Charge {
    /// The visitor who spent, or `None` for a stranger to a public Genie or an erased person.
    pub visitor: Option<Visitor>,
    pub day: Date,
    pub unit: Unit,
    pub amount: u64,
    /// How the caller identified the visitor, which is kept only to measure test coverage.
    pub subject: Subject,
}

impl Model {
    pub(super) fn set_limits(&mut self, genie: GenieId, limits: Limits) -> Answer {
        self.genie_mut(genie).limits = limits;
        Answer::Done
    }

    pub(super) fn set_unit(&mut self, genie: GenieId, unit: Unit) -> Answer {
        let count = |model: &Self| model.spent(genie, Period::Total, |_| true);
        let (old, before) = (self.genies[&genie].unit, count(self));
        self.genie_mut(genie).unit = unit;
        if old != unit && before > 0 {
            self.note(if count(self) == 0 { NewUnitStartsFromNothing } else { UnitIsSwitchedBack });
        }
        Answer::Done
    }

    pub fn today(&self) -> Date {
        self.moved_to.unwrap_or_else(first_day)
    }

    pub(super) fn move_to(&mut self, day: Date) -> Answer {
        let genies = self.genies.keys();
        let limits: Vec<_> = genies.flat_map(|&genie| self.shared_limits(genie)).collect();
        for limit in limits.into_iter().filter(|limit| limit.left() == 0) {
            self.note(match limit.period {
                Period::Day => MidnightRenewsAUsedUpTotal,
                _ if start_of_month(day) > self.today() => NewMonthRenewsAUsedUpMonthlyLimit,
                _ => MidnightLeavesAUsedUpMonthlyLimit,
            });
        }
        self.moved_to = Some(day);
        Answer::Done
    }

    /// Adds up what the visitors whom `counts` accepts have spent in the current period, in the
    /// Genie's current unit.
    pub(super) fn spent(
        &self,
        genie: GenieId,
        period: Period,
        counts: impl Fn(Option<Visitor>) -> bool,
    ) -> u64 {
        let Genie { charges, unit, .. } = &self.genies[&genie];
        let since = match period {
            Period::Day => self.today(),
            Period::Month => start_of_month(self.today()),
            Period::Total => Date::MIN,
        };
        let current = charges.iter().filter(|it| it.unit == *unit && it.day >= since);
        current.filter(|it| counts(it.visitor)).map(|it| it.amount).sum()
    }

    /// Moves the usage and holds of the email address `left` to the account that is giving that
    /// address up. The address's visitor id ends.
    pub(super) fn move_spending(&mut self, left: Address, profile: ProfileId) {
        for genie in self.genies.values_mut() {
            genie.named.retain(|_, named| *named != Visitor::Address(left));
            let charges = genie.charges.iter_mut().flat_map(|it| &mut it.visitor);
            let holds = genie.holds.values_mut().flat_map(|it| &mut it.visitor);
            for visitor in charges.chain(holds) {
                if *visitor == Visitor::Address(left) {
                    *visitor = Visitor::Profile(profile);
                }
            }
        }
    }

    /// Forgets an erased visitor's own usage, holds and ids. The amounts still count towards each
    /// Genie's totals.
    pub(super) fn erase_spending(&mut self, visitor: Visitor) {
        for genie in self.genies.values_mut() {
            for charge in genie.charges.iter_mut().filter(|it| it.visitor == Some(visitor)) {
                charge.visitor = None;
                self.reached.insert(ErasureLeavesOnlyTheTotal);
            }
            for hold in keys_where(&genie.holds, |it| it.visitor == Some(visitor)) {
                genie.holds.remove(&hold);
                self.past.erased_holds.insert(hold);
            }
            genie.named.retain(|_, named| *named != visitor);
        }
    }
}
