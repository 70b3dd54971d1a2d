//! The ledger checks four properties, using only who made each call and what the service answered.
//! It never reads the reference model, so it catches mistakes that the model and the service share.
//!
//! 1. Two different people never have the same visitor id, whether at once or at different times.
//! 2. After `delete-user`, `revoke-address` or `delete-profile`, no pass that the person held ever
//!    works again, unless it is an owner's pass. `revoke-address` also ends each pass for which a
//!    signed-in visitor proved the address. If no profile has the address, it revokes that visitor.
//! 3. What `usage` reports is the sum of what the answers said was spent and settled.
//! 4. A block is listed from the call that makes it until one that may lift it. Meanwhile nobody who
//!    has read that mailbox, under any `+tag`, is let in, and it has no pending request.
//!
//! A pass (an access token) belongs to the person to whom it was issued, identified as follows:
//!
//! - A signed-in visitor is their profile, whichever link or mailbox they use. A third party with
//!   the owner's token is not the owner, and so counts as signed out.
//! - Anyone else who proves an address is the reader of that mailbox. A mailbox has one reader at a
//!   time, and a profile that takes the address is that reader. Once the profile leaves the
//!   address, the reader is a different person.
//! - Anyone else who opens a personal link is the reader to whom it was mailed. Like a pass, a link
//!   that asks for no proof is a secret, so whoever forwards it lends their identity. A profile
//!   that has left the mailbox lends nothing, as the link is then in another reader's hands.
//! - Anyone else is a stranger, and a different person each time.

mod bills;
mod blocks;

use std::collections::{BTreeMap, BTreeSet};

use self::bills::Bills;
use super::driver::Driver;
use super::steps::{Step, Visit};
use super::words::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Person {
    Profile(ProfileId),
    /// Whoever reads the mailbox at an address. The number counts the accounts that had given up
    /// the address before, which tells successive readers of one mailbox apart.
    Reader(Address, usize),
    Stranger(Pass),
}

#[derive(Default)]
pub struct Ledger {
    pub bills: Bills,
    addresses: BTreeMap<ProfileId, Address>,
    times_left: BTreeMap<Address, usize>,
    /// Maps each mailbox reader who later turned out to have an account to that account.
    profiles_of_readers: BTreeMap<(Address, usize), ProfileId>,
    addressees: BTreeMap<GrantId, Person>,
    /// The person to whom each pass was issued, indexed by the pass's number.
    holders: Vec<Person>,
    /// The email address that a signed-in visitor verified to get each pass. An entry is removed
    /// when the visitor's account gives up that address.
    proofs: BTreeMap<Pass, Address>,
    /// For each listed block, the people who have read its mailbox while it was listed.
    blocked: BTreeMap<(GenieId, Address), Vec<Person>>,
    revoked: BTreeSet<(GenieId, Pass)>,
    /// The person who last had each visitor id, as the ledger identified that person at the time.
    visitor_ids: BTreeMap<String, Person>,
    /// The access state that the service showed before the current step.
    before: View,
}

impl Ledger {
    /// Records a test step, and returns a message for each violation that follows it: a revoked
    /// or blocked person who is in, or a visitor id that two people share.
    pub fn audit(
        &mut self,
        driver: &Driver,
        step: &Step,
        answer: &Answer,
        view: &View,
    ) -> Vec<String> {
        self.record(step, answer, view, driver.passes_issued());
        // Known passes' visitor ids are fetched again only after steps that can change them,
        // because fetching them after every step would double the test's time.
        let ids_may_move = matches!(
            step,
            Step::SignUp { .. }
                | Step::ChangeAddress { .. }
                | Step::EraseProfile { .. }
                | Step::EraseAddress { .. }
                | Step::Transfer { .. }
        );
        let mut breaches = self.audit_blocks(step, answer, view);
        for fact in view {
            let &Fact::Allowed(genie, Subject::Pass(pass), via, _) = fact else { continue };
            let holder = self.holder(pass);
            if via == Via::Owner {
                self.bills.note_owners_pass(genie, pass);
            }
            if matches!(via, Via::Grant | Via::User) && self.revoked.contains(&(genie, pass)) {
                breaches.push(format!("{pass:?} of {holder:?} works after a revocation"));
            }
            if via != Via::Public && (ids_may_move || !self.before.contains(fact)) {
                let last = self.visitor_ids.insert(driver.visitor_id(genie, pass), holder);
                if let Some(other) = last.filter(|&last| self.identify(last) != holder) {
                    breaches.push(format!("{pass:?} of {holder:?} has the id of {other:?}"));
                }
            }
        }
        self.before = view.clone();
        breaches
    }

