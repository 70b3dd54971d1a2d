//! Defines the API calls whose cost is measured: a sample of every action, plus variants that take
//! other code paths through an action.

use super::credentials::{
    ALL, ANYONE, Credential, NOT_ANONYMOUS, PROFILE, SERVICE, SIGNED_IN, accepted_by,
};
use crate::moving_in::{many_rows, user_row};
use crate::support::actions::{ACTIONS, READS, Scene};
use crate::support::*;

/// An API call to measure. The fields are its name (`action` or `action: variant`), the kinds of
/// credential with which it succeeds, and a function that builds fresh parameters for each call.
pub type Sample = (&'static str, &'static [Credential], fn(&Scene) -> Value);

#[rustfmt::skip]
const VARIANTS: &[Sample] = &[
    ("check: by userId", NOT_ANONYMOUS, by_user_id),
    ("check: by pass", ALL, by_pass),
    ("check-many: by userId and by pass", NOT_ANONYMOUS, |s| json!({"checks": [by_user_id(s), by_pass(s)]})),
    (BULK_CHECK, ALL, |s| json!({"checks": vec![by_pass(s); 100]})),
    ("get-genie: by token", ANYONE, |s| json!({"token": new_token(&s.genie)})),
    ("get-person: by address", PROFILE, |s| json!({"id": s.genie.id, "email": s.new_invited_address()})),
    ("get-person: by admission", PROFILE, |s| json!({"id": s.genie.id, "admission_id": s.new_admission()["id"]})),
    ("redeem: with a pass", ANYONE, redeem_with_a_pass),
    ("redeem: signed in, as a newcomer", SIGNED_IN, |s| json!({"token": new_token(&s.app.genie())})),
    ("redeem: signed in, coming back", SIGNED_IN, redeem_again),
    ("redeem: signed in, as an agent user", SIGNED_IN, redeem_as_agent_user),
    ("redeem: with a code", ANYONE, with_a_code),
    ("spend: by pass", NOT_ANONYMOUS, by_pass),
    ("spend: by visitor, up to an allowance", NOT_ANONYMOUS, by_visitor),
    ("balance: by visitor, with an allowance", NOT_ANONYMOUS, by_visitor),
    ("create: with an allowance", PROFILE, |s| json!({"id": s.genie.id, "allowance": 5})),
    ("invite: a profile that has asked", PROFILE, |s| json!({"id": s.genie.id, "emails": [asker(s).0.email]})),
    ("invite: renewal", PROFILE, |s| json!({"id": s.genie.id, "emails": [lapsed(s).email]})),
    ("add-user: renewal", PROFILE, |s| json!({"agentId": s.genie.id, "userId": lapsed(s).id})),
    ("resolve: a profile's request", PROFILE, |s| json!({"requestId": asker(s).1, "solution": "approved"})),
    ("resolve: renewal", PROFILE, |s| json!({"requestId": s.new_request(&lapsed(s).email), "solution": "approved"})),
    ("resolve: denial", PROFILE, |s| json!({"requestId": asker(s).1, "solution": "denied"})),
    ("update: another limit", PROFILE, |s| json!({"id": s.genie.grant(json!({})).id, "max_uses": 5})),
    ("update: a personal link's expiry", PROFILE, |s| json!({"id": invited(s).1.id, "expires_at": LATER})),
    ("update-user: with a personal link", PROFILE, |s| json!({"agentId": s.genie.id, "userId": invited(s).0.id, "expires_at": LATER})),
    ("delete: a personal link", PROFILE, |s| json!({"id": invited(s).1.id})),
    ("delete-user: with a personal link", PROFILE, |s| json!({"agentId": s.genie.id, "userId": invited(s).0.id})),
    ("revoke-address: blocking an invited profile", PROFILE, |s| json!({"id": s.genie.id, "email": invited(s).0.email.replace('@', "+tag@"), "block": true})),
    ("invite: a blocked address", PROFILE, |s| json!({"id": s.genie.id, "emails": [s.blocked(new_address())]})),
    ("save-profile: a blocked address", SERVICE, |s| json!({"userId": invited(s).0.id, "email": s.blocked(new_address())})),
    ("save-profile: new, and invited", SERVICE, |s| json!({"userId": new_id(), "email": s.new_invited_address()})),
    ("save-profile: another address", SERVICE, |s| json!({"userId": invited(s).0.id, "email": new_address()})),
    ("save-profile: an invited address", SERVICE, |s| json!({"userId": invited(s).0.id, "email": s.new_invited_address()})),
    ("delete-profile: with access", SERVICE, |s| json!({"userId": invited(s).0.id})),
    ("delete-profile: by address", SERVICE, |s| json!({"email": s.new_invited_address()})),
    ("save-genie: new", PROFILE, |_| json!({"name": "New"})),
    ("save-genie: another name", PROFILE, |s| json!({"id": s.genie.id, "name": new_id()})),
    ("save-genie: transfer", SERVICE, |s| json!({"id": s.app.genie().id, "ownerId": s.new_person().id})),
    ("request-sign-in: a profile", ANYONE, |s| json!({"email": s.new_person().email})),
    ("import: an invited address", SERVICE, |s| json!({"id": s.app.genie().id, "users": [user_row(&new_id(), &s.new_invited_address())]})),
    (BULK_IMPORT, SERVICE, bulk_import),
    ("my-access: to another's Genie", PROFILE, with_an_allowance),
    (BULK_INVITE, PROFILE, |s| json!({"id": s.genie.id, "emails": (0..200).map(|_| new_address()).collect::<Value>()})),
];

