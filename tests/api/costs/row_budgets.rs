//! Lists the API calls whose database reads are measured, and the most rows that each may read.

use super::calls::{BULK_CHECK, BULK_IMPORT, BULK_INVITE, Sample, samples};
use super::credentials::{Credential, SERVICE};
use super::seed::Filled;
use crate::support::actions::Scene;
use crate::support::*;

const PAGE: usize = 20;

/// An API call that acts on a single object may read this many rows.
const POINT_BUDGET: usize = 100;
/// One page of a listing may read this many rows. Each listed row may be joined to three other
/// rows, such as its profile, its access and its last visit.
const PAGE_BUDGET: usize = 4 * PAGE + 30;
/// One page of `list-people` may read this many rows. The page is merged from three sources, and
/// each person's access, visits and usage are looked up.
const PEOPLE_BUDGET: usize = 3 * 15 * PAGE;
/// An API call that deletes or revokes something may read this many rows, however many rows depend
/// on that thing.
const ENDING_BUDGET: usize = 600;
/// A bulk API call may read this many rows for each email address or access check that it holds.
const ITEM_BUDGET: usize = 15;

/// A later page is measured from a cursor this many rows into the listing, if the listing is that
/// long.
const DEPTH: usize = 300;

/// The groups of calls, in the order in which they are measured. Listings go first, because the
/// other calls add rows that would change what a page holds.
pub const STAGES: [Stage; 5] = [
    Stage { cases: listings, can_be_repeated: true },
    Stage { cases: feeds, can_be_repeated: true },
    Stage { cases: points, can_be_repeated: true },
    Stage { cases: crowded, can_be_repeated: false },
    Stage { cases: endings, can_be_repeated: false },
];

pub struct Stage {
    pub cases: for<'a> fn(&'a Scene, &'a Filled) -> Vec<Case<'a>>,
    /// Whether the stage's calls can be measured twice. This is false if a second run would find
    /// nothing left to change.
    pub can_be_repeated: bool,
}

pub struct Case<'a> {
    /// The call's name in the report, in the form `action` or `action: variant`.
    pub name: String,
    pub caller: Client,
    /// Builds the call's parameters, and is run again for each attempt.
    pub params: Box<dyn Fn() -> Value + 'a>,
    pub budget: usize,
}

impl Case<'_> {
    fn fixed(name: &str, caller: &Client, params: Value, budget: usize) -> Self {
        let params = Box::new(move || params.clone());
        Self { name: name.to_owned(), caller: caller.clone(), params, budget }
    }
}

/// Builds the calls that fetch the first page and a later page of every listing, with each filter.
fn listings<'a>(scene: &'a Scene, filled: &'a Filled) -> Vec<Case<'a>> {
    let (owner, id) = (&*scene.genie.owner, &scene.genie.id);
    let mut lists = Vec::new();
    for (action, _, params) in samples().filter(is_listing(scene)) {
        let on_the_link = action == "list-admissions";
        let params = if on_the_link { json!({"id": filled.link.id}) } else { params(scene) };
        lists.push((action, String::new(), owner, params));
    }
    let filters = [
        ("list", "personal", json!([true, false])),
        ("list", "external_id", json!(["order-1"])),
        ("requests", "status", json!(["pending", "approved", "denied"])),
        ("list-deliveries", "state", json!(["pending", "delivered", "failed"])),
        ("list-deliveries", "failing", json!([true])),
    ];
    for (action, filter, values) in filters {
        for value in rows(&values) {
            let variant = format!("{filter} {value}, ");
            lists.push((action, variant, owner, json!({"id": id, filter: value})));
        }
    }
    let staff = scene.app.person_with_role(&unique_name(), "internal_admin");
    lists.push(("list-genies", "adminMode, ".to_owned(), &staff, json!({"adminMode": true})));

    let mut cases = Vec::new();
    for (action, variant, caller, mut params) in lists {
        params["limit"] = json!(if filled.size > DEPTH { DEPTH } else { 1 });
        let cursor = caller.call(action, params.clone()).ok()["nextCursor"].take();
        params["limit"] = json!(PAGE);
        let mut add = |page: &str, params: Value| {
            let usual = if action == "list-people" { PEOPLE_BUDGET } else { PAGE_BUDGET };
            let budget = usual + pending_requests(caller, action, &params);
            cases.push(Case::fixed(&format!("{action}: {variant}{page}"), caller, params, budget));
        };
        add("first page", params.clone());
        if !cursor.is_null() {
            params["cursor"] = cursor;
            add("by cursor", params);
        }
    }
    cases
}

/// Builds the calls that read the feed of events, at its start and with all events behind it.
fn feeds<'a>(scene: &'a Scene, _: &'a Filled) -> Vec<Case<'a>> {
    let (owner, service) = (&*scene.genie.owner, &scene.app.service());
    let end = owner.call("events", json!({"after": "now"})).ok()["nextAfter"].take();
    scene.genie.grant(json!({}));
    let scopes = [
        ("one Genie", owner, json!(scene.genie.id)),
        ("an owner's", owner, json!(null)),
        ("all", service, json!(null)),
    ];
    let mut cases = Vec::new();
    for (scope, caller, id) in scopes {
        for (place, after) in [("start", json!("start")), ("end", end.clone())] {
            let params = json!({"id": id, "after": after, "limit": PAGE});
            cases.push(Case::fixed(
                &format!("events: {scope}, from the {place}"),
                caller,
                params,
                PAGE_BUDGET,
            ));
        }
    }
    cases
}

