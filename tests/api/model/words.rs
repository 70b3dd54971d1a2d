//! Defines the types that the reference model and the driver of the real service share: the ids of
//! objects, and the facts that can be observed through the API.

use std::collections::BTreeSet;
use std::fmt;

pub use super::budget_words::*;

macro_rules! numbered {
    ($($name:ident $word:literal),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name(pub usize);

        impl fmt::Debug for $name {
            fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
                write!(out, "{}{}", $word, self.0)
            }
        }
    )*};
}

// The history generator chooses the numbers of these ids.
numbered!(GenieId "genie", ProfileId "profile", Address "address");
// These ids are numbered in the order in which their objects first appear.
numbered!(
    GrantId "grant", Token "token", AdmissionId "admission", RequestId "request", Pass "pass",
    Code "code", VisitorId "visitor", HoldId "hold"
);

/// The two email domains in the test. `Sub` is a subdomain of `Parent`, to test that allowing a
/// domain doesn't allow its subdomains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Domain {
    Parent,
    Sub,
}

/// Only this many email addresses are used, so that an address often passes between accounts.
pub const ADDRESSES: usize = 5;

impl Address {
    pub fn domain(self) -> Domain {
        if self.0 % 3 == 1 { Domain::Sub } else { Domain::Parent }
    }

    /// Returns the address without its `+tag`. Only addresses 3 and 4 have one.
    pub fn untagged(self) -> Self {
        match self.0 {
            3 => Self(2),
            4 => Self(1),
            _ => self,
        }
    }

    /// Returns every address that differs from this one by at most a `+tag`.
    pub fn variants(self) -> impl Iterator<Item = Self> {
        (0..ADDRESSES).map(Self).filter(move |other| other.untagged() == self.untagged())
    }
}

/// What a link requires of a visitor's email address, as set by `require_email` and `domains`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Asks {
    Nothing,
    AnyAddress,
    AddressAt(Domain),
}

pub const GENIES: [GenieId; 3] = [GenieId(0), GenieId(1), GenieId(2)];

/// Returns the index of `value` in `seen`, first appending the value if it is new.
pub fn number<T: PartialEq>(seen: &mut Vec<T>, value: T) -> usize {
    seen.iter().position(|old| *old == value).unwrap_or_else(|| {
        seen.push(value);
        seen.len() - 1
    })
}

/// When access expires. The variants are declared from earliest to latest, so that they compare as
/// times do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expiry {
    Past,
    InADay,
    Sooner,
    Later,
    Never,
}

impl Expiry {
    pub fn is_live(self) -> bool {
        self != Self::Past
    }
}

/// The kind of access that allowed a visitor. If two kinds last equally long, the service reports
/// the kind that is declared later here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Via {
    Grant,
    User,
    Owner,
    Public,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Pending,
    Approved,
    Denied,
}

/// The visitor whom a `check`, `spend` or `balance` API call asks about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Nobody,
    Profile(ProfileId),
    Pass(Pass),
    Visitor(VisitorId),
}

/// Returns every pair of Genie and visitor to check, given how many accounts and passes have been
/// created so far.
pub fn every_check(profiles: usize, passes: usize) -> Vec<(GenieId, Subject)> {
    let profiles = (0..profiles).map(|profile| Subject::Profile(ProfileId(profile)));
    let passes = (0..passes).map(|pass| Subject::Pass(Pass(pass)));
    let subjects = [Subject::Nobody].into_iter().chain(profiles).chain(passes);
    subjects.flat_map(|subject| GENIES.map(|genie| (genie, subject))).collect()
}

/// A snapshot of all the access state that the API shows. A `check` that is denied adds no fact.
pub type View = BTreeSet<Fact>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    Allowed(GenieId, Subject, Via, Expiry),
    Grant {
        genie: GenieId,
        grant: GrantId,
        address: Option<Address>,
        /// The link's token, which is `None` while the grant is expired because the API then hides
        /// it.
        token: Option<Token>,
        expiry: Expiry,
        max_uses: u64,
        use_count: u64,
        asks: Asks,
        allowance: Option<Allowance>,
    },
    AgentUser(GenieId, ProfileId, Expiry, Option<Allowance>),
    Admission(GrantId, AdmissionId, Option<ProfileId>, Option<Address>),
    Request(GenieId, RequestId, Address, Status),
    Block(GenieId, Address),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Done,
    Created(Token),
    Invited(Vec<Address>),
    LetIn(GenieId, Option<Pass>, Expiry),
    Spent(Spending),
    Settled(u64),
    /// The call failed. The string is the error's `reason` if it has one, or else its `code`.
    Error(String),
    /// The call must fail, but any error code is accepted because the documentation names none.
    Refused,
}

impl Answer {
    pub fn error(code: &str) -> Self {
        Self::Error(code.to_owned())
    }

    pub fn allows(&self, given: &Self) -> bool {
        match (self, given) {
            (Self::Refused, Self::Error(code)) => code == "VALIDATION_ERROR" || code == "FORBIDDEN",
            _ => self == given,
        }
    }
}
