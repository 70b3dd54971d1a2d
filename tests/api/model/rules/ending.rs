//! Models what else is removed when a grant, a user or an admission is deleted. These are rules 1,
//! 3, 6 and 7 of docs/access-rules.md.

use super::Situation::*;
use super::*;

impl Model {
    /// Deletes one visitor's admission (recorded entry). The link's use count isn't reduced (rule
    /// 1).
    pub(super) fn delete_admission(&mut self, admission: AdmissionId) -> Answer {
        let is_used_up = self.grants[&self.admissions[&admission].grant].is_used_up();
        self.note_if(is_used_up, AdmissionOfAUsedUpGrantIsDeleted);
        self.end_admission(admission);
        Answer::Done
    }

    pub(super) fn delete(&mut self, grant: GrantId) -> Answer {
        let Grant { genie, bound_to, .. } = self.grants[&grant];
        if let Some(profile) = bound_to {
            self.note(DeletedGrantTakesItsAgentUser);
            self.deleting_either_deletes_both(genie, profile);
        } else {
            self.a_deleted_grant_puts_out_all_who_came_in_by_it(grant);
        }
        Answer::Done
    }

    /// Models `delete-user`, which ends all of an account's access to a Genie except ownership
    /// (rule 6).
    pub(super) fn delete_user(&mut self, genie: GenieId, profile: ProfileId) -> Answer {
        let has_grant = !self.grants_bound_to(genie, profile).is_empty();
        self.note_if(has_grant, DeletedAgentUserTakesItsGrant);
        let owns = self.genies[&genie].owner == profile;
        self.note_if(owns && self.has_passes(WayIn::Owner(genie)), DeleteUserLeavesOwnership);

        let admissions = self.admissions_of(genie, profile);
        let address = self.profiles[&profile].address;
        let (proved, by_others): (Vec<_>, Vec<_>) = (self.proved_on(genie, address).into_iter())
            .filter(|id| !admissions.contains(id))
            .partition(|id| self.admissions[id].profile.is_none());
        self.note_if(!by_others.is_empty(), DeleteUserSparesAnotherProfileThatProvedItsAddress);
        let unbound = self.unbound_grant_for(genie, address);
        let is_agent_user = self.agent_users.contains_key(&(genie, profile));
        if !is_agent_user && admissions.is_empty() && proved.is_empty() && unbound.is_none() {
            self.note(DeleteUserFindsNothing);
            return Answer::error("NOT_FOUND");
        }

        self.end_admissions(admissions, DeleteUserEndsAdmissions);
        self.end_admissions(proved, DeleteUserEndsAnAdmissionOfItsAddress);
        self.deleting_either_deletes_both(genie, profile);
        if let Some(grant) = unbound {
            self.note(DeleteUserEndsAnUnboundGrant);
            self.a_deleted_grant_puts_out_all_who_came_in_by_it(grant);
        }
        Answer::Done
    }

    /// Models `revoke-address`, which ends the access of the account that has `address`. If no
    /// account has the address, it ends the access of everyone who verified that address.
    pub(super) fn revoke_address(&mut self, genie: GenieId, address: Address) -> Answer {
        self.a_left_address_is_revoked(genie, address);
        let (holder, proved) = (self.profile_with(address), self.proved_on(genie, address));
        let provers: Vec<_> = proved.iter().filter_map(|id| self.admissions[id].profile).collect();
        self.note_if(provers.len() < proved.len(), RevokeAddressEndsAnAdmissionWithoutAProfile);
        let had_left = provers.iter().any(|it| self.profiles[it].left.contains_key(&address));
        self.note_if(had_left, RevokeAddressEndsAProofMadeAfterLeaving);
        proved.into_iter().for_each(|id| self.end_admission(id));
        let is_spared = (self.admissions.values())
            .any(|it| it.address == Some(address) && self.grants[&it.grant].genie == genie);
        self.note_if(is_spared, RevokeAddressSparesAProfileThatLeftIt);
        if let Some(grant) = self.unbound_grant_for(genie, address) {
            self.note(RevokeAddressEndsAnUnboundGrant);
            self.a_deleted_grant_puts_out_all_who_came_in_by_it(grant);
        }

        for profile in holder.into_iter().chain(provers) {
            let has_more = self.live_ways_in(genie, profile).iter().any(|&it| !it.is_ownership());
            let situation = match holder {
                Some(holder) if holder == profile => RevokeAddressPutsOutItsProfile,
                Some(_) => RevokeAddressEndsOnlyTheProofOfAnothersAddress,
                None => RevokeAddressPutsOutAProfileThatProvedIt,
            };
            self.note_if(has_more, situation);
            if holder.is_none_or(|holder| holder == profile) {
                self.without_coverage(|model| model.delete_user(genie, profile));
            }
        }
        Answer::Done
    }

    pub(super) fn proved_on(&self, genie: GenieId, address: Address) -> Vec<AdmissionId> {
        let proved = self.admissions_proved_by(address).into_iter();
        proved.filter(|&id| self.genie_of(WayIn::Admission(id)) == genie).collect()
    }

    /// Deletes an account's direct access together with the invitation grants that are bound to the
    /// account, because the two count as one access (rule 7).
    pub(super) fn deleting_either_deletes_both(&mut self, genie: GenieId, profile: ProfileId) {
        let grants = self.grants_bound_to(genie, profile);
        self.note_if(grants.len() > 1, DeletedAgentUserTakesSeveralGrants);
        for grant in grants {
            self.a_deleted_grant_puts_out_all_who_came_in_by_it(grant);
        }
        self.agent_users.remove(&(genie, profile));
        self.user_allowances.remove(&(genie, profile));
        if self.passes_die_with(WayIn::AgentUser(genie, profile)) {
            self.past.agent_users_with_passes.insert((genie, profile));
        }
    }

    /// Deletes a grant, and ends the access of every visitor who entered by its link (rule 3).
    pub(super) fn a_deleted_grant_puts_out_all_who_came_in_by_it(&mut self, grant: GrantId) {
        self.end_admissions(self.admissions_by(grant), DeletedGrantPutsOut);
        self.grants.remove(&grant);
    }

    /// Ends each of `admissions`, and records the situation `ending` as covered if there were any.
    pub(super) fn end_admissions(&mut self, admissions: Vec<AdmissionId>, ending: Situation) {
        for admission in admissions {
            self.note(ending);
            self.end_admission(admission);
        }
    }

    fn end_admission(&mut self, admission: AdmissionId) {
        self.admissions.remove(&admission);
        self.passes_die_with(WayIn::Admission(admission));
    }
}
