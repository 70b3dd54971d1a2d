//! Models how the allowances of grants and agent users are set, and how they merge when a grant
//! binds.

use std::cmp::Reverse;

use super::Situation::*;
use super::*;

impl Model {
    pub(super) fn update_allowance(&mut self, grant: GrantId, given: Given) -> Answer {
        let Grant { genie, bound_to, allowance: old, .. } = self.grants[&grant];
        let Some(new) = self.updated(old, given, UpdateSetsAnAllowance) else {
            return Answer::error("VALIDATION_ERROR");
        };
        self.grant_mut(grant).allowance = new;
        if let Some(profile) = bound_to {
            self.note_if(new != old, GrantSetsItsAgentUsersAllowance);
            self.an_allowance_set_on_either_sets_both(genie, profile, new);
        }
        Answer::Done
    }

    pub(super) fn update_user_allowance(
        &mut self,
        genie: GenieId,
        profile: ProfileId,
        given: Given,
    ) -> Answer {
        if !self.agent_users.contains_key(&(genie, profile)) {
            return Answer::error("NOT_FOUND");
        }
        let old = self.allowance_of_user(genie, profile);
        let Some(new) = self.updated(old, given, UpdateUserSetsAnAllowance) else {
            return Answer::error("VALIDATION_ERROR");
        };
        let has_grant = !self.grants_bound_to(genie, profile).is_empty();
        self.note_if(has_grant && new != old, AgentUserSetsItsGrantsAllowance);
        self.an_allowance_set_on_either_sets_both(genie, profile, new);
        Answer::Done
    }

    /// Returns the allowance after `update` or `update-user`, which keep the stored period unless
    /// they are given one. The outer `None` means that the call is invalid.
    fn updated(
        &mut self,
        old: Option<Allowance>,
        given: Given,
        setting: Situation,
    ) -> Option<Option<Allowance>> {
        let given = match (given, old) {
            (Given::Amount(amount, None), Some(old)) => {
                self.note_if(old.period != Period::Total, UpdateKeepsThePeriod);
                Given::Amount(amount, Some(old.period))
            }
            (Given::OnlyPeriod(period), Some(old)) => {
                self.note_if(period != old.period, PeriodAloneChangesAnAllowance);
                Given::Amount(old.amount, Some(period))
            }
            (Given::OnlyPeriod(_), None) => {
                self.note(PeriodAloneFindsNoAllowance);
                return None;
            }
            _ => given,
        };
        Some(self.granted(old, given, setting))
    }

    /// Returns whether `create`, `invite`, `resolve` or `add-user` must refuse these parameters.
    pub(super) fn granting_refuses(&mut self, given: Given) -> bool {
        let is_refused = matches!(given, Given::OnlyPeriod(_));
        self.note_if(is_refused, GrantingRefusesAPeriodAlone);
        is_refused
    }

    /// Returns the allowance after a call that grants access. If the call gives an amount, the
    /// situation `setting` is recorded as covered.
    pub(super) fn granted(
        &mut self,
        old: Option<Allowance>,
        given: Given,
        setting: Situation,
    ) -> Option<Allowance> {
        match given {
            Given::Neither => {
                self.note_if(old.is_some(), OmittedAllowanceStays);
                old
            }
            Given::Null(period) => {
                self.note_if(old.is_some(), AllowanceIsRemoved);
                self.note_if(old.is_some() && period.is_some(), RemovalIgnoresAPeriod);
                None
            }
            Given::Amount(amount, period) => {
                let had_another = old.is_some_and(|old| old.period != Period::Total);
                self.note(setting);
                self.note_if(had_another && period.is_none(), GrantingMakesThePeriodTotal);
                Some(Allowance { amount, period: period.unwrap_or(Period::Total) })
            }
            Given::OnlyPeriod(_) => unreachable!("the caller refuses a period without an amount"),
        }
    }

    /// Returns the allowance from which `invite` and `resolve` start for `address`: that of the
    /// address's agent user, live or lapsed, or else that of its unbound grant.
    pub(super) fn allowance_of_address(
        &mut self,
        genie: GenieId,
        address: Address,
    ) -> Option<Allowance> {
        let of_grant =
            self.unbound_grant_for(genie, address).and_then(|it| self.grants[&it].allowance);
        let is_agent_user = |&it: &ProfileId| self.agent_users.contains_key(&(genie, it));
        let Some(profile) = self.profile_with(address).filter(is_agent_user) else {
            return of_grant;
        };
        let of_user = self.allowance_of_user(genie, profile);
        let is_first_grant = self.grants_bound_to(genie, profile).is_empty();
        self.note_if(is_first_grant && of_user != of_grant, InvitationStartsFromItsAgentUser);
        of_user
    }

    /// Returns the allowance that `profile` gets when `grant` binds to it.
    pub(super) fn allowance_on_binding(
        &mut self,
        grant: GrantId,
        profile: ProfileId,
    ) -> Option<Allowance> {
        let Grant { genie, allowance: of_grant, .. } = self.grants[&grant];
        let of_user = self.allowance_of_user(genie, profile);
        if of_grant == of_user {
            return of_grant;
        }
        let expiry = self.agent_users.get(&(genie, profile)).copied();
        if !expiry.is_some_and(Expiry::is_live) {
            self.note(match expiry {
                None => BindingBringsItsAllowance,
                Some(_) => BindingReplacesALapsedAllowance,
            });
            return of_grant;
        }
        let Some((of_grant, of_user)) = of_grant.zip(of_user) else {
            self.note(BindingPrefersNoAllowance);
            return None;
        };
        self.note(if of_grant.amount == of_user.amount {
            BindingPrefersTheShorterPeriod
        } else {
            BindingPrefersTheLargerAmount
        });
        [of_grant, of_user].into_iter().max_by_key(|it| (it.amount, Reverse(it.period)))
    }

    /// Sets `allowance` on an account's direct access and on the invitation grants that are bound
    /// to the account, because they count as one access (rule 7).
    pub(super) fn an_allowance_set_on_either_sets_both(
        &mut self,
        genie: GenieId,
        profile: ProfileId,
        allowance: Option<Allowance>,
    ) {
        let old = self.user_allowances.insert((genie, profile), allowance).flatten();
        let grants = self.grants_bound_to(genie, profile);
        self.note_if(grants.len() > 1 && old != allowance, AllowanceIsSetOnSeveralGrants);
        for grant in grants {
            self.grant_mut(grant).allowance = allowance;
        }
    }

    pub(super) fn allowance_of_user(
        &self,
        genie: GenieId,
        profile: ProfileId,
    ) -> Option<Allowance> {
        self.user_allowances.get(&(genie, profile)).copied().flatten()
    }
}
