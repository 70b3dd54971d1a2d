//! Models the sections "When an address changes hands" and "Erasure" of docs/access-rules.md.

use super::Situation::*;
use super::granting::By;
use super::*;

impl Model {
    pub(super) fn sign_up(&mut self, profile: ProfileId, address: Address) -> Answer {
        if self.profile_with(address).is_some() {
            return Answer::Refused;
        }
        self.made.profiles += 1;
        self.profiles.insert(profile, Profile { address, left: BTreeMap::new() });
        self.an_address_is_taken(profile, address, BindsOnSignUp);
        Answer::Done
    }

    /// Changes an account's email address, unless another account has that address. An invitation
    /// grant that is already bound to the account stays with the account.
    pub(super) fn change_address(&mut self, id: ProfileId, address: Address) -> Answer {
        if let Some(holder) = self.profile_with(address) {
            return if holder == id { Answer::Done } else { Answer::Refused };
        }
        // A missing profile has been erased, and the service refuses to reuse an erased profile's
        // id.
        let Some(profile) = self.profiles.get_mut(&id) else {
            return Answer::Refused;
        };
        profile.left.insert(profile.address, self.made.clone());
        profile.left.remove(&address);
        let left = std::mem::replace(&mut profile.address, address);
        self.left_addresses.push(Visitor::Address(left));
        self.its_admissions_go_with_the_profile(id, left);
        self.move_spending(left, id);
        for grant in self.grants_for(left) {
            if self.grants[&grant].bound_to.is_none() {
                self.old_link_and_admissions_stay_dead(grant);
            }
        }
        self.an_address_is_taken(id, address, BindsOnChangeOfAddress);
        Answer::Done
    }

    fn its_admissions_go_with_the_profile(&mut self, profile: ProfileId, left: Address) {
        for id in
            keys_where(&self.admissions, |it| it.address == Some(left) && it.profile.is_none())
        {
            let by_grant = self.admissions_by(self.admissions[&id].grant);
            let has_one = by_grant.iter().any(|it| self.admissions[it].profile == Some(profile));
            self.note(LeavingProfileTakesAnAdmissionAlong);
            self.note_if(has_one, LeavingProfileGetsASecondAdmissionByOneGrant);
            self.admissions.get_mut(&id).unwrap().profile = Some(profile);
        }
    }

    /// Binds the invitation grants for `address` to the account that has just taken that address. A
    /// grant that is already bound to an account is unchanged, and gives the new account nothing.
    fn an_address_is_taken(&mut self, profile: ProfileId, address: Address, binding: Situation) {
        self.blocks_meet_a_new_address(profile, address);
        for grant in self.grants_for(address) {
            match self.grants[&grant].bound_to {
                None => self.binds_once_live_and_a_profile_has_its_address(grant, binding),
                Some(holder) if holder == profile => self.note(LeftAddressIsTakenBack),
                Some(_) => self.note(LeftAddressIsTaken),
            }
        }
    }

    /// Prepares to grant access to `address`. If the address's existing grant is bound to an
    /// account that has since changed address, that grant loses the address and gets a new token.
    pub(super) fn a_left_address_is_granted(&mut self, genie: GenieId, address: Address, by: By) {
        let Some(grant) = self.grant_for(genie, address).filter(|&it| self.was_left(it)) else {
            return;
        };
        self.note(if by == By::Invite { LeftAddressIsInvited } else { LeftAddressIsApproved });
        self.note_if(self.profile_with(address).is_some(), LeftAddressIsGrantedToItsNewProfile);
        self.gives_up_its_address(grant);
        self.grant_mut(grant).gets_a_new_token();
    }

    /// Handles revoking `address` when its grant is bound to an account that has since changed
    /// address. The grant loses the address and gets a new token, and its anonymous visitors lose
    /// access.
    pub(super) fn a_left_address_is_revoked(&mut self, genie: GenieId, address: Address) {
        let Some(grant) = self.grant_for(genie, address).filter(|&it| self.was_left(it)) else {
            return;
        };
        let mut anonymous = self.admissions_by(grant);
        anonymous.retain(|&id| self.stands_for(id).0 == Visitor::Admission(id));
        self.end_admissions(anonymous, RevokeAddressEndsAnAnonymousVisitorOfALeftGrant);
        self.gives_up_its_address(grant);
        self.grant_mut(grant).gets_a_new_token();
    }

    pub(super) fn erase_address(&mut self, address: Address) -> Answer {
        if self.profile_with(address).is_some() {
            return Answer::Refused;
        }
        self.end_admissions(self.admissions_proved_by(address), ErasureEndsAProvedAdmission);
        self.erasure_of_an_address(address);
        Answer::Done
    }

