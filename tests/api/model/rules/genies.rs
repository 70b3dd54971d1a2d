//! Models the section "Public Genies, transfer and deletion" of docs/access-rules.md.

use super::Situation::*;
use super::*;

impl Model {
    pub(super) fn make_genie(&mut self, genie: GenieId, owner: ProfileId) -> Answer {
        let was_in_use = self.past.genies_in_use.remove(&genie);
        self.note_if(was_in_use, GenieIsMadeAgain);
        let (limits, unit, charges, holds, named, owner_was_a_guest) = Default::default();
        self.genies.insert(
            genie,
            Genie {
                owner,
                is_public: false,
                limits,
                unit,
                charges,
                holds,
                named,
                owner_was_a_guest,
            },
        );
        Answer::Done
    }

    pub(super) fn set_public(&mut self, genie: GenieId, is_public: bool) -> Answer {
        let turns_private = self.genies[&genie].is_public && !is_public;
        self.note_if(turns_private && self.is_in_use(genie), AccessCountsAgainOncePrivate);
        self.genie_mut(genie).is_public = is_public;
        Answer::Done
    }

    /// Transfers a Genie to `owner`, which permanently invalidates the previous owner's passes.
    pub(super) fn transfer(&mut self, genie: GenieId, owner: ProfileId) -> Answer {
        let old = std::mem::replace(&mut self.genie_mut(genie).owner, owner);
        if old != owner && self.passes_die_with(WayIn::Owner(genie)) {
            self.note(TransferEndsOwnerPasses);
            self.past.owners_with_passes.insert((genie, old));
        }
        self.lift_blocks(genie, self.profiles[&owner].address, TransferLiftsABlock);
        let is_back = self.past.owners_with_passes.remove(&(genie, owner));
        self.note_if(is_back, TransferBack);
        Answer::Done
    }

    /// Deletes a Genie together with all of its passes, admissions, grants, users and access
    /// requests.
    pub(super) fn delete_genie(&mut self, genie: GenieId) -> Answer {
        if self.is_in_use(genie) {
            self.note(GenieInUseIsDeleted);
            self.past.genies_in_use.insert(genie);
        }
        self.past.owners_with_passes.retain(|&(of, _)| of != genie);
        self.past.agent_users_with_passes.retain(|&(of, _)| of != genie);

        for pass in keys_where(&self.passes, |&way_in| self.genie_of(way_in) == genie) {
            self.passes.remove(&pass);
        }
        self.admissions.retain(|_, admission| self.grants[&admission.grant].genie != genie);
        self.grants.retain(|_, grant| grant.genie != genie);
        self.agent_users.retain(|&(of, _), _| of != genie);
        self.user_allowances.retain(|&(of, _), _| of != genie);
        self.requests.retain(|_, request| request.genie != genie);
        self.blocks.retain(|&(of, _), _| of != genie);
        self.genies.remove(&genie);
        Answer::Done
    }

    /// Returns whether the Genie has at least one user with direct access, and at least one pass.
    fn is_in_use(&self, genie: GenieId) -> bool {
        self.agent_users.keys().any(|&(of, _)| of == genie)
            && self.passes.values().any(|&way_in| self.genie_of(way_in) == genie)
    }
}
