//! Generates random test steps that make sense in the reference model's current state.

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IteratorRandom;

use super::rules::{Model, keys_where};
use super::steps::{Step, Typed, Visit};
use super::words::*;

/// There is one account fewer than there are email addresses, so that an account can always change
/// to an unused address.
const PROFILES: usize = ADDRESSES - 1;

pub struct Draw<'a> {
    pub random: &'a mut StdRng,
    pub model: &'a Model,
}

impl Draw<'_> {
    /// Generates a step that only meters if `meters` is set, and any other step if it isn't.
    pub fn step(&mut self, meters: bool) -> Step {
        loop {
            if let Some(step) = if meters { self.metering() } else { self.attempt() } {
                return step;
            }
        }
    }

    /// Generates a step of a random kind. Returns `None` if the model holds nothing that a step of
    /// that kind could act on.
    fn attempt(&mut self) -> Option<Step> {
        match self.random.random_range(0..136) {
            0..26 => self.visit().map(Step::Redeem),
            26..37 => self.asking(),
            37..76 => self.managing(),
            76..94 => self.about_a_profile(),
            94..100 => self.about_a_genie(),
            100..124 => self.proving(),
            124..132 => self.changing_an_allowance(),
            _ => self.blocking(),
        }
    }

    fn blocking(&mut self) -> Option<Step> {
        let (genie, address) = (self.genie()?, self.often_proved_address());
        Some(match self.chance(0.6) {
            true => Step::Block { genie, address },
            false => Step::Unblock { genie, address },
        })
    }

    pub fn visit(&mut self) -> Option<Visit> {
        let (model, genie) = (self.model, self.any_genie());
        let tokens = (0..model.shown.len()).map(Token);
        let is_current =
            |&it: &Token| model.grant_with(it).is_some_and(|it| model.grants[&it].genie == genie);
        let token = match self.random.random_range(0..10) {
            0..2 => None,
            2..4 => Some(tokens.choose(self.random)?),
            _ => Some(tokens.filter(is_current).choose(self.random)?),
        };
        let id = (token.is_none() || self.chance(0.2)).then_some(genie);
        let signed_in = self.profile().filter(|_| self.chance(0.55));
        let pass = (0..model.made.passes).map(Pass).choose(self.random);
        let pass = pass.filter(|_| self.chance(0.3));
        let email = Some(self.address()).filter(|_| self.chance(0.1));
        let by_third_party = signed_in.is_some() && pass.is_none() && self.chance(0.15);
        let visit = Visit { token, id, signed_in, by_third_party, pass, email, code: None };
        (!model.leaves_open(visit)).then_some(visit)
    }

    fn proving(&mut self) -> Option<Step> {
        let model = self.model;
        if self.chance(0.4) {
            let asks = |&token: &Token| {
                model.grant_with(token).is_some_and(|it| model.grants[&it].asks != Asks::Nothing)
            };
            let any = self.chance(0.1);
            let token =
                self.one_of((0..model.shown.len()).map(Token).filter(|it| any || asks(it)))?;
            return Some(Step::RequestCode { token, address: self.often_proved_address() });
        }
        let (&(token, address), live) = self.one_of(&model.codes)?;
        let code = match self.random.random_range(0..10) {
            0 => None,
            1 => Some(Typed::Guess),
            2 => Some(Typed::Mailed(Code(self.random.random_range(0..model.made.codes)))),
            _ => Some(Typed::Mailed(live.code)),
        };
        let signed_in = self.profile().filter(|_| self.chance(0.5));
        let (token, email) = (Some(token), Some(address));
        let visit = Visit { token, signed_in, email, code, ..Visit::default() };
        let step =
            if self.chance(0.1) { Step::RedeemFourTimes(visit) } else { Step::Redeem(visit) };
        (!model.leaves_open(visit)).then_some(step)
    }

    fn metering(&mut self) -> Option<Step> {
        // Once every Genie is deleted, letting time pass is the only step of this kind.
        if self.model.genies.is_empty() {
            return Some(Step::Midnight);
        }
        let (genie, amount) = (self.genie()?, self.random.random_range(1..4));
        Some(match self.random.random_range(0..60) {
            0..3 => Step::Midnight,
            3 => Step::SkipToEndOfMonth,
            4..9 => {
                let [each, daily, monthly] = [5, 16, 30].map(|end| {
                    if self.chance(0.25) { 0 } else { self.random.random_range(1..end) }
                });
                Step::SetLimits { genie, limits: Limits { each, daily, monthly } }
            }
            9..11 => Step::SetUnit { genie, unit: self.one_of(UNITS)? },
            11..27 => Step::Spend { genie, subject: self.subject(genie)?, amount },
            27..40 => Step::Hold { genie, subject: self.subject(genie)?, amount },
            40..47 => Step::Balance { genie, subject: self.subject(genie)? },
            _ => self.settling(genie)?,
        })
    }

    fn settling(&mut self, genie: GenieId) -> Option<Step> {
        let holds = &self.model.genies[&genie].holds;
        let hold = match self.chance(0.7) {
            true => self.one_of(keys_where(holds, |hold| hold.settled.is_none()))?,
            false => self.one_of((0..self.model.made.holds).map(HoldId))?,
        };
        let repeat = holds.get(&hold).and_then(|it| it.settled).filter(|_| self.chance(0.5));
        let amount = repeat.unwrap_or_else(|| self.random.random_range(0..6));
        Some(Step::Settle { genie, hold, amount })
    }

    /// Picks a random visitor to ask about, favouring those who have access to `genie`.
    fn subject(&mut self, genie: GenieId) -> Option<Subject> {
        let model = self.model;
        let subjects: Vec<_> = match self.random.random_range(0..20) {
            0 => return Some(Subject::Nobody),
            1..5 => model.profiles.keys().map(|&it| Subject::Profile(it)).collect(),
            5..10 => model.visitor_ids().map(|(_, id)| Subject::Visitor(id)).collect(),
            _ => (0..model.made.passes).map(|it| Subject::Pass(Pass(it))).collect(),
        };
        let any = self.chance(0.2);
        self.one_of(subjects.into_iter().filter(|&it| any || model.check(genie, it).is_some()))
    }

    fn asking(&mut self) -> Option<Step> {
        let genie = self.any_genie();
        Some(if self.chance(0.25) {
            Step::AskSignedIn { genie, profile: self.profile()? }
        } else {
            Step::Ask { genie, address: self.address() }
        })
    }

    fn managing(&mut self) -> Option<Step> {
        let (model, genie, profile) = (self.model, self.genie()?, self.profile()?);
        let grant = self.one_of(keys_where(&model.grants, |grant| grant.genie == genie));
        let max_uses = self.random.random_range(0..3);
        let (expiry, mostly_live) = (self.expiry(0.45), self.expiry(0.08));
        let allowance = if self.chance(0.45) { Given::Neither } else { self.allowance() };
        Some(match self.random.random_range(0..47) {
            0..3 => {
                Step::Create { genie, max_uses, expiry: mostly_live, asks: self.asks(), allowance }
            }
            3..5 => Step::UpdateLimit { genie, grant: grant?, max_uses },
            5..14 => Step::UpdateExpiry { genie, grant: grant?, expiry },
            14..16 => Step::Delete { genie, grant: grant? },
            16..18 => Step::DeleteAdmission { genie, admission: self.admission(grant?)? },
            18..21 => Step::AddUser { genie, profile, expiry: mostly_live, allowance },
            21..25 => Step::UpdateUser { genie, profile, expiry },
            25..27 => Step::DeleteUser { genie, profile },
            27..31 => Step::Approve {
                genie,
                request: self.request(genie)?,
                expiry: mostly_live,
                allowance,
            },
            31 => Step::Deny { genie, request: self.request(genie)? },
            32..35 => Step::UpdateAsks { genie, grant: grant?, asks: self.asks() },
            35..39 => Step::RevokeAddress { genie, address: self.often_proved_address() },
            _ => {
                let count = if self.chance(0.7) { 1 } else { self.random.random_range(2..5) };
                let addresses = (0..count).map(|_| self.address()).collect();
                Step::Invite {
                    genie,
                    addresses,
                    expiry: mostly_live,
                    require_email: self.chance(0.25),
                    allowance,
                }
            }
        })
    }

    fn changing_an_allowance(&mut self) -> Option<Step> {
        let (model, genie, allowance) = (self.model, self.genie()?, self.allowance());
        Some(if self.chance(0.6) {
            let grant = self.one_of(keys_where(&model.grants, |grant| grant.genie == genie))?;
            Step::UpdateAllowance { genie, grant, allowance }
        } else {
            Step::UpdateUserAllowance { genie, profile: self.profile()?, allowance }
        })
    }

    fn about_a_profile(&mut self) -> Option<Step> {
        let (model, address) = (self.model, self.mostly_free_address()?);
        let made = model.made.profiles;
        Some(match self.random.random_range(0..20) {
            0..5 if model.profiles.len() < PROFILES => {
                Step::SignUp { profile: ProfileId(made), address }
            }
            0..5 => return None,
            5..15 => Step::ChangeAddress { profile: self.profile()?, address },
            15 => {
                let perhaps_erased = ProfileId(self.random.random_range(0..made));
                Step::ChangeAddress { profile: perhaps_erased, address }
            }
            16..18 => Step::EraseProfile { profile: self.profile()? },
            _ => Step::EraseAddress { address },
        })
    }

    fn about_a_genie(&mut self) -> Option<Step> {
        let (genie, owner) = (self.any_genie(), self.profile()?);
        Some(match self.model.genies.get(&genie) {
            None => Step::MakeGenie { genie, owner },
            Some(it) if it.is_public && self.chance(0.8) => {
                Step::SetPublic { genie, is_public: false }
            }
            Some(_) => match self.random.random_range(0..10) {
                0..2 => Step::SetPublic { genie, is_public: true },
                2 => Step::DeleteGenie { genie },
                _ => Step::Transfer { genie, owner },
            },
        })
    }

    /// Picks a random Genie, but usually the first, because reaching a rare situation takes several
    /// steps on the same Genie.
    fn any_genie(&mut self) -> GenieId {
        GENIES[[0, 0, 0, 0, 0, 0, 0, 1, 1, 2][self.random.random_range(0..10)]]
    }

    fn genie(&mut self) -> Option<GenieId> {
        Some(self.any_genie()).filter(|genie| self.model.genies.contains_key(genie))
    }

    fn profile(&mut self) -> Option<ProfileId> {
        self.model.profiles.keys().copied().choose(self.random)
    }

    fn address(&mut self) -> Address {
        Address(self.random.random_range(0..ADDRESSES))
    }

    /// Picks a random email address, favouring those that a visitor has already verified, so that
    /// several people often use the same address.
    fn often_proved_address(&mut self) -> Address {
        let proved = self.one_of(self.model.admissions.values().filter_map(|it| it.address));
        proved.filter(|_| self.chance(0.6)).unwrap_or_else(|| self.address())
    }

    fn mostly_free_address(&mut self) -> Option<Address> {
        let (model, any) = (self.model, self.chance(0.1));
        self.one_of(
            (0..ADDRESSES).map(Address).filter(|&it| any || model.profile_with(it).is_none()),
        )
    }

    fn admission(&mut self, grant: GrantId) -> Option<AdmissionId> {
        self.one_of(keys_where(&self.model.admissions, |admission| admission.grant == grant))
    }

    fn request(&mut self, genie: GenieId) -> Option<RequestId> {
        let any = self.chance(0.1);
        self.one_of(keys_where(&self.model.requests, |request| {
            request.genie == genie && (any || request.status == Status::Pending)
        }))
    }

    fn asks(&mut self) -> Asks {
        match self.random.random_range(0..8) {
            0..4 => Asks::Nothing,
            4..6 => Asks::AnyAddress,
            6 => Asks::AddressAt(Domain::Parent),
            _ => Asks::AddressAt(Domain::Sub),
        }
    }

    fn allowance(&mut self) -> Given {
        let period = PERIODS[self.random.random_range(0..PERIODS.len())];
        let optional = self.chance(0.7).then_some(period);
        match self.random.random_range(0..14) {
            0 => Given::OnlyPeriod(period),
            1..3 => Given::Null(optional),
            _ => Given::Amount(self.random.random_range(0..7), optional),
        }
    }

    fn expiry(&mut self, chance_of_past: f64) -> Expiry {
        if self.chance(chance_of_past) {
            return Expiry::Past;
        }
        [Expiry::Sooner, Expiry::Later, Expiry::Never][self.random.random_range(0..3)]
    }

    fn one_of<T>(&mut self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        choices.into_iter().choose(self.random)
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }
}