    fn record(&mut self, step: &Step, answer: &Answer, view: &View, passes_issued: usize) {
        match *step {
            Step::Redeem(visit)
            | Step::RedeemAHundredTimes(visit)
            | Step::RedeemFourTimes(visit) => {
                (self.holders.len()..passes_issued)
                    .for_each(|new| self.issue(Pass(new), visit, view));
            }
            // A `delete-user` counts as a revocation even if it answered `NOT_FOUND`, because the
            // owner then also believes that the person has no access.
            Step::DeleteUser { genie, profile } => self.revoke(&[genie], Person::Profile(profile)),
            _ if matches!(answer, Answer::Error(_)) => {}
            Step::RevokeAddress { genie, address } => self.revoke_address(genie, address),
            Step::Block { genie, address } => {
                address.variants().for_each(|variant| self.revoke_address(genie, variant));
            }
            Step::EraseAddress { address } => self.revoke(&GENIES, self.reader(address)),
            Step::EraseProfile { profile } => {
                self.revoke(&GENIES, Person::Profile(profile));
                self.leave_address(profile);
            }
            Step::SignUp { profile, address } | Step::ChangeAddress { profile, address } => {
                if self.addresses.get(&profile) != Some(&address) {
                    self.leave_address(profile);
                }
                self.addresses.insert(profile, address);
                self.profiles_of_readers.insert((address, self.times_left(address)), profile);
            }
            Step::Invite { genie, ref addresses, .. } => self.mail_links(genie, addresses, view),
            Step::Approve { genie, request, .. } => {
                let asker = view.iter().find_map(|fact| match *fact {
                    Fact::Request(_, id, address, _) if id == request => Some(address),
                    _ => None,
                });
                self.mail_links(genie, asker.as_slice(), view);
            }
            _ => {}
        }
    }

    fn issue(&mut self, pass: Pass, visit: Visit, view: &View) {
        let link = view.iter().find_map(|fact| match *fact {
            Fact::Grant { genie, grant, token, asks, address, .. }
                if token.is_some() && token == visit.token =>
            {
                Some((genie, grant, asks, address))
            }
            _ => None,
        });
        let proved =
            visit.email.filter(|_| link.is_some_and(|(.., asks, _)| asks != Asks::Nothing));
        let addressee = link.and_then(|(_, grant, _, address)| {
            let addressee = self.identify(*self.addressees.get(&grant)?);
            (addressee == self.identify(self.reader(address?))).then_some(addressee)
        });
        let owns = |profile| {
            link.is_some_and(|(genie, ..)| {
                view.contains(&Fact::Allowed(
                    genie,
                    Subject::Profile(profile),
                    Via::Owner,
                    Expiry::Never,
                ))
            })
        };
        let signed_in = visit.signed_in.filter(|&it| !(visit.by_third_party && owns(it)));
        let known = signed_in.map(Person::Profile).or(proved.map(|it| self.reader(it)));
        self.holders.push(known.or(addressee).unwrap_or(Person::Stranger(pass)));

        // The verified address is recorded only if the visit created an admission, because an
        // account that already had access gets its pass without the verification being used.
        let is_admitted = view.difference(&self.before).any(|it| matches!(it, Fact::Admission(..)));
        if signed_in.is_some() && is_admitted {
            self.proofs.extend(proved.map(|address| (pass, address)));
        }
    }

    fn leave_address(&mut self, profile: ProfileId) {
        let Some(left) = self.addresses.remove(&profile) else { return };
        *self.times_left.entry(left).or_default() += 1;
        self.proofs.retain(|pass, proved| {
            (self.holders[pass.0], *proved) != (Person::Profile(profile), left)
        });
    }

    fn mail_links(&mut self, to_genie: GenieId, addresses: &[Address], view: &View) {
        for fact in view {
            if let Fact::Grant { genie, grant, address: Some(address), .. } = *fact
                && genie == to_genie
                && addresses.contains(&address)
            {
                self.addressees.insert(grant, self.reader(address));
            }
        }
    }

    fn revoke_address(&mut self, genie: GenieId, address: Address) {
        self.revoke(&[genie], self.reader(address));
        let has_profile = self.addresses.values().any(|&it| it == address);
        for (pass, _) in self.proofs.clone().into_iter().filter(|&(_, it)| it == address) {
            self.revoked.insert((genie, pass));
            let worked = self.before.iter().any(|fact| match *fact {
                Fact::Allowed(on, Subject::Pass(it), Via::Grant, _) => (on, it) == (genie, pass),
                _ => false,
            });
            if worked && !has_profile {
                self.revoke(&[genie], self.holder(pass));
            }
        }
    }

    fn revoke(&mut self, genies: &[GenieId], person: Person) {
        for pass in (0..self.holders.len()).map(Pass) {
            if self.holder(pass) == self.identify(person) {
                self.revoked.extend(genies.iter().map(|&genie| (genie, pass)));
            }
        }
    }

    fn holder(&self, pass: Pass) -> Person {
        self.identify(self.holders[pass.0])
    }

    fn reader(&self, address: Address) -> Person {
        Person::Reader(address, self.times_left(address))
    }

    /// Turns someone who is known only by an email address into the account that they later made
    /// with that address, if any. `times_left` tells the address's successive owners apart.
    fn identify(&self, person: Person) -> Person {
        let Person::Reader(address, times_left) = person else { return person };
        self.profiles_of_readers
            .get(&(address, times_left))
            .map_or(person, |&it| Person::Profile(it))
    }

    fn times_left(&self, address: Address) -> usize {
        self.times_left.get(&address).copied().unwrap_or(0)
    }
}
