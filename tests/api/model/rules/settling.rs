//! Models holds, and the `settle` API call that replaces a held amount with what was used.

use super::Situation::*;
use super::*;

#[derive(Clone)]
pub struct Hold {
    pub visitor: Option<Visitor>,
    day: Date,
    /// The index of the hold's amount among the Genie's charges. The owner's hold has none.
    charge: Option<usize>,
    pub settled: Option<u64>,
    /// The visitor at the time of the hold, which is kept only to measure test coverage.
    made_by: Option<Visitor>,
}

impl Model {
    /// Models `spend` with `hold`, which counts as a plain `spend` does and can be settled later.
    pub(super) fn hold(&mut self, genie: GenieId, subject: Subject, amount: u64) -> Spending {
        let index = self.genies[&genie].charges.len();
        let answer = self.spend(genie, subject, amount);
        if answer.verdict.is_err() {
            self.note(HoldIsRefused);
            return answer;
        }
        let id = HoldId(next(&mut self.made.holds));
        let (visitor, day) = (self.visitor(genie, subject), self.today());
        let Genie { charges, holds, .. } = self.genie_mut(genie);
        let charge = (index < charges.len()).then_some(index);
        holds.insert(id, Hold { visitor, day, charge, settled: None, made_by: visitor });
        self.note(HoldIsMade);
        Spending { hold: Some(id), ..answer }
    }

    pub(super) fn settle(&mut self, genie: GenieId, id: HoldId, amount: u64) -> Answer {
        let Some(hold) = self.genies[&genie].holds.get(&id).cloned() else {
            let is_anothers = self.genies.values().any(|other| other.holds.contains_key(&id));
            self.note_if(is_anothers, HoldOfAnotherGenieIsSettled);
            self.note_if(self.past.erased_holds.contains(&id), ErasedHoldIsSettled);
            return Answer::error("NOT_FOUND");
        };
        // In a history, a hold is less than 24 hours old until its second midnight.
        if day_after(hold.day) < self.today() {
            self.note(OldHoldIsSettled);
            return Answer::error("NOT_FOUND");
        }
        match hold.settled {
            Some(settled) if settled != amount => {
                self.note(SettlingIsRepeatedWithAnotherAmount);
                return Answer::error("VALIDATION_ERROR");
            }
            Some(_) => self.note(SettlingIsRepeated),
            None => self.replace_the_amount(genie, &hold, amount),
        }
        self.genie_mut(genie).holds.get_mut(&id).unwrap().settled = Some(amount);
        Answer::Settled(amount)
    }

    /// Changes the hold's charge to `amount`. The charge keeps its day and its unit, and no limit
    /// or revocation stands in the way.
    fn replace_the_amount(&mut self, genie: GenieId, hold: &Hold, amount: u64) {
        let Some(index) = hold.charge else {
            return self.note_if(amount > 0, OwnersHoldIsSettled);
        };
        let Charge { amount: held, unit, .. } = self.genies[&genie].charges[index];
        self.genie_mut(genie).charges[index].amount = amount;
        if amount == held {
            return self.note(SettledAsHeld);
        }

        self.note(match amount {
            0 => SettledForNothing,
            _ if amount < held => SettledForLess,
            _ => SettledForMore,
        });
        let is_past = self.shared_limits(genie).iter().any(|it| it.spent > it.size);
        let is_out = hold.visitor.is_some_and(|it| self.ways_of(genie, self.person(it)).is_empty());
        self.note_if(amount > held && is_past, SettledPastALimit);
        self.note_if(is_out && !self.genies[&genie].is_public, SettledAfterARevocation);
        self.note_if(hold.day < self.today(), SettledAfterMidnight);
        self.note_if(hold.day < start_of_month(self.today()), SettledInTheNextMonth);
        self.note_if(unit != self.genies[&genie].unit, SettledAfterAChangeOfUnit);
        self.note_if(hold.visitor != hold.made_by, SettledAfterItsAddressWasLeft);
        self.note_if(hold.visitor.is_none(), StrangersHoldIsSettled);
    }
}
