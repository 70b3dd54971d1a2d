//! Models how the `spend` and `balance` API calls judge an amount against a visitor's limits.

use std::cmp::Reverse;

use super::Situation::*;
use super::limits::Room;
use super::*;

impl Model {
    pub(super) fn spend(&mut self, genie: GenieId, subject: Subject, amount: u64) -> Spending {
        let answer = self.judge(genie, subject, amount);
        if answer.verdict.is_err() || self.the_owner_is_exempt(genie, subject) {
            return answer;
        }
        let (visitor, day) = (self.visitor(genie, subject), self.today());
        let Genie { charges, unit, limits, .. } = &self.genies[&genie];
        let (unit, is_limited) = (*unit, limits.each != 0);
        let mut earlier = charges.iter().filter(|it| it.day == day && it.visitor == visitor);
        let is_new = earlier.clone().next().is_some() && earlier.all(|it| it.subject != subject);
        self.note_if(is_new && is_limited && visitor.is_some(), NewPassBringsNoNewAllowance);
        self.note_if(answer.remaining == Some(amount), LastOfALimitIsSpent);
        self.note_if(visitor.is_none() && answer.remaining.is_some(), StrangerSpendsOfAPublicTotal);
        self.note_if(amount == LARGEST_AMOUNT, LargestAmountIsSpent);

        self.genie_mut(genie).charges.push(Charge { visitor, day, unit, amount, subject });
        Spending { remaining: answer.remaining.map(|left| left - amount), ..answer }
    }

    pub(super) fn balance(&mut self, genie: GenieId, subject: Subject) -> Spending {
        let answer = self.judge(genie, subject, 1);
        self.note(match answer.remaining {
            None if answer.verdict.is_err() => BalanceWithoutAccess,
            None => BalanceWithoutALimit,
            Some(0) => BalanceWithNothingLeft,
            Some(_) => BalanceWithSomethingLeft,
        });
        Spending { unit: Some(self.genies[&genie].unit), ..answer }
    }

    /// Decides whether `subject` may spend `amount`, without counting it.
    fn judge(&mut self, genie: GenieId, subject: Subject, amount: u64) -> Spending {
        let mut answer = Spending {
            verdict: Err("no_access".to_owned()),
            remaining: None,
            resets_on: None,
            visitor: None,
            hold: None,
            unit: None,
        };
        if let Subject::Visitor(id) = subject {
            self.is_unspecified |= self.leaves_id_open(genie, id);
            self.note_asking_by_id(genie, id);
        }
        let Some((expiry, via)) = self.check(genie, subject) else {
            self.note(SpendingWithoutAccess);
            return answer;
        };
        let Genie { is_public, limits, .. } = self.genies[&genie];
        let visitor = self.visitor(genie, subject);
        answer.verdict = Ok((via, expiry));
        answer.visitor = visitor.map(|it| self.give_out_id(genie, it));
        if self.the_owner_is_exempt(genie, subject) {
            let by_pass = matches!(subject, Subject::Pass(_));
            let situation = if by_pass { OwnerPassIsExempt } else { OwnerIsExempt };
            self.note_if(limits != Limits::default(), situation);
            return answer;
        }

        let tied = visitor.map_or_else(Vec::new, |it| self.own_limits(genie, it, subject));
        let own = tied.first().copied();
        self.note_if(
            is_public && own.is_some_and(|it| it.left() < amount),
            PublicGenieHasOnlyATotal,
        );
        let own = own.filter(|_| !is_public);
        self.note_if(own.is_some_and(|it| it.spent > it.size), NewLimitMeetsWhatWasSpent);
        if let Some((own, visitor)) = own.zip(visitor) {
            self.note_earlier_periods(genie, visitor, own);
        }

        let rooms: Vec<_> = own.into_iter().chain(self.shared_limits(genie)).collect();
        let refusing = self.the_last_to_reset_refuses(&rooms, amount);
        let tightest = rooms.iter().copied().min_by_key(|it| (it.left(), Reverse(it.period)));
        answer.remaining = tightest.map(Room::left);
        answer.resets_on = refusing.or(tightest).and_then(|it| it.resets_on(self.today()));
        if let Some(limit) = refusing {
            // The rules don't say which is named if a daily allowance and `visitor_daily_limit`
            // have equally much left.
            self.is_unspecified |=
                refusing == own && tied.iter().any(|it| it.reason != limit.reason);
            self.note_if(answer.remaining != Some(0), PartOfTheAmountWouldFit);
            answer.verdict = Err(limit.reason.to_owned());
        } else if let Some(limit) = tightest {
            let ties =
                rooms.iter().any(|it| it.left() == limit.left() && it.period != limit.period);
            self.note_if(ties, LimitThatResetsLaterWinsATie);
        }
        answer
    }

    /// Returns the limit that a refusal of `amount` names, or `None` if the amount fits. Of the
    /// limits that it exceeds, that is the first one with the longest period.
    fn the_last_to_reset_refuses(&mut self, rooms: &[Room], amount: u64) -> Option<Room> {
        let exceeded: Vec<_> = rooms.iter().copied().filter(|it| it.left() < amount).collect();
        let limit = exceeded.iter().copied().min_by_key(|it| Reverse(it.period))?;
        self.note(match (limit.reason, limit.period) {
            ("visitor_daily_limit", _) => VisitorLimitRefuses,
            ("daily_limit", _) => TotalRefuses,
            ("monthly_limit", _) => MonthlyLimitRefuses,
            _ if limit.size == 0 => AllowanceOfZeroRefuses,
            (_, Period::Day) => DailyAllowanceRefuses,
            (_, Period::Month) => MonthlyAllowanceRefuses,
            (_, Period::Total) => TotalAllowanceRefuses,
        });
        let as_long = exceeded.iter().filter(|it| it.period == limit.period).count();
        self.note_if(as_long > 1, BothLimitsRefuse);
        self.note_if(limit != exceeded[0], LaterLimitRefusesForLonger);
        self.note_if(exceeded.iter().any(|it| it.left() < limit.left()), RefusalNamesARoomierLimit);
        Some(limit)
    }

    fn note_earlier_periods(&mut self, genie: GenieId, visitor: Visitor, own: Room) {
        let [today, this_month, ever] =
            PERIODS.map(|period| self.spent(genie, period, |by| by == Some(visitor)));
        if own.reason == "allowance" {
            match own.period {
                Period::Day => self.note_if(ever > today, NewDayRenewsADailyAllowance),
                Period::Month => {
                    self.note_if(this_month > today, MonthlyAllowanceCountsEarlierDays);
                    self.note_if(ever > this_month, NewMonthRenewsAMonthlyAllowance);
                }
                Period::Total => self.note_if(ever > this_month, TotalAllowanceCountsEarlierMonths),
            }
        }
    }

    fn the_owner_is_exempt(&self, genie: GenieId, subject: Subject) -> bool {
        let owner = self.genies[&genie].owner;
        match subject {
            Subject::Nobody => false,
            Subject::Profile(profile) => profile == owner,
            Subject::Pass(pass) => self.passes.get(&pass) == Some(&WayIn::Owner(genie)),
            Subject::Visitor(id) => {
                let access = self.named_by(genie, id).and_then(|it| self.access_of(genie, it));
                access.is_some_and(|(_, via)| via == Via::Owner)
            }
        }
    }
}
