//! The calls whose rows are counted, each with the most that it may read.

use super::calls::{BULK_CHECK, BULK_INVITE, Sample, samples};
use super::credentials::{Credential, SERVICE};
use super::seed::Filled;
use crate::support::actions::Scene;
use crate::support::*;

const PAGE: usize = 20;

/// For an action on one thing.
const POINT_BUDGET: usize = 100;
/// A listed row may be joined to three others, such as its profile, its access and its last visit.
const PAGE_BUDGET: usize = 4 * PAGE + 30;
/// A page is merged from three, and each person has their ways in, visits and usage looked up.
const PEOPLE_BUDGET: usize = 3 * 15 * PAGE;
/// For ending something that has any number of rows under it.
const ENDING_BUDGET: usize = 600;
/// For each address or check of a call that has many.
const ITEM_BUDGET: usize = 15;

/// How far into a listing its cursor is, where it is long enough.
const DEPTH: usize = 300;

/// Listings go first, before other calls add newer rows.
pub const STAGES: [Stage; 4] = [
    Stage { cases: listings, can_be_repeated: true },
    Stage { cases: points, can_be_repeated: true },
    Stage { cases: crowded, can_be_repeated: false },
    Stage { cases: endings, can_be_repeated: false },
];

pub struct Stage {
    pub cases: for<'a> fn(&'a Scene, &'a Filled) -> Vec<Case<'a>>,
    /// Otherwise a second try would find nothing left to change.
    pub can_be_repeated: bool,
}

pub struct Case<'a> {
    /// The action, perhaps with a colon and the variant.
    pub name: String,
    pub caller: Client,
    /// For one use.
    pub params: Box<dyn Fn() -> Value + 'a>,
    pub budget: usize,
}

impl Case<'_> {
    fn fixed(name: &str, caller: &Client, params: Value, budget: usize) -> Self {
        let params = Box::new(move || params.clone());
        Self { name: name.to_owned(), caller: caller.clone(), params, budget }
    }
}

/// The first page and a later one of every listing, with each of its filters.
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
        ("requests", "status", json!(["pending", "approved", "denied"])),
        ("list-deliveries", "state", json!(["pending", "delivered", "failed"])),
    ];
    for (action, filter, values) in filters {
        for value in rows(&values) {
            let variant = format!("{filter} {value}, ");
            lists.push((action, variant, owner, json!({"id": id, filter: value})));
        }
    }
    let staff = scene.app.person_with_role(&new_id(), "internal_admin");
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

/// Every other sample.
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
            BULK_CHECK => 100 * ITEM_BUDGET,
            _ => POINT_BUDGET,
        };
        let params = Box::new(move || params(scene));
        cases.push(Case { name: name.to_owned(), caller: caller.clone(), params, budget });
    }
    cases
}

/// The calls that touch a link with many admissions, and end none of them.
fn crowded<'a>(scene: &'a Scene, filled: &'a Filled) -> Vec<Case<'a>> {
    let (visitor, owner, id) = (scene.app.visitor(), &*scene.genie.owner, &scene.genie.id);
    let Filled { link, pass, removed: (member, personal), .. } = filled;
    let (newcomer, keyed) = (scene.new_person(), visitor.header("idempotency-key", &new_id()));
    #[rustfmt::skip]
    let crowded: [(&str, &Client, Value); 11] = [
        ("check: a crowded link's pass", &visitor, json!({"id": id, "pass": pass})),
        ("check: a crowded link's person", owner, json!({"id": id, "userId": member.id})),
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

/// The calls that end the filled things, in an order in which each still finds its own.
fn endings<'a>(scene: &'a Scene, filled: &'a Filled) -> Vec<Case<'a>> {
    let (owner, id) = (&*scene.genie.owner, &scene.genie.id);
    let (service, heir) = (scene.app.service(), scene.new_person());
    // So that the transfer has a pass to end.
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

/// A listing is an action that takes a `cursor`.
fn is_listing(scene: &Scene) -> impl Fn(&Sample) -> bool {
    let document = scene.app.visitor().get("/openapi.json").ok();
    move |(name, ..)| {
        let request = document["x-actions"][name]["request"]["$ref"].as_str();
        request.is_some_and(|to| {
            document.pointer(&format!("{}/properties/cursor", &to[1..])).is_some()
        })
    }
}

/// `list-genies` counts the pending requests of the Genies on its page, and so reads them.
fn pending_requests(caller: &Client, action: &str, params: &Value) -> usize {
    if action != "list-genies" {
        return 0;
    }
    let genies = rows(&caller.call(action, params.clone()).ok()["genies"]);
    genies.iter().map(|genie| genie["pending_requests"].as_u64().unwrap() as usize).sum()
}