pub const BULK_CHECK: &str = "check-many: 100 passes";
pub const BULK_IMPORT: &str = "import: 30 rows";
pub const BULK_INVITE: &str = "invite: 200 addresses";

pub fn samples() -> impl Iterator<Item = Sample> {
    let plain = ACTIONS.iter().map(|&(name, who, params)| (name, accepted_by(name, who), params));
    plain.chain(VARIANTS.iter().copied())
}

/// Makes the parameters that name, by their visitor id, a person who has one message left.
fn by_visitor(scene: &Scene) -> Value {
    let person = scene.new_person();
    scene.genie.call_about(&person, "add-user", json!({"allowance": 2})).created();
    let spent = scene.genie.call("spend", json!({"userId": person.id})).ok();
    json!({"id": scene.genie.id, "visitor": spent["visitor"]})
}

fn bulk_import(scene: &Scene) -> Value {
    let mut params = many_rows(10);
    params["id"] = json!(scene.genie.id);
    params
}

/// Gives the owner an allowance on a new Genie, which is then the first that `my-access` lists.
fn with_an_allowance(scene: &Scene) -> Value {
    scene.app.genie().call_about(&scene.genie.owner, "add-user", json!({"allowance": 2})).created();
    json!({"limit": 1})
}

pub fn action_of(name: &str) -> &str {
    name.split(':').next().unwrap()
}

pub fn is_read(name: &str) -> bool {
    READS.contains(&action_of(name))
}

fn new_token(genie: &Genie) -> String {
    genie.grant(json!({})).token
}

fn by_user_id(scene: &Scene) -> Value {
    json!({"id": scene.genie.id, "userId": invited(scene).0.id})
}

fn by_pass(scene: &Scene) -> Value {
    json!({"id": scene.genie.id, "pass": scene.app.visitor().enter(&new_token(&scene.genie))})
}

fn redeem_with_a_pass(scene: &Scene) -> Value {
    let token = new_token(&scene.genie);
    json!({"pass": scene.app.visitor().enter(&token), "token": token})
}

fn redeem_again(scene: &Scene) -> Value {
    let token = new_token(&scene.app.genie());
    scene.genie.owner.enter(&token);
    json!({"token": token})
}

fn redeem_as_agent_user(scene: &Scene) -> Value {
    let other = scene.app.genie();
    other.add_user(&scene.genie.owner, None);
    json!({"id": other.id})
}

/// Creates an account that has a pending access request. Returns the account and the request's id.
fn asker(scene: &Scene) -> (Person, Value) {
    let person = scene.new_person();
    let request = scene.new_request(&person.email);
    (person, request)
}

fn with_a_code(scene: &Scene) -> Value {
    let (link, email) = (scene.app.genie().grant(json!({"require_email": true})), new_address());
    json!({"code": scene.app.code_for(&link.token, &email), "token": link.token, "email": email})
}

/// Creates an account, invites it, and has one anonymous visitor use the invitation link. Returns
/// the account and the link.
pub fn invited(scene: &Scene) -> (Person, Grant) {
    let person = scene.new_person();
    scene.genie.call("invite", json!({"emails": [person.email]})).ok();
    let newest = &scene.genie.call("list", json!({"limit": 1})).ok()["grants"][0];
    let grant = Grant { id: newest["id"].as_i64().unwrap(), token: text(&newest["token"]) };
    scene.app.visitor().enter(&grant.token);
    (person, grant)
}

fn lapsed(scene: &Scene) -> Person {
    let (person, _) = invited(scene);
    scene.genie.pass_for(&person);
    scene.genie.update_user(&person, Some(PAST));
    person
}
