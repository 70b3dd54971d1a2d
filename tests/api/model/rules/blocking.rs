//! Models the section "Blocking an address" of docs/access-rules.md.

use super::Situation::*;
use super::*;
use crate::model::steps::Visit;

#[derive(Clone, Default)]
pub struct Block {
    /// The address that the block is listed under, and how many blocks were listed before it. It is
    /// `None` once the address has been erased.
    pub listed: Option<(Address, usize)>,
    profiles: BTreeSet<ProfileId>,
}

impl Model {
    pub(super) fn block(&mut self, genie: GenieId, address: Address) -> Answer {
        let owner = self.genies[&genie].owner;
        let mut profiles: Vec<_> =
            address.variants().flat_map(|it| self.profile_with(it)).collect();
        if profiles.contains(&owner) {
            self.note(OwnerIsNotBlocked);
            return Answer::error("VALIDATION_ERROR");
        }
        for variant in address.variants() {
            let proofs = self.proved_on(genie, variant);
            self.note_if(variant != address && !proofs.is_empty(), BlockPutsOutAVariant);
            let provers = proofs.iter().filter_map(|id| self.admissions[id].profile);
            let provers: Vec<_> = provers.filter(|it| !profiles.contains(it)).collect();
            self.note_if(!provers.is_empty(), BlockPutsOutAProfileThatProvedIt);
            profiles.extend(provers.into_iter().filter(|&it| it != owner));
        }
        for variant in address.variants() {
            self.without_coverage(|model| model.revoke_address(genie, variant));
            self.deny_pending(genie, variant);
        }
        profiles.iter().for_each(|&profile| self.put_out(genie, profile));

        let block = self.blocks.entry((genie, address.untagged())).or_default();
        let was_listed = block.listed.is_some();
        block.listed.get_or_insert((address, next(&mut self.made.blocks)));
        block.profiles.extend(profiles);
        self.note_if(was_listed, BlockIsRepeated);
        Answer::Done
    }

    fn put_out(&mut self, genie: GenieId, profile: ProfileId) {
        self.without_coverage(|model| model.delete_user(genie, profile));
        self.deny_pending(genie, self.profiles[&profile].address);
    }

    fn deny_pending(&mut self, genie: GenieId, address: Address) {
        if let Some(request) = self.pending_request(genie, address) {
            self.note(BlockDeniesARequest);
            self.deny(request);
        }
    }

    /// Returns the keys of the blocks that cover `address`, or the account that has it.
    fn blocks_on(&self, genie: GenieId, address: Address) -> Vec<(GenieId, Address)> {
        let profile = self.profile_with(address);
        let covers = |&(&(on, plain), block): &(&(GenieId, Address), &Block)| {
            let has_profile = profile.is_some_and(|it| block.profiles.contains(&it));
            on == genie && (plain == address.untagged() || has_profile)
        };
        self.blocks.iter().filter(covers).map(|(&key, _)| key).collect()
    }

    pub(super) fn is_blocked(&self, genie: GenieId, address: Address) -> bool {
        !self.blocks_on(genie, address).is_empty()
    }

    pub(super) fn lift_blocks(&mut self, genie: GenieId, address: Address, lifting: Situation) {
        for key in self.blocks_on(genie, address) {
            self.note(lifting);
            self.blocks.remove(&key);
        }
    }

    pub(super) fn a_covered_visitor_is_refused(
        &mut self,
        genie: GenieId,
        visit: Visit,
        has_right_code: bool,
    ) -> Result<(), &'static str> {
        let own = visit.signed_in.map(|profile| self.profiles[&profile].address);
        let proved = visit.email.filter(|_| has_right_code);
        for (address, refusal) in [(own, BlockedProfileIsRefused), (proved, BlockedCodeIsRefused)] {
            let is_owner = visit.signed_in == Some(self.genies[&genie].owner);
            if !is_owner && address.is_some_and(|address| self.is_blocked(genie, address)) {
                self.note(refusal);
                return Err("blocked");
            }
        }
        Ok(())
    }

    /// Puts an account out of each Genie on which a block covers it after its change of address.
    pub(super) fn blocks_meet_a_new_address(&mut self, profile: ProfileId, address: Address) {
        for genie in keys_where(&self.genies, |_| true) {
            if self.genies[&genie].owner == profile {
                self.lift_blocks(genie, address, OwnersNewAddressLiftsABlock);
            }
            for key in self.blocks_on(genie, address) {
                let is_new = self.blocks.get_mut(&key).unwrap().profiles.insert(profile);
                self.note(if is_new { BlockedAddressIsTaken } else { BlockFollowsAProfile });
                self.put_out(genie, profile);
            }
        }
    }

    /// Stops listing the blocks on an erased address that are among the first `count` ever listed.
    pub(super) fn unlist_blocks(&mut self, address: Address, count: usize) {
        for block in self.blocks.values_mut() {
            if block.listed.take_if(|(it, earlier)| *it == address && *earlier < count).is_some() {
                self.reached.insert(BlockOutlastsAnErasure);
            }
        }
    }
}
