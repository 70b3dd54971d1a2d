//! Models who a visitor is, and which person a visitor id names, as the section "Who a visitor is"
//! of docs/access-rules.md describes it.

use super::Situation::*;
use super::*;

/// The identity against which a visitor's usage is counted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Visitor {
    Profile(ProfileId),
    Address(Address),
    Admission(AdmissionId),
}

impl Model {
    /// Returns the visitor whose usage `subject` counts as, or `None` for a caller who is nobody
    /// known, whom only a public Genie allows.
    pub(super) fn visitor(&mut self, genie: GenieId, subject: Subject) -> Option<Visitor> {
        Some(match subject {
            Subject::Nobody => return None,
            Subject::Profile(profile) => Visitor::Profile(profile),
            Subject::Visitor(id) => self.named_by(genie, id)?,
            Subject::Pass(pass) => match self.a_pass_lives_with_its_way_in(genie, pass)? {
                WayIn::Owner(_) => Visitor::Profile(self.genies[&genie].owner),
                WayIn::AgentUser(_, profile) => Visitor::Profile(profile),
                WayIn::Admission(admission) => {
                    let (visitor, why) = self.stands_for(admission);
                    self.note(why);
                    visitor
                }
            },
        })
    }

    /// Returns the visitor whom an admission (a recorded entry) belongs to, and the situation that
    /// names which clause of the rule decided that.
    pub(super) fn stands_for(&self, id: AdmissionId) -> (Visitor, Situation) {
        let Admission { grant, profile, address: proved, link_was_left } = self.admissions[&id];
        let Grant { bound_to, address: personal, .. } = self.grants[&grant];
        let (bound_to, personal) = if link_was_left { (None, None) } else { (bound_to, personal) };
        let holder = proved.and_then(|address| self.profile_with(address));
        let in_order = [
            (profile.map(Visitor::Profile), PassStandsForItsAdmissionsProfile),
            (holder.map(Visitor::Profile), PassStandsForItsAddressesProfile),
            (proved.map(Visitor::Address), PassStandsForItsProvedAddress),
            (bound_to.map(Visitor::Profile), PassStandsForItsGrantsProfile),
            (personal.map(Visitor::Address), PassStandsForItsGrantsAddress),
        ];
        let first = in_order.into_iter().find_map(|(visitor, why)| Some((visitor?, why)));
        first.unwrap_or((Visitor::Admission(id), PassStandsForItsAdmission))
    }

    /// Returns the visitor's id, and remembers whom it names.
    pub(super) fn give_out_id(&mut self, genie: GenieId, visitor: Visitor) -> VisitorId {
        let handovers = self.handovers(visitor);
        let id = VisitorId(number(&mut self.visitors, (genie, visitor, handovers)));
        self.genie_mut(genie).named.insert(id, visitor);
        id
    }

    fn handovers(&self, visitor: Visitor) -> usize {
        self.left_addresses.iter().filter(|&&left| left == visitor).count()
    }

    /// Returns every visitor id that has been given out, with the Genie that gave it out.
    pub fn visitor_ids(&self) -> impl Iterator<Item = (GenieId, VisitorId)> {
        self.visitors.iter().enumerate().map(|(id, &(genie, ..))| (genie, VisitorId(id)))
    }

    /// Returns the person whom `id` names now, or `None` if `genie` never gave it out or the id
    /// has ended.
    pub(super) fn named_by(&self, genie: GenieId, id: VisitorId) -> Option<Visitor> {
        Some(self.person(*self.genies[&genie].named.get(&id)?))
    }

    /// Resolves an address to the account that has it. Any other visitor is returned unchanged.
    pub(super) fn person(&self, visitor: Visitor) -> Visitor {
        let Visitor::Address(address) = visitor else { return visitor };
        self.profile_with(address).map_or(visitor, Visitor::Profile)
    }

    /// Returns all of a person's ways in, live or lapsed. Unlike `check` with a `userId`, this
    /// includes the admissions that they made while signed out.
    pub(super) fn ways_of(&self, genie: GenieId, person: Visitor) -> Vec<WayIn> {
        let admissions = self.admissions.keys().filter(|&&id| self.stands_for(id).0 == person);
        let mut ways: Vec<_> = admissions.map(|&id| WayIn::Admission(id)).collect();
        ways.retain(|&way_in| self.genie_of(way_in) == genie);
        if let Visitor::Profile(profile) = person {
            let is_agent_user = self.agent_users.contains_key(&(genie, profile));
            ways.extend(is_agent_user.then_some(WayIn::AgentUser(genie, profile)));
            ways.extend((self.genies[&genie].owner == profile).then_some(WayIn::Owner(genie)));
        }
        ways
    }

