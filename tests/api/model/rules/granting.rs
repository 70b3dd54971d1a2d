//! Models granting access and changing its expiry. These are rules 7 and 8, and the section "Lapsed
//! access", of docs/access-rules.md.

use super::Situation::*;
use super::*;

/// The API action that grants access to an email address: an invitation, or approving a request.
#[derive(Clone, Copy, PartialEq)]
pub enum By {
    Invite,
    Resolve,
}

impl Model {
    pub(super) fn create(
        &mut self,
        genie: GenieId,
        max_uses: u64,
        expiry: Expiry,
        asks: Asks,
        given: Given,
    ) -> Answer {
        let grant = self.new_grant(genie, None, expiry);
        self.note_if(asks != Asks::Nothing && expiry.is_live(), LinkThatAsksIsMade);
        self.grant_mut(grant).asks = asks;
        self.grant_mut(grant).allowance = self.granted(None, given, CreateSetsAnAllowance);
        self.grant_mut(grant).max_uses = max_uses;
        Answer::Created(self.show_token(grant))
    }

    pub(super) fn update_limit(&mut self, grant: GrantId, max_uses: u64) -> Answer {
        self.grant_mut(grant).max_uses = max_uses;
        Answer::Done
    }

    pub(super) fn update_expiry(&mut self, grant: GrantId, expiry: Expiry) -> Answer {
        let Grant { genie, address, bound_to, expiry: old, .. } = self.grants[&grant];
        if old.is_live() != expiry.is_live() && !self.admissions_by(grant).is_empty() {
            self.note(if old.is_live() {
                LapsedGrantPutsOut
            } else {
                MovedExpiryRevivesAdmissions
            });
        }
        if let Some(profile) = bound_to {
            self.note_if(expiry != old, GrantMovesItsAgentUser);
            return self.update_user(genie, profile, expiry);
        }
        self.grant_mut(grant).expiry = expiry;
        if let Some(address) = address {
            self.note_if(old.is_live() && !expiry.is_live(), UnboundGrantLapses);
            let settled = self.a_later_expiry_settles_asking(genie, address, old, expiry);
            self.note_if(settled, LaterExpiryOfAnUnboundGrantSettles);
        }
        self.binds_once_live_and_a_profile_has_its_address(grant, BindsWhenUpdateRevivesIt);
        Answer::Done
    }

    pub(super) fn add_user(
        &mut self,
        genie: GenieId,
        profile: ProfileId,
        expiry: Expiry,
        given: Given,
    ) -> Answer {
        self.lift_blocks(genie, self.profiles[&profile].address, AddUserLiftsABlock);
        let old = self.agent_users.get(&(genie, profile));
        self.note_if(old.is_some_and(|&old| expiry < old), AddUserShortens);
        let unbound = self.unbound_grant_for(genie, self.profiles[&profile].address);
        self.note_if(unbound.is_some(), AddUserLeavesALapsedUnboundGrant);

        let allowance =
            self.granted(self.allowance_of_user(genie, profile), given, AddUserSetsAnAllowance);
        self.grant_access(genie, profile, expiry, allowance, AddUserGrantsAgain);
        Answer::Done
    }

    pub(super) fn update_user(
        &mut self,
        genie: GenieId,
        profile: ProfileId,
        expiry: Expiry,
    ) -> Answer {
        let Some(&old) = self.agent_users.get(&(genie, profile)) else {
            return Answer::error("NOT_FOUND");
        };
        self.an_expiry_set_on_either_moves_both(genie, profile, expiry);
        let address = self.profiles[&profile].address;
        let settled = self.a_later_expiry_settles_asking(genie, address, old, expiry);

        self.note_if(settled, LaterExpirySettles);
        let has_passes = self.has_passes(WayIn::AgentUser(genie, profile));
        if has_passes && old.is_live() != expiry.is_live() {
            self.note(if old.is_live() {
                AgentUserWithPassesLapses
            } else {
                MovedExpiryRevivesAgentUserPasses
            });
        }
        Answer::Done
    }

    pub(super) fn invite(
        &mut self,
        genie: GenieId,
        addresses: &[Address],
        expiry: Expiry,
        require_email: bool,
        given: Given,
    ) -> Answer {
        if !expiry.is_live() {
            return Answer::error("VALIDATION_ERROR");
        }
        let addresses: BTreeSet<_> = addresses.iter().copied().collect();
        self.note_if(addresses.len() > 1, SeveralAddressesAreInvited);
        for &address in &addresses {
            self.grant_to_address(genie, address, expiry, given, By::Invite);
            let grant = self.grant_for(genie, address).unwrap();
            if require_email && self.grants[&grant].asks == Asks::Nothing {
                self.update_asks(grant, Asks::AnyAddress);
            }
        }
        Answer::Invited(addresses.into_iter().collect())
    }

