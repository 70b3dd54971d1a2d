//! "Links that ask who you are".

use super::Situation::*;
use super::*;
use crate::model::steps::{Typed, Visit};

const TRIES: usize = 5;

#[derive(Clone)]
pub struct LiveCode {
    pub code: Code,
    wrong_tries: usize,
}

impl Model {
    pub(super) fn update_asks(&mut self, grant: GrantId, asks: Asks) -> Answer {
        if self.grants[&grant].is_personal() && matches!(asks, Asks::AddressAt(_)) {
            return Answer::Refused;
        }
        let is_stricter = self.grants[&grant].asks == Asks::Nothing && asks != Asks::Nothing;
        self.note_if(is_stricter && !self.admissions_by(grant).is_empty(), AskingPutsNobodyOut);
        self.grant_mut(grant).asks = asks;
        Answer::Done
    }

    pub(super) fn request_code(&mut self, token: Token, address: Address) -> Answer {
        let Some(id) = self.grant_with(token) else {
            return Answer::error("invalid");
        };
        let grant = self.grants[&id].clone();
        if !grant.expiry.is_live() {
            return Answer::error("expired");
        }
        if grant.asks == Asks::Nothing || self.genies[&grant.genie].is_public {
            return Answer::Refused;
        }
        if !grant.admits(address) {
            self.note(CodeIsRefusedToAnAddress);
            return Answer::error("email_not_allowed");
        }
        self.note_if(grant.is_used_up(), CodeIsMailedForAUsedUpGrant);
        let code = Code(next(&mut self.made.codes));
        let older = self.codes.insert((token, address), LiveCode { code, wrong_tries: 0 });
        self.past.ended_codes.extend(older.map(|older| (older.code, ReplacedCodeIsTyped)));
        Answer::Done
    }

    /// The table's rows, in order. Gives the admission that issues the pass.
    pub(super) fn only_a_proved_address_is_admitted(
        &mut self,
        grant: GrantId,
        visit: Visit,
        has_right_code: bool,
    ) -> Result<AdmissionId, &'static str> {
        let own = visit.signed_in.map(|profile| self.profiles[&profile].address);
        let Some(address) = visit.email.or(own) else {
            self.note(VisitorHasNoAddress);
            return Err("email_required");
        };
        if !self.grants[&grant].admits(address) {
            self.note(match self.grants[&grant] {
                Grant { address: Some(_), .. } => PersonalGrantRefusesAnotherAddress,
                Grant { bound_to: Some(_), .. } => GrantThatGaveUpItsAddressAdmitsNobody,
                _ => AddressIsAtAnotherDomain,
            });
            return Err("email_not_allowed");
        }
        let needs_a_code = own != Some(address);
        if needs_a_code && !has_right_code {
            self.note_if(visit.code.is_none(), AddressComesWithoutACode);
            return Err("email_required");
        }

        let admission = self.one_address_is_one_admission(grant, address, visit.signed_in)?;
        self.note(if needs_a_code { CodeProves } else { SigningInProves });
        self.note_if(needs_a_code && own.is_some(), ProfileProvesAnotherAddress);
        self.note_if(self.grants[&grant].address.is_some(), PersonalGrantAdmitsItsAddress);
        self.note_if(matches!(self.grants[&grant].asks, Asks::AddressAt(_)), DomainAdmits);
        Ok(admission)
    }

    pub(super) fn a_code_ends_with_the_redeem_that_succeeds(&mut self, visit: Visit) {
        let used = self.codes.remove(&visit.token.zip(visit.email).unwrap()).unwrap();
        self.note_if(used.wrong_tries == TRIES - 1, LastTryWorks);
        self.past.ended_codes.insert(used.code, UsedCodeIsTyped);
    }

    /// Gives whether the visit has the right code.
    pub(super) fn try_code(&mut self, visit: Visit) -> bool {
        let (Some(mailed_for), Some(typed)) = (visit.token.zip(visit.email), visit.code) else {
            return false;
        };
        if self.codes.get(&mailed_for).is_some_and(|live| typed == Typed::Mailed(live.code)) {
            return true;
        }
        if let Typed::Mailed(code) = typed {
            self.note(self.past.ended_codes.get(&code).copied().unwrap_or(AnothersCodeIsTyped));
        }
        if let Some(live) = self.codes.get_mut(&mailed_for) {
            live.wrong_tries += 1;
            if live.wrong_tries == TRIES {
                self.past.ended_codes.insert(live.code, CodeIsTypedAfterFiveWrongTries);
                self.codes.remove(&mailed_for);
            }
        }
        false
    }

    fn one_address_is_one_admission(
        &mut self,
        grant: GrantId,
        address: Address,
        signed_in: Option<ProfileId>,
    ) -> Result<AdmissionId, &'static str> {
        let is_used_up = self.grants[&grant].is_used_up();
        let proved = self.admissions_proved_by(address);
        if let Some(id) = proved.into_iter().find(|id| self.admissions[id].grant == grant) {
            let had = self.admissions[&id].profile;
            self.note(if is_used_up { SecondDeviceByAUsedUpGrant } else { SecondDevice });
            self.note_if(had.is_none() && signed_in.is_some(), AdmissionBecomesAProfiles);
            self.admissions.get_mut(&id).unwrap().profile = had.or(signed_in);
            return Ok(id);
        }
        self.note_if(is_used_up, ProvedAddressFindsTheGrantUsedUp);
        self.a_used_up_grant_keeps_newcomers_out(grant)?;
        let by_grant = self.admissions_by(grant);
        let was_left = by_grant.iter().any(|id| self.admissions[id].address == Some(address));
        self.note_if(was_left, LeftAddressIsAdmittedAgain);
        Ok(self.a_use_is_one_admission(grant, signed_in, Some(address)))
    }

    /// An admission whose profile has given up its address no longer counts as the address's.
    pub(super) fn admissions_proved_by(&self, address: Address) -> Vec<AdmissionId> {
        keys_where(&self.admissions, |admission| {
            let has_left = |profile| self.profiles[&profile].left.contains_key(&address);
            admission.address == Some(address) && !admission.profile.is_some_and(has_left)
        })
    }
}

impl Grant {
    fn is_personal(&self) -> bool {
        self.address.is_some() || self.bound_to.is_some()
    }

    fn admits(&self, address: Address) -> bool {
        let is_elsewhere = matches!(self.asks, Asks::AddressAt(it) if it != address.domain());
        !is_elsewhere && (!self.is_personal() || self.address == Some(address))
    }
}
