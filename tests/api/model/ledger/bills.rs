//! Checks that `usage` reports exactly what the service's answers said was spent and settled. It
//! knows nothing of allowances or limits, and takes each answer at its word.

use std::collections::{BTreeMap, BTreeSet};

use time::Date;

use crate::model::driver::Driver;
use crate::model::steps::Step;
use crate::model::words::*;

/// Identifies one report of `usage` by its Genie, its unit and the first day of its month.
type Bill = (GenieId, Unit, Date);

/// One amount that the service said was spent.
struct Item {
    bill: Bill,
    day: Date,
    visitor_id: Option<String>,
    amount: u64,
    hold: Option<HoldId>,
    /// Whether any account has taken or left an address since, which may have changed the id.
    may_have_moved: bool,
    /// Whether anyone has been erased since, which may have left the amount only in the totals.
    may_be_erased: bool,
}

#[derive(Default)]
pub struct Bills {
    items: Vec<Item>,
    units: BTreeMap<GenieId, Unit>,
    owners: BTreeMap<GenieId, ProfileId>,
    /// The passes that `check` has reported as the current owner's.
    owners_passes: BTreeSet<(GenieId, Pass)>,
}

impl Bills {
    /// Records a test step, and returns a message for each way in which `usage` then differs from
    /// the answers so far. To save time, only the reports that the step could change are read.
    pub fn audit(&mut self, driver: &Driver, step: &Step, answer: &Answer) -> Vec<String> {
        let bills = self.record(driver, step, answer);
        bills.into_iter().flat_map(|bill| self.compare(driver, bill)).collect()
    }

    /// Compares the report of every Genie, in both units, for each month in which anything was
    /// spent.
    pub fn audit_all(&self, driver: &Driver) -> Vec<String> {
        let in_both_units = |(genie, _, month): Bill| UNITS.map(|unit| (genie, unit, month));
        let bills: BTreeSet<_> = self.items.iter().flat_map(|it| in_both_units(it.bill)).collect();
        bills.into_iter().flat_map(|bill| self.compare(driver, bill)).collect()
    }

    pub fn note_owners_pass(&mut self, genie: GenieId, pass: Pass) {
        self.owners_passes.insert((genie, pass));
    }

    /// Records a test step, and returns the reports that it could change.
    fn record(&mut self, driver: &Driver, step: &Step, answer: &Answer) -> BTreeSet<Bill> {
        match (step, answer) {
            (
                &(Step::Spend { genie, subject, amount } | Step::Hold { genie, subject, amount }),
                Answer::Spent(spending),
            ) => {
                let day = driver.today();
                let unit = self.units.get(&genie).copied().unwrap_or_default();
                let bill = (genie, unit, start_of_month(day));
                let visitor_id = spending.visitor.map(|id| driver.real_id(id));
                if spending.verdict.is_ok() && !self.is_owners(driver, genie, subject, spending) {
                    let (hold, may_have_moved, may_be_erased) = (spending.hold, false, false);
                    let item =
                        Item { bill, day, visitor_id, amount, hold, may_have_moved, may_be_erased };
                    self.items.push(item);
                }
                return [bill].into();
            }
            (&Step::Settle { hold, .. }, _) => {
                let Some(item) = self.items.iter_mut().find(|it| it.hold == Some(hold)) else {
                    return BTreeSet::new();
                };
                if let Answer::Settled(amount) = *answer {
                    item.amount = amount;
                }
                return [item.bill].into();
            }
            (_, Answer::Error(_)) => {}
            (&Step::SetUnit { genie, unit }, _) => {
                self.units.insert(genie, unit);
            }
            (&(Step::MakeGenie { genie, owner } | Step::Transfer { genie, owner }), _) => {
                let is_new = self.owners.insert(genie, owner) != Some(owner);
                self.owners_passes.retain(|&(of, _)| of != genie || !is_new);
            }
            (&Step::DeleteGenie { genie }, _) => {
                self.items.retain(|item| item.bill.0 != genie);
                self.units.remove(&genie);
                self.owners.remove(&genie);
            }
            (Step::SignUp { .. } | Step::ChangeAddress { .. }, _) => {
                self.items.iter_mut().for_each(|item| item.may_have_moved = true);
                return self.items.iter().map(|item| item.bill).collect();
            }
            (Step::EraseProfile { .. } | Step::EraseAddress { .. }, _) => {
                self.items.iter_mut().for_each(|item| item.may_be_erased = true);
                return self.items.iter().map(|item| item.bill).collect();
            }
            _ => {}
        }
        BTreeSet::new()
    }

    /// Returns whether the owner spent, for whom nothing is counted. The answer says so, except on
    /// a public Genie, where `via` is the same for everyone.
    fn is_owners(
        &self,
        driver: &Driver,
        genie: GenieId,
        subject: Subject,
        spending: &Spending,
    ) -> bool {
        match (&spending.verdict, subject) {
            (Ok((Via::Public, _)), Subject::Profile(profile)) => self.owners[&genie] == profile,
            (Ok((Via::Public, _)), Subject::Pass(it)) => self.owners_passes.contains(&(genie, it)),
            (Ok((Via::Public, _)), Subject::Visitor(_)) => {
                spending.visitor.map(|id| driver.real_id(id))
                    == Some(driver.visitor_id_of_owner(genie))
            }
            (verdict, _) => matches!(verdict, Ok((Via::Owner, _))),
        }
    }

    fn compare(&self, driver: &Driver, bill: Bill) -> Vec<String> {
        let (genie, unit, month) = bill;
        let usage = driver.usage(genie, unit, month);
        let mut breaches = Vec::new();
        let mut expect = |what: &str, reported: u64, answered: u64| {
            if reported != answered {
                breaches.push(format!("usage of {bill:?} has {reported} {what}, not {answered}"));
            }
        };

        for (&day, &spent) in &usage.by_day {
            let of_day = |it: &Item| (it.bill.0, it.bill.1, it.day) == (genie, unit, day);
            expect(&format!("on {day}"), spent, self.sum(of_day));
        }
        expect("in the month", usage.month_spent, self.sum(|it| it.bill == bill));

        let is_billed = |it: &Item| it.bill == bill && it.visitor_id.is_some();
        let billed = || self.items.iter().filter(|it| is_billed(it));
        let least = self.sum(|it| is_billed(it) && !it.may_be_erased);
        let of_visitors: u64 = usage.by_visitor.values().sum();
        expect("for all visitors", of_visitors, of_visitors.clamp(least, self.sum(is_billed)));
        if !billed().any(|it| it.may_have_moved || it.may_be_erased) {
            for id in billed().flat_map(|it| &it.visitor_id).collect::<BTreeSet<_>>() {
                let answered = self.sum(|it| it.bill == bill && it.visitor_id.as_ref() == Some(id));
                let reported = usage.by_visitor.get(id).copied().unwrap_or(0);
                expect(&format!("for visitor {id}"), reported, answered);
            }
        }
        breaches
    }

    fn sum(&self, wanted: impl Fn(&Item) -> bool) -> u64 {
        self.items.iter().filter(|it| wanted(it)).map(|it| it.amount).sum()
    }
}
