//! An in-memory reference model of docs/access-rules.md, with the error codes of docs/api.md.
//!
//! The model is written from those documents alone, not from the service's code. Where the model
//! and the service disagree, the documents decide which is right.

mod addresses;
mod allowances;
mod asking;
mod blocking;
mod counting;
mod ending;
mod genies;
mod granting;
mod limits;
mod proving;
mod redeeming;
mod settling;
mod spending;
mod view;
mod visitors;
mod ways_in;

use std::collections::{BTreeMap, BTreeSet};

use time::Date;

use self::blocking::Block;
use self::counting::Charge;
use self::proving::LiveCode;
use self::settling::Hold;
use self::visitors::Visitor;
use self::ways_in::WayIn;
use super::situations::Situation;
use super::steps::Step;
use super::words::*;

#[derive(Clone, Default)]
pub struct Model {
    pub genies: BTreeMap<GenieId, Genie>,
    pub profiles: BTreeMap<ProfileId, Profile>,
    pub grants: BTreeMap<GrantId, Grant>,
    pub agent_users: BTreeMap<(GenieId, ProfileId), Expiry>,
    user_allowances: BTreeMap<(GenieId, ProfileId), Option<Allowance>>,
    pub requests: BTreeMap<RequestId, Request>,
    pub admissions: BTreeMap<AdmissionId, Admission>,
    /// The blocks, by their Genie and their address without its `+tag`.
    blocks: BTreeMap<(GenieId, Address), Block>,
    passes: BTreeMap<Pass, WayIn>,
    pub codes: BTreeMap<(Token, Address), LiveCode>,
    pub made: Made,
    /// The link tokens that the API has shown so far. A [`Token`] is an index into this list, so a
    /// token that was never shown has no number.
    pub shown: Vec<Secret>,
    /// The visitors who have been given ids. A [`VisitorId`] is an index into this list. An email
    /// address counts as a new visitor each time that an account gives it up.
    visitors: Vec<(GenieId, Visitor, usize)>,
    left_addresses: Vec<Visitor>,
    /// Today's date, or `None` until a step has moved it from the first day.
    moved_to: Option<Date>,
    /// Whether the rules allow more than one answer to the last step. The histories avoid such
    /// steps.
    pub is_unspecified: bool,
    /// The situations that the last step covered. This field and `past` only measure test coverage,
    /// and never affect the model's answers.
    pub reached: BTreeSet<Situation>,
    past: Past,
}

#[derive(Clone)]
pub struct Genie {
    pub owner: ProfileId,
    pub is_public: bool,
    limits: Limits,
    unit: Unit,
    charges: Vec<Charge>,
    pub holds: BTreeMap<HoldId, Hold>,
    /// The visitor whom each id names, for the ids that this Genie has given out and not forgotten.
    named: BTreeMap<VisitorId, Visitor>,
    /// Whether the owner's visitor id may have been given out to a guest, or to them as a guest.
    owner_was_a_guest: bool,
}

#[derive(Clone)]
pub struct Profile {
    pub address: Address,
    /// The account's former email addresses, each with the model's object counters at the time that
    /// the account last gave it up. The counters tell older objects from newer objects.
    pub left: BTreeMap<Address, Made>,
}

#[derive(Clone)]
pub struct Grant {
    pub genie: GenieId,
    pub address: Option<Address>,
    pub bound_to: Option<ProfileId>,
    pub expiry: Expiry,
    pub asks: Asks,
    allowance: Option<Allowance>,
    max_uses: u64,
    use_count: u64,
    tokens_replaced: usize,
}

/// Identifies a link token by its grant, and by how many tokens that grant had before this token.
pub type Secret = (GrantId, usize);

#[derive(Clone)]
pub struct Request {
    pub genie: GenieId,
    pub status: Status,
    address: Address,
}

