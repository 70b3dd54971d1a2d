//! Models which limits apply to a visitor, and how much each of them has left.

use std::cmp::Reverse;

use super::Situation::*;
use super::*;

/// One limit as it stands for one visitor.
#[derive(Clone, Copy, PartialEq)]
pub struct Room {
    /// The `reason` that a refusal by this limit gives.
    pub reason: &'static str,
    pub period: Period,
    pub size: u64,
    pub spent: u64,
}

impl Room {
    pub fn left(self) -> u64 {
        self.size.saturating_sub(self.spent)
    }

    pub fn resets_on(self, today: Date) -> Option<Date> {
        match self.period {
            Period::Day => Some(day_after(today)),
            Period::Month => Some(day_after(end_of_month(today))),
            Period::Total => None,
        }
    }
}

impl Model {
    /// Returns the limits that all of a Genie's visitors share, the daily one first.
    pub(super) fn shared_limits(&self, genie: GenieId) -> Vec<Room> {
        let Limits { daily, monthly, .. } = self.genies[&genie].limits;
        [("daily_limit", Period::Day, daily), ("monthly_limit", Period::Month, monthly)]
            .into_iter()
            .filter(|&(.., size)| size != 0)
            .map(|(reason, period, size)| Room {
                reason,
                period,
                size,
                spent: self.spent(genie, period, |_| true),
            })
            .collect()
    }

    /// Returns the visitor's own limit, which is the roomiest that any of their live ways in
    /// offers. Several are returned if they tie in every respect, and none if a way is unlimited.
    pub(super) fn own_limits(
        &mut self,
        genie: GenieId,
        visitor: Visitor,
        subject: Subject,
    ) -> Vec<Room> {
        let keys = self.one_person_has_one_count(genie, visitor, subject);
        let each = self.genies[&genie].limits.each;
        let room = |model: &Self, allowance: Option<Allowance>| {
            let (reason, period, size) = match allowance {
                Some(Allowance { amount, period }) => ("allowance", period, amount),
                None if each != 0 => ("visitor_daily_limit", Period::Day, each),
                None => return None,
            };
            let spent = model.spent(genie, period, |by| by.is_some_and(|by| keys.contains(&by)));
            Some(Room { reason, period, size, spent })
        };
        let (mut offers, mut lapsed) = (Vec::new(), Vec::new());
        for way_in in self.ways_of(genie, visitor) {
            let allowance = match way_in {
                WayIn::Owner(_) => continue,
                WayIn::AgentUser(_, profile) => self.allowance_of_user(genie, profile),
                WayIn::Admission(id) => self.grants[&self.admissions[&id].grant].allowance,
            };
            let list = if self.lasts(way_in).0.is_live() { &mut offers } else { &mut lapsed };
            list.push(room(self, allowance));
        }
        let invitation = self.invitation_of(genie, visitor).map(|it| room(self, it.allowance));
        let is_only_invited = invitation.is_some_and(|it| !offers.contains(&it));
        offers.extend(invitation);

        let left = |offer: &Option<Room>| offer.map_or(u64::MAX, Room::left);
        let rank = |offer: &Option<Room>| (left(offer), offer.map(|it| Reverse(it.period)));
        let Some(best) = offers.iter().copied().max_by_key(rank) else {
            return Vec::new();
        };
        if !self.genies[&genie].is_public {
            let lifts = left(&best) > 0 && offers.iter().any(|it| left(it) == 0);
            let ties = offers.iter().any(|it| left(it) == left(&best) && rank(it) != rank(&best));
            self.note_if(lifts && best.is_some(), RoomierWayLiftsASpentAllowance);
            self.note_if(lifts && best.is_none(), UnlimitedWayLiftsASpentAllowance);
            self.note_if(ties, WayThatResetsSoonerWinsATie);
            self.note_if(is_only_invited && invitation == Some(best), UnopenedInvitationOffersMost);
            self.note_if(lapsed.iter().any(|it| left(it) > left(&best)), LapsedWayOffersNothing);
            let is_above = left(&best) > room(self, None).map_or(u64::MAX, Room::left);
            self.note_if(is_above, AllowanceExceedsTheVisitorLimit);
        }
        offers.into_iter().filter(|it| rank(it) == rank(&best)).flatten().collect()
    }

    /// Returns the identities whose usage counts as the visitor's. For an account, they include the
    /// account's email address, and the address that was verified for the pass.
    fn one_person_has_one_count(
        &mut self,
        genie: GenieId,
        visitor: Visitor,
        subject: Subject,
    ) -> Vec<Visitor> {
        let Visitor::Profile(profile) = visitor else { return vec![visitor] };
        let proved = match subject {
            Subject::Pass(pass) => match self.passes.get(&pass) {
                Some(WayIn::Admission(id)) => self.admissions[id]
                    .address
                    .filter(|&it| self.admissions_proved_by(it).contains(id)),
                _ => None,
            },
            _ => None,
        };
        let addresses = proved.into_iter().chain([self.profiles[&profile].address]);
        let mut keys: Vec<_> = addresses.map(Visitor::Address).collect();
        let spent = self.spent(genie, Period::Day, |by| by.is_some_and(|by| keys.contains(&by)));
        self.note_if(spent > 0, SpendingOfAnAddressCountsForItsProfile);
        keys.push(visitor);
        keys
    }
}
