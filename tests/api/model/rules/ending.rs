//! Rules 1, 3, 6 and 7: what each deletion takes with it.

use super::Situation::*;
use super::*;

impl Model {
    /// Rule 1: ending an admission doesn't give its use back.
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

    /// Rule 6: it ends all that a profile has on that Genie except ownership.
    pub(super) fn delete_user(&mut self, genie: GenieId, profile: ProfileId) -> Answer {
        let has_grant = !self.grants_bound_to(genie, profile).is_empty();
        self.note_if(has_grant, DeletedAgentUserTakesItsGrant);
        let owns = self.genies[&genie].owner == profile;
        self.note_if(owns && self.has_passes(WayIn::Owner(genie)), DeleteUserLeavesOwnership);

        let admissions = self.admissions_of(genie, profile);
        let address = self.profiles[&profile].address;
        let proved = keys_where(&self.admissions, |it| {
            (self.grants[&it.grant].genie, it.address, it.profile) == (genie, Some(address), None)
        });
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

    /// Rule 7.
    pub(super) fn deleting_either_deletes_both(&mut self, genie: GenieId, profile: ProfileId) {
        let grants = self.grants_bound_to(genie, profile);
        self.note_if(grants.len() > 1, DeletedAgentUserTakesSeveralGrants);
        for grant in grants {
            self.a_deleted_grant_puts_out_all_who_came_in_by_it(grant);
        }
        self.agent_users.remove(&(genie, profile));
        if self.passes_die_with(WayIn::AgentUser(genie, profile)) {
            self.past.agent_users_with_passes.insert((genie, profile));
        }
    }

    /// Rule 3.
    pub(super) fn a_deleted_grant_puts_out_all_who_came_in_by_it(&mut self, grant: GrantId) {
        self.end_admissions(self.admissions_by(grant), DeletedGrantPutsOut);
        self.grants.remove(&grant);
    }

    /// `ending` is noted if there are any.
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
