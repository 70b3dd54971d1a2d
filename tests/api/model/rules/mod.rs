//! Who gets into one private Genie, stated plainly and with no knowledge of the service.

mod granting;

use std::collections::{BTreeMap, BTreeSet};

use super::steps::{Answer, End, PEOPLE, Step, Verdict, Via, View, Visitor};

pub struct Grant {
    end: End,
    max_uses: u64,
    uses: u64,
    /// The address of a personal grant, and the person that it is bound to.
    address: Option<usize>,
    person: Option<usize>,
}

struct Admission {
    token: usize,
    person: Option<usize>,
}

/// The access that a pass lives and dies with.
#[derive(Clone, Copy, PartialEq)]
enum Issuer {
    Owner,
    User(usize),
    Admission(usize),
    Revoked,
}

#[derive(Default)]
pub struct Model {
    /// By token.
    pub grants: BTreeMap<usize, Grant>,
    pub tokens_made: usize,
    pub pending: BTreeSet<usize>,
    /// By person.
    addresses: Vec<usize>,
    users: BTreeMap<usize, End>,
    admissions: BTreeMap<usize, Admission>,
    passes: Vec<Issuer>,
}

impl Model {
    pub fn new() -> Self {
        Self { addresses: (0..PEOPLE).collect(), ..Self::default() }
    }

    pub fn play(&mut self, step: Step) -> Answer {
        match step {
            Step::Redeem { token, visitor } => return self.redeem(token, visitor),
            Step::DeleteUser { person } => return self.delete_user(person),
            Step::Readdress { person, address } => return self.readdress(person, address),
            Step::Create { max_uses, end } => {
                self.add(Grant { end, max_uses, uses: 0, address: None, person: None })
            }
            Step::SetLimit { token, max_uses } => self.grant(token).max_uses = max_uses,
            Step::SetEnd { token, end } => self.move_grant(token, end),
            Step::Delete { token } => match self.grant(token).person {
                Some(person) => self.remove_user(person),
                None => _ = self.grants.remove(&token),
            },
            Step::PutOut { token } => {
                self.admissions.remove(&self.newest_admission(token).unwrap());
            }
            Step::AddUser { person, end } => self.add_user(person, end),
            Step::UpdateUser { person, end } if self.users.contains_key(&person) => {
                self.move_user(person, end)
            }
            Step::UpdateUser { .. } => return refused("NOT_FOUND"),
            Step::Ask { address } => _ = self.pending.insert(address),
            Step::Deny { address } => _ = self.pending.remove(&address),
            Step::Approve { address, end } | Step::Invite { address, end } => {
                self.invite(address, end)
            }
        }
        Answer::Done
    }

    pub fn view(&self) -> View {
        let best = |person| self.ways_in(person, None).filter_map(|way| self.verdict(way)).max();
        View {
            people: (0..PEOPLE).map(best).collect(),
            passes: self.passes.iter().map(|&issuer| self.verdict(issuer)).collect(),
            grants: self
                .grants
                .iter()
                .map(|(&token, grant)| (token, (grant.end, grant.uses)))
                .collect(),
            users: self.users.clone(),
            pending: self.pending.clone(),
        }
    }

    /// Access holds while what gave it exists and has not expired, however used up a grant is.
    fn verdict(&self, issuer: Issuer) -> Verdict {
        let (end, via) = match issuer {
            Issuer::Owner => (End::InADay, Via::Owner),
            Issuer::User(person) => (*self.users.get(&person)?, Via::User),
            Issuer::Admission(id) => {
                (self.grants.get(&self.admissions.get(&id)?.token)?.end, Via::Grant)
            }
            Issuer::Revoked => return None,
        };
        (end > End::Past).then_some((end, via))
    }

    /// A person's direct access and their admissions: all of them, or those by one token.
    fn ways_in(&self, person: usize, by: Option<usize>) -> impl Iterator<Item = Issuer> {
        self.admissions
            .iter()
            .filter(move |(_, admission)| {
                admission.person == Some(person) && by.is_none_or(|token| token == admission.token)
            })
            .map(|(&id, _)| Issuer::Admission(id))
            .chain([Issuer::User(person)])
    }

    /// Coming back is free; anyone else spends one use.
    fn redeem(&mut self, token: usize, visitor: Visitor) -> Answer {
        if !self.grants.contains_key(&token) {
            return refused("invalid");
        }
        let mut person = None;
        match visitor {
            Visitor::Owner => return self.issue(Issuer::Owner),
            Visitor::WithPass(pass) if self.is_pass_for(pass, token) => return Answer::Pass(pass),
            Visitor::Person(known) => {
                let best = self.ways_in(known, Some(token)).max_by_key(|&way| self.verdict(way));
                if let Some(way) = best.filter(|&way| self.verdict(way).is_some()) {
                    return self.issue(way);
                }
                person = Some(known);
            }
            Visitor::WithPass(_) | Visitor::Unknown => {}
        }

        let grant = self.grant(token);
        if grant.end == End::Past {
            return refused("expired");
        }
        if grant.max_uses != 0 && grant.uses >= grant.max_uses {
            return refused("exhausted");
        }
        grant.uses += 1;
        // An admission takes the number of its first pass.
        let id = self.passes.len();
        self.admissions.insert(id, Admission { token, person });
        self.issue(Issuer::Admission(id))
    }

    /// The owner's and an agent user's passes are good for any link.
    fn is_pass_for(&self, pass: usize, token: usize) -> bool {
        let issuer = self.passes[pass];
        self.verdict(issuer).is_some()
            && !matches!(issuer, Issuer::Admission(id) if self.admissions[&id].token != token)
    }

    fn issue(&mut self, issuer: Issuer) -> Answer {
        self.passes.push(issuer);
        Answer::Pass(self.passes.len() - 1)
    }

    fn add(&mut self, grant: Grant) {
        self.grants.insert(self.tokens_made, grant);
        self.tokens_made += 1;
    }

    fn grant(&mut self, token: usize) -> &mut Grant {
        self.grants.get_mut(&token).unwrap()
    }

    pub fn newest_admission(&self, token: usize) -> Option<usize> {
        self.admissions.keys().copied().rfind(|id| self.admissions[id].token == token)
    }

    pub fn admission_passes(&self) -> impl Iterator<Item = usize> {
        (0..self.passes.len()).filter(|&pass| matches!(self.passes[pass], Issuer::Admission(_)))
    }
}

fn refused(why: &str) -> Answer {
    Answer::Refused(why.to_owned())
}
