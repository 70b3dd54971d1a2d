//! The words that the model and the driver share: what things are called, and what can be seen.

use std::collections::BTreeSet;
use std::fmt;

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

// A history chooses these numbers.
numbered!(GenieId "genie", ProfileId "profile", Address "address");
// These count up as the things first appear.
numbered!(
    GrantId "grant", Token "token", AdmissionId "admission", RequestId "request", Pass "pass",
    Code "code", VisitorId "visitor"
);

/// One is a subdomain of the other, which a list of domains must tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Domain {
    Parent,
    Sub,
}

impl Address {
    pub fn domain(self) -> Domain {
        if self.0 % 3 == 1 { Domain::Sub } else { Domain::Parent }
    }
}

/// A grant's `require_email` and `domains`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Asks {
    Nothing,
    AnyAddress,
    AddressAt(Domain),
}

/// A Genie's daily limits. 0 is none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limits {
    pub each: u64,
    pub total: u64,
}

pub const GENIES: [GenieId; 3] = [GenieId(0), GenieId(1), GenieId(2)];

/// The number of `value` among those `seen`, which it joins if it is new.
pub fn number<T: PartialEq>(seen: &mut Vec<T>, value: T) -> usize {
    seen.iter().position(|old| *old == value).unwrap_or_else(|| {
        seen.push(value);
        seen.len() - 1
    })
}

/// Earliest first.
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

/// The greater wins a tie.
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

/// Who a `check` or a `spend` is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Nobody,
    Profile(ProfileId),
    Pass(Pass),
}

/// Each Genie with each subject, given how many profiles and passes there have been.
pub fn every_check(profiles: usize, passes: usize) -> Vec<(GenieId, Subject)> {
    let profiles = (0..profiles).map(|profile| Subject::Profile(ProfileId(profile)));
    let passes = (0..passes).map(|pass| Subject::Pass(Pass(pass)));
    let subjects = [Subject::Nobody].into_iter().chain(profiles).chain(passes);
    subjects.flat_map(|subject| GENIES.map(|genie| (genie, subject))).collect()
}

/// All that can be seen of who gets in. A `check` that says no leaves no fact.
pub type View = BTreeSet<Fact>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    Allowed(GenieId, Subject, Via, Expiry),
    Grant {
        genie: GenieId,
        grant: GrantId,
        address: Option<Address>,
        /// Not shown while the grant is lapsed.
        token: Option<Token>,
        expiry: Expiry,
        max_uses: u64,
        use_count: u64,
        asks: Asks,
    },
    AgentUser(GenieId, ProfileId, Expiry),
    Admission(GrantId, AdmissionId, Option<ProfileId>, Option<Address>),
    Request(GenieId, RequestId, Address, Status),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Done,
    Created(Token),
    Invited(Vec<Address>),
    LetIn(GenieId, Option<Pass>, Expiry),
    /// The verdict or its reason, what remains, and the visitor.
    Spent(Result<(Via, Expiry), String>, Option<u64>, Option<VisitorId>),
    /// An error's reason, or else its code.
    Error(String),
    /// The docs say that the call is refused, but not with which code.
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
