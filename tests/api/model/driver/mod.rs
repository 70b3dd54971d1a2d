//! Runs the generated test steps against the real service, and translates its responses into the
//! reference model's types, so that the two can be compared.

mod budgets;
mod codes;
mod view;

use std::collections::BTreeMap;

use time::{Date, Duration, OffsetDateTime};

use self::budgets::{allowance, allowing, name_of_unit};
use self::codes::MailedCode;
use super::steps::{Step, Typed, Visit};
use super::words::*;
use crate::jwts::session;
use crate::support::*;

/// Runs test steps against the real service. The model identifies each object by a number, which is
/// the index of the object's real id or secret in the matching list here.
pub struct Driver<'a> {
    app: &'a App,
    seed: u64,
    visitor: Client,
    service: Client,
    /// The current owner of each Genie that exists.
    owners: BTreeMap<GenieId, ProfileId>,
    genies: Vec<Value>,
    profiles: Vec<Value>,
    grants: Vec<Value>,
    tokens: Vec<Grant>,
    admissions: Vec<Value>,
    requests: Vec<Value>,
    passes: Vec<Value>,
    codes: Vec<MailedCode>,
    visitors: Vec<(GenieId, Value)>,
    holds: Vec<Value>,
    today: Date,
}

impl<'a> Driver<'a> {
    /// Starts a history. It sets the date of `app`, so no other history may be using that app.
    pub fn new(app: &'a App, seed: u64) -> Self {
        let mut driver = Self {
            app,
            seed,
            visitor: app.visitor(),
            service: app.service(),
            owners: BTreeMap::new(),
            genies: GENIES.map(|_| json!(new_id())).into(),
            profiles: Vec::new(),
            grants: Vec::new(),
            tokens: Vec::new(),
            admissions: Vec::new(),
            requests: Vec::new(),
            passes: Vec::new(),
            codes: Vec::new(),
            visitors: Vec::new(),
            holds: Vec::new(),
            today: first_day(),
        };
        driver.move_to(first_day());
        driver
    }

    pub fn play(&mut self, step: &Step) -> Answer {
        if matches!(step, Step::Midnight | Step::SkipToEndOfMonth) {
            self.move_to(step.date_after(self.today));
            return Answer::Done;
        }
        (0..step.times()).fold(Answer::Done, |_, _| {
            let (caller, action, params) = self.call_for(step);
            self.read_answer(step, &caller.call(action, params).body)
        })
    }

    pub fn passes_issued(&self) -> usize {
        self.passes.len()
    }

    /// Returns the visitor id that a guarded app would be sent for a valid pass. The id is read
    /// from the forward-auth route, because calling `spend` for it would change the usage counts.
    pub fn visitor_id(&self, genie: GenieId, pass: Pass) -> String {
        let path = format!("/guard/{}/auth", text(&self.genies[genie.0]));
        let reply = self.visitor.bearer(&text(&self.passes[pass.0])).get(&path);
        reply.ok();
        reply.headers["x-genie-visitor"].to_str().unwrap().to_owned()
    }

