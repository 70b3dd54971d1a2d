//! Models links that require a verified email address, as the section "Links that ask who you are"
//! of docs/access-rules.md describes them.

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
        if !self.admits(id, address) {
            self.note_if(grant.address == Some(address), LeftGrantRefusesACodeToItsOwnAddress);
            self.note(CodeIsRefusedToAnAddress);
            return Answer::error("email_not_allowed");
        }
        self.note_if(grant.is_used_up(), CodeIsMailedForAUsedUpGrant);
        let admitted = self.admissions_by(id);
        let is_admitted = admitted.iter().any(|it| self.admissions[it].address == Some(address));
        self.note(if is_admitted {
            CodeIsMailedToAnAdmittedAddress
        } else {
            CodeIsMailedToANewAddress
        });
        let code = Code(next(&mut self.made.codes));
        let older = self.codes.insert((token, address), LiveCode { code, wrong_tries: 0 });
        self.past.ended_codes.extend(older.map(|older| (older.code, ReplacedCodeIsTyped)));
        Answer::Done
    }

    /// Decides a visit by a link that requires a verified email address, with the checks in the
    /// order of the table in docs/access-rules.md. Returns the admission that issues the visitor's
    /// pass, or the reason for the refusal.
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
        if !self.admits(grant, address) {
            self.note(match self.grants[&grant] {
                Grant { address: Some(own), .. } if own == address => LeftGrantRefusesItsOwnAddress,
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

        let admission =
            self.one_person_and_address_is_one_admission(grant, address, visit.signed_in)?;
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

    /// Returns whether the visit has the right verification code. A wrong code counts as a failed
    /// try, and too many failed tries invalidate the mailed code.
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

    fn one_person_and_address_is_one_admission(
        &mut self,
        grant: GrantId,
        address: Address,
        signed_in: Option<ProfileId>,
    ) -> Result<AdmissionId, &'static str> {
        let is_used_up = self.grants[&grant].is_used_up();
        if let Some(id) = self.admissions_to_come_back_by(grant, address, signed_in).pop() {
            let had = self.admissions[&id].profile;
            self.note(if is_used_up { SecondDeviceByAUsedUpGrant } else { SecondDevice });
            self.note_if(had.is_none() && signed_in.is_some(), AdmissionBecomesAProfiles);
            self.admissions.get_mut(&id).unwrap().profile = had.or(signed_in);
            return Ok(id);
        }
        let proved =
            keys_where(&self.admissions, |it| (it.grant, it.address) == (grant, Some(address)));
        self.note_if(is_used_up, ProvedAddressFindsTheGrantUsedUp);
        self.note_if(is_used_up && !proved.is_empty(), AnothersAdmissionDoesNotOpenAUsedUpGrant);
        self.a_used_up_grant_keeps_newcomers_out(grant)?;
        for id in proved {
            self.note(if !self.admissions_proved_by(address).contains(&id) {
                LeftAddressIsAdmittedAgain
            } else if signed_in.is_none() || signed_in == self.profile_with(address) {
                ProfileLendsNoAdmissionToAnothersAddress
            } else {
                ProfileTakesOverNoAdmissionOfAnothersAddress
            });
        }
        Ok(self.a_use_is_one_admission(grant, signed_in, Some(address)))
    }

    /// Returns the visitor's earlier admissions by `grant`, which let them return without spending
    /// a use. Such an admission must have verified `address` and belong to the same person.
    pub(super) fn admissions_to_come_back_by(
        &self,
        grant: GrantId,
        address: Address,
        signed_in: Option<ProfileId>,
    ) -> Vec<AdmissionId> {
        let profile = signed_in.or(self.profile_with(address));
        let visitor = profile.map_or(Visitor::Address(address), Visitor::Profile);
        let mut proved = self.admissions_proved_by(address);
        proved
            .retain(|&id| self.admissions[&id].grant == grant && self.stands_for(id).0 == visitor);
        proved
    }

    fn admits(&self, id: GrantId, address: Address) -> bool {
        let grant = &self.grants[&id];
        let is_elsewhere = matches!(grant.asks, Asks::AddressAt(it) if it != address.domain());
        let is_addressee = grant.address == Some(address) && !self.was_left(id);
        !is_elsewhere && (!grant.is_personal() || is_addressee)
    }

    /// Returns the admissions whose visitors verified `address`. An admission is left out if its
    /// account gave up the address afterwards. A verification made after giving up the address does
    /// count, because it shows who reads the mailbox now.
    pub(super) fn admissions_proved_by(&self, address: Address) -> Vec<AdmissionId> {
        let mut proved = keys_where(&self.admissions, |it| it.address == Some(address));
        proved.retain(|id| {
            let profile = self.admissions[id].profile;
            let on_leaving = profile.and_then(|it| self.profiles[&it].left.get(&address));
            on_leaving.is_none_or(|made| id.0 >= made.admissions)
        });
        proved
    }
}

impl Grant {
    fn is_personal(&self) -> bool {
        self.address.is_some() || self.bound_to.is_some()
    }
}