#[derive(Clone)]
pub struct Admission {
    pub grant: GrantId,
    profile: Option<ProfileId>,
    /// The email address that the visitor verified in order to enter, if any.
    pub address: Option<Address>,
    /// Whether the visitor used an invitation link whose account had by then changed to another
    /// email address.
    link_was_left: bool,
}

/// Counts the objects of each kind that have ever been created, which gives the next id of each
/// kind.
#[derive(Clone, Default)]
pub struct Made {
    pub profiles: usize,
    pub passes: usize,
    pub codes: usize,
    pub holds: usize,
    grants: usize,
    admissions: usize,
    requests: usize,
    blocks: usize,
}

/// Remembers things that no longer exist, only so that the test can tell which situations it
/// covered.
#[derive(Clone, Default)]
struct Past {
    owners_with_passes: BTreeSet<(GenieId, ProfileId)>,
    agent_users_with_passes: BTreeSet<(GenieId, ProfileId)>,
    genies_in_use: BTreeSet<GenieId>,
    erased_holds: BTreeSet<HoldId>,
    /// The verification codes that no longer work, each with the situation that submitting it
    /// covers.
    ended_codes: BTreeMap<Code, Situation>,
}

impl Model {
    pub fn play(&mut self, step: &Step) -> Answer {
        self.reached.clear();
        self.is_unspecified = false;
        self.note_owners_with_other_access(step);
        match *step {
            Step::Create { allowance, .. }
            | Step::AddUser { allowance, .. }
            | Step::Approve { allowance, .. }
            | Step::Invite { allowance, .. }
                if self.granting_refuses(allowance) =>
            {
                Answer::error("VALIDATION_ERROR")
            }
            Step::Create { genie, max_uses, expiry, asks, allowance } => {
                self.create(genie, max_uses, expiry, asks, allowance)
            }
            Step::UpdateLimit { grant, max_uses, .. } => self.update_limit(grant, max_uses),
            Step::UpdateExpiry { grant, expiry, .. } => self.update_expiry(grant, expiry),
            Step::UpdateAsks { grant, asks, .. } => self.update_asks(grant, asks),
            Step::UpdateAllowance { grant, allowance, .. } => {
                self.update_allowance(grant, allowance)
            }
            Step::Delete { grant, .. } => self.delete(grant),
            Step::Redeem(visit)
            | Step::RedeemAHundredTimes(visit)
            | Step::RedeemFourTimes(visit) => {
                (0..step.times()).fold(Answer::Done, |_, _| self.redeem(visit))
            }
            Step::RequestCode { token, address } => self.request_code(token, address),
            Step::Spend { genie, subject, amount } => {
                Answer::Spent(self.spend(genie, subject, amount))
            }
            Step::Hold { genie, subject, amount } => {
                Answer::Spent(self.hold(genie, subject, amount))
            }
            Step::Settle { genie, hold, amount } => self.settle(genie, hold, amount),
            Step::Balance { genie, subject } => Answer::Spent(self.balance(genie, subject)),
            Step::SetUnit { genie, unit } => self.set_unit(genie, unit),
            Step::SetLimits { genie, limits } => self.set_limits(genie, limits),
            Step::Midnight | Step::SkipToEndOfMonth => self.move_to(step.date_after(self.today())),
            Step::DeleteAdmission { admission, .. } => self.delete_admission(admission),
            Step::AddUser { genie, profile, expiry, allowance } => {
                self.add_user(genie, profile, expiry, allowance)
            }
            Step::UpdateUser { genie, profile, expiry } => self.update_user(genie, profile, expiry),
            Step::UpdateUserAllowance { genie, profile, allowance } => {
                self.update_user_allowance(genie, profile, allowance)
            }
            Step::DeleteUser { genie, profile } => self.delete_user(genie, profile),
            Step::RevokeAddress { genie, address } => self.revoke_address(genie, address),
            Step::Block { genie, address } => self.block(genie, address),
            Step::Unblock { genie, address } => {
                self.lift_blocks(genie, address, Situation::UnblockLiftsABlock);
                Answer::Done
            }
            Step::Ask { genie, address } => self.request_access(genie, address),
            Step::AskSignedIn { genie, profile } => {
                self.request_access(genie, self.profiles[&profile].address)
            }
            Step::Approve { request, expiry, allowance, .. } => {
                self.approve(request, expiry, allowance)
            }
            Step::Deny { request, .. } => self.deny(request),
            Step::Invite { genie, ref addresses, expiry, require_email, allowance } => {
                self.invite(genie, addresses, expiry, require_email, allowance)
            }
            Step::SignUp { profile, address } => self.sign_up(profile, address),
            Step::ChangeAddress { profile, address } => self.change_address(profile, address),
            Step::EraseProfile { profile } => self.erase_profile(profile),
            Step::EraseAddress { address } => self.erase_address(address),
            Step::MakeGenie { genie, owner } => self.make_genie(genie, owner),
            Step::SetPublic { genie, is_public } => self.set_public(genie, is_public),
            Step::Transfer { genie, owner } => self.transfer(genie, owner),
            Step::DeleteGenie { genie } => self.delete_genie(genie),
        }
    }