    pub(super) fn erase_profile(&mut self, profile: ProfileId) -> Answer {
        if self.genies.values().any(|genie| genie.owner == profile) {
            self.note(OwnerIsNotErased);
            return Answer::Refused;
        }
        let Profile { address, left } = self.profiles[&profile].clone();
        for genie in GENIES {
            self.note_if(self.agent_users.contains_key(&(genie, profile)), ErasureEndsAnAgentUser);
            self.deleting_either_deletes_both(genie, profile);
            self.end_admissions(self.admissions_of(genie, profile), ErasureEndsAdmissions);
        }
        self.erase_spending(Visitor::Profile(profile));
        self.left_addresses.push(Visitor::Address(address));
        self.end_admissions(self.admissions_proved_by(address), ErasureEndsAProvedAdmission);
        self.erasure_of_an_address(address);
        for (address, on_leaving) in left {
            self.erasure_of_an_earlier_address(address, &on_leaving);
        }
        self.profiles.remove(&profile);
        Answer::Done
    }

    /// Erases what is stored about `address`, but doesn't end its admissions. The caller chooses
    /// which admissions to end, because those made after an erased account left the address must
    /// stay.
    fn erasure_of_an_address(&mut self, address: Address) {
        self.erase_spending(Visitor::Address(address));
        self.unlist_blocks(address, usize::MAX);
        self.end_codes(address);
        let proved = self.admissions_proved_by(address);
        for admission in keys_where(&self.admissions, |it| it.address == Some(address)) {
            if !proved.contains(&admission) {
                self.note(ErasureSparesAnAdmissionWhoseProfileLeft);
                self.admissions.get_mut(&admission).unwrap().address = None;
            }
        }
        for profile in self.profiles.values_mut() {
            profile.left.remove(&address);
        }
        for grant in self.grants_for(address) {
            if self.grants[&grant].bound_to.is_none() {
                self.note(ErasureDeletesAnUnboundGrant);
                self.a_deleted_grant_puts_out_all_who_came_in_by_it(grant);
            } else if self.was_left(grant) {
                self.note(LeftAddressIsErased);
                self.gives_up_its_address(grant);
            }
        }
        for request in self.requests_from(address) {
            self.note(ErasureDeletesRequests);
            self.requests.remove(&request);
        }
    }

    fn erasure_of_an_earlier_address(&mut self, address: Address, on_leaving: &Made) {
        let proved = self.admissions_proved_by(address).into_iter();
        let (before, after): (Vec<_>, Vec<_>) = proved.partition(|it| it.0 < on_leaving.admissions);
        self.end_admissions(before, ErasureEndsAdmissionsFromBeforeLeaving);
        self.note_if(!after.is_empty(), ErasureSparesAdmissionsFromAfterLeaving);
        self.end_codes(address);
        self.unlist_blocks(address, on_leaving.blocks);

        let has_another_profile = self.profile_with(address).is_some();
        let has_another_grant =
            self.grants_for(address).iter().any(|it| self.grants[it].expiry.is_live());
        for request in self.requests_from(address) {
            if request.0 < on_leaving.requests {
                let is_anothers = has_another_profile || has_another_grant;
                self.note_if(is_anothers, ErasureDeletesRequestsFromBeforeLeaving);
                self.requests.remove(&request);
            } else if has_another_profile {
                self.note_if(!has_another_grant, ErasureSparesRequestsForAnotherProfile);
            } else if has_another_grant {
                self.note(ErasureSparesRequestsForAnotherGrant);
            } else {
                self.note(ErasureDeletesRequestsFromAfterLeaving);
                self.requests.remove(&request);
            }
        }
        if !has_another_profile && !has_another_grant {
            self.erasure_of_an_address(address);
        }
    }

    /// Returns whether the grant is bound to an account whose email address is no longer the
    /// grant's.
    pub(super) fn was_left(&self, grant: GrantId) -> bool {
        let Grant { address, bound_to, .. } = self.grants[&grant];
        bound_to.is_some_and(|profile| Some(self.profiles[&profile].address) != address)
    }

    fn gives_up_its_address(&mut self, grant: GrantId) {
        self.note_if(!self.admissions_by(grant).is_empty(), GrantWithAdmissionsGivesUpItsAddress);
        self.grant_mut(grant).address = None;
    }

    fn end_codes(&mut self, address: Address) {
        self.codes.retain(|&(_, mailed_to), _| mailed_to != address);
    }

    fn grants_for(&self, address: Address) -> Vec<GrantId> {
        keys_where(&self.grants, |grant| grant.address == Some(address))
    }

    fn requests_from(&self, address: Address) -> Vec<RequestId> {
        keys_where(&self.requests, |request| request.address == address)
    }
}
