//! The words that the rules and the driver share: what can happen, and what can be seen.
//!
//! People and addresses are numbers. Tokens and passes are numbered as they first appear, and a
//! grant goes by the number of its current token.

use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IteratorRandom;

use super::rules::Model;

pub const PEOPLE: usize = 3;
const ADDRESSES: usize = PEOPLE + 1;

/// When access ends, earliest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    Past,
    InADay,
    Sooner,
    Later,
    Never,
}

/// In rising order of precedence between ways in that last equally long.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Via {
    Grant,
    User,
    Owner,
}

pub type Verdict = Option<(End, Via)>;

#[derive(Clone, Copy, Debug)]
pub enum Visitor {
    Unknown,
    WithPass(usize),
    Person(usize),
    Owner,
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Create {
        max_uses: u64,
        end: End,
    },
    SetLimit {
        token: usize,
        max_uses: u64,
    },
    SetEnd {
        token: usize,
        end: End,
    },
    Delete {
        token: usize,
    },
    Redeem {
        token: usize,
        visitor: Visitor,
    },
    /// Puts out the grant's newest admission.
    PutOut {
        token: usize,
    },
    AddUser {
        person: usize,
        end: End,
    },
    UpdateUser {
        person: usize,
        end: End,
    },
    DeleteUser {
        person: usize,
    },
    Ask {
        address: usize,
    },
    Approve {
        address: usize,
        end: End,
    },
    Deny {
        address: usize,
    },
    Invite {
        address: usize,
        end: End,
    },
    Readdress {
        person: usize,
        address: usize,
    },
}

#[derive(Debug, PartialEq)]
pub enum Answer {
    Done,
    Pass(usize),
    /// An error's reason, or else its code.
    Refused(String),
}

/// All that the owner can see of who gets in.
#[derive(Debug, PartialEq)]
pub struct View {
    pub people: Vec<Verdict>,
    pub passes: Vec<Verdict>,
    /// By token: the expiry and the uses spent.
    pub grants: BTreeMap<usize, (End, u64)>,
    pub users: BTreeMap<usize, End>,
    pub pending: BTreeSet<usize>,
}

impl Step {
    pub fn random(random: &mut StdRng, model: &Model) -> Self {
        loop {
            if let Some(step) = Self::attempt(random, model) {
                return step;
            }
        }
    }

    /// Nothing, if the kind of step drawn has nothing to act on yet.
    fn attempt(random: &mut StdRng, model: &Model) -> Option<Self> {
        let (person, address) = (random.random_range(0..PEOPLE), random.random_range(0..ADDRESSES));
        let max_uses = random.random_range(0..3);
        let live_end = [End::Sooner, End::Later, End::Never][random.random_range(0..3)];
        let end = if random.random_bool(0.4) { End::Past } else { live_end };
        let token = model.grants.keys().copied().choose(random);
        let any_token = (0..model.tokens_made).choose(random);
        let asker = model.pending.iter().copied().choose(random);
        let pass = model.admission_passes().choose(random);
        let visitor = match random.random_range(0..10) {
            0 => Visitor::Owner,
            1..4 => Visitor::Unknown,
            _ => Visitor::Person(person),
        };

        Some(match random.random_range(0..30) {
            0..2 => Self::Create { max_uses, end: live_end },
            2 => Self::SetLimit { token: token?, max_uses },
            3..7 => Self::SetEnd { token: token?, end },
            7 => Self::Delete { token: token? },
            8..14 => Self::Redeem { token: token?, visitor },
            14 => Self::Redeem { token: any_token?, visitor },
            15..17 => Self::Redeem { token: token?, visitor: Visitor::WithPass(pass?) },
            17 => Self::PutOut {
                token: token.filter(|&token| model.newest_admission(token).is_some())?,
            },
            18 => Self::AddUser { person, end: live_end },
            19..21 => Self::UpdateUser { person, end },
            21 => Self::DeleteUser { person },
            22..24 => Self::Ask { address },
            24 => Self::Approve { address: asker?, end: live_end },
            25 => Self::Deny { address: asker? },
            26..28 => Self::Invite { address, end: live_end },
            _ => Self::Readdress { person, address },
        })
    }
}