    #[rustfmt::skip]
    fn call_for(&self, step: &Step) -> (Client, &'static str, Value) {
        let id = |genie: GenieId| &self.genies[genie.0];
        let user = |profile: ProfileId| &self.profiles[profile.0];
        let owner = |genie, action, params| (self.owner_of(genie), action, params);
        let service = |action, params| (self.service.clone(), action, params);
        match *step {
            Step::Create { genie, max_uses, expiry, asks, allowance } =>
                owner(genie, "create", allowing(allowance, asking(asks, json!({"id": id(genie), "max_uses": max_uses, "expires_at": time(expiry)})))),
            Step::UpdateLimit { genie, grant, max_uses } =>
                owner(genie, "update", json!({"id": self.grants[grant.0], "max_uses": max_uses})),
            Step::UpdateExpiry { genie, grant, expiry } =>
                owner(genie, "update", json!({"id": self.grants[grant.0], "expires_at": time(expiry)})),
            Step::UpdateAsks { genie, grant, asks } =>
                owner(genie, "update", asking(asks, json!({"id": self.grants[grant.0]}))),
            Step::UpdateAllowance { genie, grant, allowance } =>
                owner(genie, "update", allowing(allowance, json!({"id": self.grants[grant.0]}))),
            Step::Delete { genie, grant } =>
                owner(genie, "delete", json!({"id": self.grants[grant.0]})),
            Step::Redeem(visit) | Step::RedeemAHundredTimes(visit) | Step::RedeemFourTimes(visit) =>
                (self.caller_of(visit), "redeem", self.params_of(visit)),
            Step::RequestCode { token, address } =>
                (self.caller(None), "request-code", json!({"token": self.tokens[token.0].token, "email": self.email(address)})),
            Step::Spend { genie, subject, amount } | Step::Hold { genie, subject, amount } => {
                let mut params = self.about(genie, subject);
                params["amount"] = json!(amount);
                if matches!(step, Step::Hold { .. }) {
                    params["hold"] = json!(true);
                }
                owner(genie, "spend", params)
            }
            Step::Settle { genie, hold, amount } =>
                owner(genie, "settle", json!({"id": id(genie), "hold_id": self.holds[hold.0], "amount": amount})),
            Step::Balance { genie, subject } =>
                owner(genie, "balance", self.about(genie, subject)),
            Step::SetUnit { genie, unit } =>
                owner(genie, "save-genie", json!({"id": id(genie), "unit": name_of_unit(unit)})),
            Step::SetLimits { genie, limits: Limits { each, daily, monthly } } =>
                owner(genie, "save-genie", json!({"id": id(genie), "visitor_daily_limit": each, "daily_limit": daily, "monthly_limit": monthly})),
            Step::Midnight | Step::SkipToEndOfMonth => unreachable!("no call brings it"),
            Step::DeleteAdmission { genie, admission } =>
                owner(genie, "delete-admission", json!({"id": self.admissions[admission.0]})),
            Step::AddUser { genie, profile, expiry, allowance } =>
                owner(genie, "add-user", allowing(allowance, json!({"agentId": id(genie), "userId": user(profile), "expires_at": time(expiry)}))),
            Step::UpdateUser { genie, profile, expiry } =>
                owner(genie, "update-user", json!({"agentId": id(genie), "userId": user(profile), "expires_at": time(expiry)})),
            Step::UpdateUserAllowance { genie, profile, allowance } =>
                owner(genie, "update-user", allowing(allowance, json!({"agentId": id(genie), "userId": user(profile)}))),
            Step::DeleteUser { genie, profile } =>
                owner(genie, "delete-user", json!({"agentId": id(genie), "userId": user(profile)})),
            Step::RevokeAddress { genie, address } =>
                owner(genie, "revoke-address", json!({"id": id(genie), "email": self.email(address)})),
            Step::Block { genie, address } =>
                owner(genie, "revoke-address", json!({"id": id(genie), "email": self.email(address), "block": true})),
            Step::Unblock { genie, address } =>
                owner(genie, "unblock-address", json!({"id": id(genie), "email": self.email(address)})),
            Step::Ask { genie, address } =>
                (self.caller(None), "request-access", json!({"id": id(genie), "email": self.email(address)})),
            Step::AskSignedIn { genie, profile } =>
                (self.caller(Some(profile)), "request-access", json!({"id": id(genie)})),
            Step::Approve { genie, request, expiry, allowance } =>
                owner(genie, "resolve", allowing(allowance, json!({"requestId": self.requests[request.0], "solution": "approved", "expires_at": time(expiry)}))),
            Step::Deny { genie, request } =>
                owner(genie, "resolve", json!({"requestId": self.requests[request.0], "solution": "denied"})),
            Step::Invite { genie, ref addresses, expiry, require_email, allowance } => {
                let emails: Vec<_> = addresses.iter().map(|&address| self.email(address)).collect();
                let mut params = json!({"id": id(genie), "emails": emails, "expires_at": time(expiry)});
                if require_email {
                    params["require_email"] = json!(true);
                }
                owner(genie, "invite", allowing(allowance, params))
            }
            Step::SignUp { address, .. } =>
                service("save-profile", json!({"userId": new_id(), "email": self.email(address)})),
            Step::ChangeAddress { profile, address } =>
                service("save-profile", json!({"userId": user(profile), "email": self.email(address)})),
            Step::EraseProfile { profile } =>
                service("delete-profile", json!({"userId": user(profile)})),
            Step::EraseAddress { address } =>
                service("delete-profile", json!({"email": self.email(address)})),
            Step::MakeGenie { genie, owner } =>
                service("save-genie", json!({"id": id(genie), "name": id(genie), "ownerId": user(owner)})),
            Step::SetPublic { genie, is_public } =>
                owner(genie, "save-genie", json!({"id": id(genie), "is_public": is_public})),
            Step::Transfer { genie, owner } =>
                service("save-genie", json!({"id": id(genie), "ownerId": user(owner)})),
            Step::DeleteGenie { genie } =>
                owner(genie, "delete-genie", json!({"id": id(genie)})),
        }
    }

    fn params_of(&self, visit: Visit) -> Value {
        let fields = [
            visit.token.map(|token| ("token", json!(self.tokens[token.0].token))),
            visit.id.map(|genie| ("id", self.genies[genie.0].clone())),
            visit.pass.map(|pass| ("pass", self.passes[pass.0].clone())),
            visit.email.map(|address| ("email", json!(self.email(address)))),
            visit.code.map(|typed| ("code", json!(self.digits(visit, typed)))),
        ];
        fields.into_iter().flatten().collect()
    }

    fn about(&self, genie: GenieId, subject: Subject) -> Value {
        let id = &self.genies[genie.0];
        match subject {
            Subject::Nobody => json!({"id": id}),
            Subject::Profile(profile) => json!({"id": id, "userId": self.profiles[profile.0]}),
            Subject::Pass(pass) => json!({"id": id, "pass": self.passes[pass.0]}),
            Subject::Visitor(visitor) => json!({"id": id, "visitor": self.real_id(visitor)}),
        }
    }