    /// Returns the expiry and the kind of the person's longest-lasting live way in. Ownership
    /// counts only if they have no other, because a link in the owner's name has the owner's id.
    pub(super) fn access_of(&self, genie: GenieId, person: Visitor) -> Option<(Expiry, Via)> {
        let ways = self.ways_of(genie, person).into_iter().map(|way_in| self.lasts(way_in));
        ways.filter(|it| it.0.is_live())
            .max_by_key(|&(expiry, via)| (via != Via::Owner, expiry, via))
    }

    /// Notes, before `step` is played, each Genie whose owner's id can have been given to a guest.
    pub(super) fn note_owners_with_other_access(&mut self, step: &Step) {
        for id in keys_where(&self.genies, |_| true) {
            let access = self.access_of(id, Visitor::Profile(self.genies[&id].owner));
            let is_transferred = matches!(*step, Step::Transfer { genie, .. } if genie == id);
            self.genie_mut(id).owner_was_a_guest |=
                is_transferred || access.is_some_and(|(_, via)| via != Via::Owner);
        }
    }

    /// Returns the live, unbound invitation of a visitor who is known only by an address.
    pub(super) fn invitation_of(&self, genie: GenieId, person: Visitor) -> Option<&Grant> {
        let Visitor::Address(address) = person else { return None };
        let grant = &self.grants[&self.unbound_grant_for(genie, address)?];
        grant.expiry.is_live().then_some(grant)
    }

    /// Returns whether the rules leave unspecified how `genie` judges the visitor id `id`. The
    /// histories don't ask about such an id.
    pub fn leaves_id_open(&self, genie: GenieId, id: VisitorId) -> bool {
        let (given_by, visitor, handovers) = self.visitors[id.0];
        let Some(Genie { is_public, .. }) = self.genies.get(&genie).filter(|_| given_by == genie)
        else {
            return false;
        };
        let Some(person) = self.named_by(genie, id) else {
            // An id that was forgotten in an erasure or with its Genie works again once it is given
            // out again, and the ledger may have caused that without the model's knowledge.
            let has_access = self.access_of(genie, self.person(visitor)).is_some();
            let is_erased =
                matches!(visitor, Visitor::Profile(it) if !self.profiles.contains_key(&it));
            return handovers == self.handovers(visitor)
                && !is_erased
                && (*is_public || has_access);
        };
        let access = self.access_of(genie, person);
        // The ledger asks for ids too, so the model can't know in which role one was last given
        // out.
        if access.is_some_and(|(_, via)| via == Via::Owner) && self.genies[&genie].owner_was_a_guest
        {
            return true;
        }
        if *is_public {
            return match person {
                // The answer wouldn't tell the ledger whether the owner's id was exempt.
                Visitor::Profile(it) if it == self.genies[&genie].owner => {
                    access.is_some_and(|(_, via)| via != Via::Owner)
                }
                Visitor::Profile(_) => false,
                // The rules don't say whether someone with no account and no way in is a stranger.
                _ => access.is_none(),
            };
        }
        // The rules don't say whether an invitation lets in an id before its link has been opened.
        self.invitation_of(genie, person).is_some_and(|it| Some((it.expiry, Via::Grant)) > access)
    }

    pub(super) fn note_asking_by_id(&mut self, genie: GenieId, id: VisitorId) {
        let (given_by, visitor, handovers) = self.visitors[id.0];
        let Some(person) = self.named_by(genie, id) else {
            return self.note(match visitor {
                _ if given_by != genie => IdOfAnotherGenieAsks,
                _ if handovers != self.handovers(visitor) => IdOfALeftAddressAsks,
                _ => ForgottenIdAsks,
            });
        };
        let via = self.access_of(genie, person).map(|(_, via)| via);
        self.note(match (visitor, person) {
            _ if self.genies[&genie].is_public => IdAsksAPublicGenie,
            _ if via.is_none() => IdWithoutAccessAsks,
            _ if via == Some(Via::Owner) => IdOfTheOwnerAsks,
            (Visitor::Address(_), Visitor::Profile(_)) => IdFromBeforeSigningUpAsks,
            (_, Visitor::Profile(it)) if it == self.genies[&genie].owner => {
                IdOfAnOwnerWithOtherAccessAsks
            }
            (_, Visitor::Profile(_)) => IdOfAProfileAsks,
            (_, Visitor::Address(_)) => IdOfAnAddressAsks,
            (_, Visitor::Admission(_)) => IdOfAnAnonymousVisitorAsks,
        });
    }
}