    /// Grants access to an email address, as `invite` and `resolve` do. Existing access is never
    /// shortened, and the grant's use limit is removed (rule 8).
    pub(super) fn grant_to_address(
        &mut self,
        genie: GenieId,
        address: Address,
        expiry: Expiry,
        given: Given,
        by: By,
    ) {
        self.lift_blocks(genie, address, InviteLiftsABlock);
        self.a_left_address_is_granted(genie, address, by);
        let setting = if by == By::Invite { InviteSetsAnAllowance } else { ResolveSetsAnAllowance };
        let had = self.allowance_of_address(genie, address);
        let allowance = self.granted(had, given, setting);
        let existing = self.grant_for(genie, address);
        let grant = existing.unwrap_or_else(|| self.new_grant(genie, Some(address), expiry));
        let Grant { bound_to, expiry: old, max_uses, .. } = self.grants[&grant];
        self.note_if(old > expiry, InvitationDoesNotShorten);
        self.note_if(max_uses != 0, InvitationLiftsTheLimit);

        let expiry = expiry.max(old);
        self.grant_mut(grant).max_uses = 0;
        self.grant_mut(grant).allowance = allowance;
        if let Some(profile) = bound_to {
            let again = if by == By::Invite { InviteGrantsAgain } else { ResolveGrantsAgain };
            return self.grant_access(genie, profile, expiry, allowance, again);
        }
        if !old.is_live() {
            self.note(UnboundGrantIsGrantedAgain);
            self.old_link_and_admissions_stay_dead(grant);
        }
        self.grant_mut(grant).expiry = expiry;
        self.granting_settles_asking(genie, address);
        self.binds_once_live_and_a_profile_has_its_address(grant, BindsWhenGranted);
    }

    /// Binds an unexpired invitation grant to the account that has its email address, which gives
    /// that account direct access (rule 7). If the grant binds, `binding` is recorded as covered.
    pub(super) fn binds_once_live_and_a_profile_has_its_address(
        &mut self,
        grant: GrantId,
        binding: Situation,
    ) {
        let Grant { genie, address: Some(address), bound_to: None, expiry, .. } =
            self.grants[&grant]
        else {
            return;
        };
        let Some(profile) = self.profile_with(address) else {
            return self.note_if(binding == BindsWhenGranted, GrantWaitsForAProfile);
        };
        if !expiry.is_live() {
            return self.note(LapsedGrantDoesNotBind);
        }
        let had = self.agent_users.get(&(genie, profile)).copied().unwrap_or(Expiry::Past);
        self.note(binding);
        self.note_if(had > expiry, BindingKeepsALaterExpiry);
        self.note_if(had.is_live() && had < expiry, BindingExtendsAnAgentUser);

        // An invitation or an approval has already started from the agent user's allowance, so
        // what it gives applies even if it is less generous.
        let allowance = match binding {
            BindsWhenGranted => self.grants[&grant].allowance,
            _ => self.allowance_on_binding(grant, profile),
        };
        self.grant_mut(grant).bound_to = Some(profile);
        self.grant_access(genie, profile, expiry.max(had), allowance, BindingGrantsAgain);
    }

    /// Gives an account direct access until `expiry`. If the account's earlier access had expired,
    /// the situation `again` is recorded as covered.
    fn grant_access(
        &mut self,
        genie: GenieId,
        profile: ProfileId,
        expiry: Expiry,
        allowance: Option<Allowance>,
        again: Situation,
    ) {
        if self.agent_users.get(&(genie, profile)).is_some_and(|old| !old.is_live()) {
            let is_kept =
                allowance.is_some() && allowance == self.allowance_of_user(genie, profile);
            self.note(again);
            self.note_if(is_kept, AllowanceOutlastsALapse);
            self.lapsed_access_granted_again_stays_dead(genie, profile);
        }
        let is_new = !self.agent_users.contains_key(&(genie, profile));
        let is_admitted = !self.admissions_of(genie, profile).is_empty();
        self.note_if(is_new && is_admitted, AdmittedProfileBecomesAnAgentUser);
        let was_deleted = self.past.agent_users_with_passes.remove(&(genie, profile));
        self.note_if(was_deleted && expiry.is_live(), DeletedAgentUserIsGrantedAgain);

        self.an_expiry_set_on_either_moves_both(genie, profile, expiry);
        self.an_allowance_set_on_either_sets_both(genie, profile, allowance);
        if expiry.is_live() {
            let settled = self.granting_settles_asking(genie, self.profiles[&profile].address);
            self.note_if(settled, GrantingSettles);
        }
    }

    /// Sets `expiry` on an account's direct access and on the invitation grants that are bound to
    /// the account, because the two count as one access (rule 7).
    fn an_expiry_set_on_either_moves_both(
        &mut self,
        genie: GenieId,
        profile: ProfileId,
        expiry: Expiry,
    ) {
        let old = self.agent_users.insert((genie, profile), expiry);
        let grants = self.grants_bound_to(genie, profile);
        self.note_if(grants.len() > 1 && old != Some(expiry), ExpiryMovesSeveralGrants);
        for grant in grants {
            self.grant_mut(grant).expiry = expiry;
        }
    }

    fn lapsed_access_granted_again_stays_dead(&mut self, genie: GenieId, profile: ProfileId) {
        let had_passes = self.passes_die_with(WayIn::AgentUser(genie, profile));
        self.note_if(had_passes, AgentUserPassesStayDead);
        for grant in self.grants_bound_to(genie, profile) {
            if !self.grants[&grant].expiry.is_live() {
                self.old_link_and_admissions_stay_dead(grant);
            }
        }
    }

    pub(super) fn old_link_and_admissions_stay_dead(&mut self, grant: GrantId) {
        self.grant_mut(grant).gets_a_new_token();
        self.end_admissions(self.admissions_by(grant), AdmissionsStayDead);
    }

    fn new_grant(&mut self, genie: GenieId, address: Option<Address>, expiry: Expiry) -> GrantId {
        let id = GrantId(next(&mut self.made.grants));
        let (asks, max_uses, use_count, tokens_replaced) = (Asks::Nothing, 0, 0, 0);
        let grant = Grant {
            genie,
            address,
            bound_to: None,
            expiry,
            asks,
            allowance: None,
            max_uses,
            use_count,
            tokens_replaced,
        };
        self.grants.insert(id, grant);
        id
    }
}