    fn read_answer(&mut self, step: &Step, body: &Value) -> Answer {
        if let Some(error) = body.get("error") {
            return Answer::Error(text(error.get("reason").unwrap_or(&error["code"])));
        }
        match *step {
            Step::Create { .. } => return Answer::Created(self.token(&body["grant"]).unwrap()),
            Step::Invite { .. } => {
                let mut invited: Vec<_> = rows(&body["invited"]).iter().flat_map(address).collect();
                invited.sort();
                return Answer::Invited(invited);
            }
            Step::Redeem(_) | Step::RedeemAHundredTimes(_) | Step::RedeemFourTimes(_) => {
                let genie = GenieId(number(&mut self.genies, body["genie"]["id"].clone()));
                let pass = given(&body["pass"]).map(|pass| Pass(number(&mut self.passes, pass)));
                return Answer::LetIn(genie, pass, expiry(body));
            }
            Step::RequestCode { token, address } => self.receive_code(token, address),
            Step::Spend { genie, .. } | Step::Hold { genie, .. } | Step::Balance { genie, .. } => {
                return self.read_spending(step, genie, body);
            }
            Step::Settle { .. } => {
                assert_eq!(body["settled"], true, "{body}");
                return Answer::Settled(body["amount"].as_u64().unwrap());
            }
            Step::SignUp { .. } => self.profiles.push(body["profile"]["id"].clone()),
            Step::MakeGenie { genie, owner } | Step::Transfer { genie, owner } => {
                self.owners.insert(genie, owner);
            }
            Step::DeleteGenie { genie } => {
                self.owners.remove(&genie);
            }
            _ => {}
        }
        Answer::Done
    }

    /// Returns the model's number for the token in a listed grant, assigning the next number to a
    /// new token. Returns `None` if the listing shows no token.
    fn token(&mut self, row: &Value) -> Option<Token> {
        let (id, token) = (row["id"].as_i64().unwrap(), row["token"].as_str()?.to_owned());
        let seen = self.tokens.iter().position(|seen| seen.id == id && seen.token == token);
        Some(Token(seen.unwrap_or_else(|| {
            self.tokens.push(Grant { id, token });
            self.tokens.len() - 1
        })))
    }

    fn caller(&self, signed_in: Option<ProfileId>) -> Client {
        match signed_in {
            Some(profile) => self.service.header("x-user-id", &text(&self.profiles[profile.0])),
            None => self.visitor.clone(),
        }
    }

    fn caller_of(&self, visit: Visit) -> Client {
        match visit.signed_in {
            Some(profile) if visit.by_third_party => {
                session(self.app, &text(&self.profiles[profile.0]), json!({"client_id": "an-app"}))
            }
            signed_in => self.caller(signed_in),
        }
    }

    fn owner_of(&self, genie: GenieId) -> Client {
        self.caller(Some(self.owners[&genie]))
    }

    /// Returns the real email address for one of the model's addresses. It contains the seed,
    /// because runs with different seeds share a database.
    fn email(&self, address: Address) -> String {
        let plain = address.untagged();
        let tag = if plain == address { String::new() } else { format!("+{}", address.0) };
        format!("seed{}.{}{tag}@{}", self.seed, plain.0, name_of(address.domain()))
    }
}

fn name_of(domain: Domain) -> &'static str {
    match domain {
        Domain::Parent => "example.com",
        Domain::Sub => "sub.example.com",
    }
}

fn domains(asks: Asks) -> Vec<&'static str> {
    if let Asks::AddressAt(domain) = asks { vec![name_of(domain)] } else { Vec::new() }
}

/// Adds a link's email requirements to `params`. If there are `domains`, `require_email` is left
/// out, to test that the service infers it.
fn asking(asks: Asks, mut params: Value) -> Value {
    if asks != Asks::Nothing {
        params["domains"] = json!(domains(asks));
    }
    if domains(asks).is_empty() {
        params["require_email"] = json!(asks != Asks::Nothing);
    }
    params
}

fn given(value: &Value) -> Option<Value> {
    (!value.is_null()).then(|| value.clone())
}

fn address(row: &Value) -> Option<Address> {
    let (name, _) = row["email"].as_str()?.split_once('@')?;
    Some(Address(name.rsplit(['.', '+']).next()?.parse().unwrap()))
}

fn time(expiry: Expiry) -> Option<&'static str> {
    match expiry {
        Expiry::Past => Some(PAST),
        Expiry::Sooner => Some(SOONER),
        Expiry::Later => Some(LATER),
        Expiry::Never => None,
        Expiry::InADay => panic!("only the service sets the expiry of an owner's pass"),
    }
}

fn expiry(row: &Value) -> Expiry {
    match row["expires_at"].as_str() {
        Some(PAST) => Expiry::Past,
        Some(SOONER) => Expiry::Sooner,
        Some(LATER) => Expiry::Later,
        None => Expiry::Never,
        Some(_) => {
            let left = time_of(&row["expires_at"]) - OffsetDateTime::now_utc();
            assert!((left - Duration::DAY).abs() < Duration::HOUR, "a strange expiry in {row}");
            Expiry::InADay
        }
    }
}