/// Builds a measured call from every sample API call that isn't a listing.
fn points<'a>(scene: &'a Scene, _: &'a Filled) -> Vec<Case<'a>> {
    let (visitor, service) = (scene.app.visitor(), scene.app.service());
    let mut cases = Vec::new();
    let is_listing = is_listing(scene);
    for (name, credentials, params) in samples().filter(|sample| !is_listing(sample)) {
        let caller = match credentials {
            SERVICE => &service,
            [Credential::Anonymous, ..] => &visitor,
            _ => &*scene.genie.owner,
        };
        let budget = match name {
            BULK_INVITE => 200 * ITEM_BUDGET,
            BULK_IMPORT => 30 * ITEM_BUDGET,
            BULK_CHECK => 100 * ITEM_BUDGET,
            _ => POINT_BUDGET,
        };
        let params = Box::new(move || params(scene));
        cases.push(Case { name: name.to_owned(), caller: caller.clone(), params, budget });
    }
    cases
}

/// Builds the calls that use or update a link by which many visitors have entered, without revoking
/// any visitor's access.
fn crowded<'a>(scene: &'a Scene, filled: &'a Filled) -> Vec<Case<'a>> {
    let (visitor, owner, id) = (scene.app.visitor(), &*scene.genie.owner, &scene.genie.id);
    let Filled { link, pass, removed: (member, personal), .. } = filled;
    let (newcomer, keyed) = (scene.new_person(), visitor.header("idempotency-key", &new_id()));
    #[rustfmt::skip]
    let crowded: [(&str, &Client, Value); 12] = [
        ("check: a crowded link's pass", &visitor, json!({"id": id, "pass": pass})),
        ("check: a crowded link's person", owner, json!({"id": id, "userId": member.id})),
        ("get-person: a crowded link's person", owner, json!({"id": id, "userId": member.id})),
        ("redeem: a crowded link", &visitor, json!({"token": link.token})),
        ("redeem: a crowded link, with a key", &keyed, json!({"token": link.token})),
        ("redeem: a crowded link, signed in", &newcomer, json!({"token": link.token})),
        ("redeem: a crowded link, with a pass", &visitor, json!({"token": link.token, "pass": pass})),
        ("redeem: as an agent user", member, json!({"id": id})),
        ("update: a crowded link", owner, json!({"id": link.id, "expires_at": LATER})),
        ("update: a crowded personal link", owner, json!({"id": personal.id, "expires_at": SOONER})),
        ("update-user: a crowded link's person", owner, json!({"agentId": id, "userId": member.id, "expires_at": LATER})),
        ("invite: a crowded link's person", owner, json!({"id": id, "emails": [member.email]})),
    ];
    crowded.map(|(name, caller, params)| Case::fixed(name, caller, params, POINT_BUDGET)).into()
}

/// Builds the calls that delete or revoke things with many dependent rows. The calls are ordered so
/// that none removes what a later call acts on.
fn endings<'a>(scene: &'a Scene, filled: &'a Filled) -> Vec<Case<'a>> {
    let (owner, id) = (&*scene.genie.owner, &scene.genie.id);
    let (service, heir) = (scene.app.service(), scene.new_person());
    // The owner gets a pass (an access token), so that transferring the Genie has a pass to revoke.
    scene.genie.pass_for(&scene.genie.owner);
    #[rustfmt::skip]
    let endings: [(&str, &Client, Value, usize); 8] = [
        ("delete-admission: of a crowded link", owner, json!({"id": filled.admission}), POINT_BUDGET),
        ("invite: renewal of a crowded link", owner, json!({"id": id, "emails": [filled.renewed.0.email]}), ENDING_BUDGET),
        ("delete-user: a crowded link's person", owner, json!({"agentId": id, "userId": filled.removed.0.id}), ENDING_BUDGET),
        ("delete-profile: a crowded link's person", &service, json!({"userId": filled.erased.0.id}), ENDING_BUDGET),
        ("delete: a crowded link", owner, json!({"id": filled.link.id}), ENDING_BUDGET),
        ("delete-webhook: with a backlog", owner, json!({"id": filled.webhook}), ENDING_BUDGET),
        ("save-genie: transfer of the filled one", &service, json!({"id": id, "ownerId": heir.id}), ENDING_BUDGET),
        ("delete-genie: the filled one", &heir, json!({"id": id}), ENDING_BUDGET),
    ];
    endings.map(|(name, caller, params, budget)| Case::fixed(name, caller, params, budget)).into()
}

/// Returns a predicate that tells whether a sample call is a listing, which it is if its OpenAPI
/// request schema has a `cursor`.
fn is_listing(scene: &Scene) -> impl Fn(&Sample) -> bool {
    let document = scene.app.visitor().get("/openapi.json").ok();
    move |(name, ..)| {
        let request = document["x-actions"][name]["request"]["$ref"].as_str();
        request.is_some_and(|to| {
            document.pointer(&format!("{}/properties/cursor", &to[1..])).is_some()
        })
    }
}

/// Returns how many extra rows a call may read. Only `list-genies` gets any, because it reads the
/// pending access requests of the Genies on its page in order to count them.
fn pending_requests(caller: &Client, action: &str, params: &Value) -> usize {
    if action != "list-genies" {
        return 0;
    }
    let genies = rows(&caller.call(action, params.clone()).ok()["genies"]);
    genies.iter().map(|genie| genie["pending_requests"].as_u64().unwrap() as usize).sum()
}