    fn note(&mut self, situation: Situation) {
        self.reached.insert(situation);
    }

    fn note_if(&mut self, holds: bool, situation: Situation) {
        self.reached.extend(holds.then_some(situation));
    }

    /// Plays one action as a part of another. Its situations aren't recorded, so that they count as
    /// covered only by a step of its own.
    fn without_coverage(&mut self, action: impl FnOnce(&mut Self) -> Answer) {
        let reached = self.reached.clone();
        action(self);
        self.reached = reached;
    }

    pub fn profile_with(&self, address: Address) -> Option<ProfileId> {
        keys_where(&self.profiles, |profile| profile.address == address).pop()
    }

    /// Returns the invitation grant for `address` on `genie`. There can be at most one (rule 7).
    fn grant_for(&self, genie: GenieId, address: Address) -> Option<GrantId> {
        let found = keys_where(&self.grants, |it| it.genie == genie && it.address == Some(address));
        assert!(found.len() <= 1);
        found.first().copied()
    }

    fn unbound_grant_for(&self, genie: GenieId, address: Address) -> Option<GrantId> {
        self.grant_for(genie, address).filter(|grant| self.grants[grant].bound_to.is_none())
    }

    fn grants_bound_to(&self, genie: GenieId, profile: ProfileId) -> Vec<GrantId> {
        keys_where(&self.grants, |grant| grant.genie == genie && grant.bound_to == Some(profile))
    }

    fn admissions_by(&self, grant: GrantId) -> Vec<AdmissionId> {
        keys_where(&self.admissions, |admission| admission.grant == grant)
    }

    fn admissions_of(&self, genie: GenieId, profile: ProfileId) -> Vec<AdmissionId> {
        keys_where(&self.admissions, |admission| {
            admission.profile == Some(profile) && self.grants[&admission.grant].genie == genie
        })
    }

    fn genie_mut(&mut self, genie: GenieId) -> &mut Genie {
        self.genies.get_mut(&genie).unwrap()
    }

    fn grant_mut(&mut self, grant: GrantId) -> &mut Grant {
        self.grants.get_mut(&grant).unwrap()
    }
}

impl Grant {
    fn is_used_up(&self) -> bool {
        self.max_uses != 0 && self.use_count >= self.max_uses
    }

    fn gets_a_new_token(&mut self) {
        self.tokens_replaced += 1;
    }
}

pub fn keys_where<K: Copy, V>(table: &BTreeMap<K, V>, wanted: impl Fn(&V) -> bool) -> Vec<K> {
    table.iter().filter(|(_, row)| wanted(row)).map(|(&key, _)| key).collect()
}

fn next(count: &mut usize) -> usize {
    *count += 1;
    *count - 1
}
