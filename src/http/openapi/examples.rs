//! Each action's group and example, for the OpenAPI description that has an operation per action.
//! The tests check the examples against the schemas, and against the answers of the real service.

use serde::Serialize;
use serde_json::{Value, json};

/// A group of actions. Generated clients name their modules or classes after these.
#[derive(Clone, Copy, Serialize, strum::EnumIter, strum::EnumMessage)]
pub enum Tag {
    /// Share links, and the visitors whom they have let in.
    Links,
    /// The people who have access to a Genie.
    People,
    /// Requests for access to a Genie.
    Requests,
    /// Letting visitors in, checking their access and counting their usage.
    Visitors,
    /// Genies and their settings.
    Genies,
    /// Events, usage, webhooks and deliveries.
    Activity,
    /// Profiles and API keys.
    Accounts,
    /// These actions mainly serve the service's own pages. A program seldom needs them.
    Pages,
}

pub struct Example {
    pub tag: Tag,
    pub action: &'static str,
    pub request: Value,
    pub answer: Value,
}

const GENIE: &str = "3f2b8c1e-5d47-4a9b-8e60-1c2d3e4f5a6b";
const OWNER: &str = "53314ae8-1664-47d6-a529-8290145bebb9";
const USER: &str = "1191d580-2451-48ab-9cc1-4a74478aaad5";
const REQUEST: &str = "cc16185f-d801-4ba6-a64e-a753285226ce";
const HOLD: &str = "765e56fd-14ba-40fd-8a27-ed00fb526313";
const WEBHOOK: &str = "58a1bc76-bf03-4a56-ad13-85805b9a11dc";
const KEY: &str = "378ccd0a-2580-429b-986b-6224b5f5067c";
const VISITOR: &str = "5dc4cffc5e0e292e593f16616f515f41";
const ADA: &str = "ada@example.com";
const HOOK_URL: &str = "https://app.example.com/hooks/genie";
const NOW: &str = "2030-01-31T09:00:00Z";
const EXPIRY: &str = "2099-12-31T23:59:59Z";

/// Returns the JSON object `base` with the fields of `more`.
fn with(base: &Value, more: Value) -> Value {
    let fields = [base, &more].into_iter().filter_map(Value::as_object).flatten();
    fields.map(|(name, value)| (name, value.clone())).collect()
}

#[rustfmt::skip]
pub fn all() -> Vec<Example> {
    use Tag::*;
    let (token, pass, code) = ("9a83c237".repeat(8), "38ff2b5e".repeat(8), "0c41d7e6".repeat(8));
    let summary = json!({"id": GENIE, "name": "Tutor", "url_name": "tutor", "is_public": false, "description": null});
    let genie = with(&summary, json!({"owner_id": OWNER, "url": null, "created_at": NOW, "visitor_daily_limit": 50, "daily_limit": 0, "monthly_limit": 0, "unit": "messages", "warn_days": 0}));
    let grant = json!({"id": 7, "agent_id": GENIE, "label": "Launch", "max_uses": 10, "use_count": 0, "expires_at": EXPIRY, "last_used_at": null, "granted_by": OWNER, "created_at": NOW, "require_email": false, "domains": []});
    let link = with(&grant, json!({"token": token, "url": format!("https://genies.example.com/g/tutor#token={token}")}));
    let user = json!({"agent_id": GENIE, "user_id": USER, "granted_by": OWNER, "expires_at": EXPIRY, "created_at": NOW});
    let listed_user = with(&user, json!({"profile": {"id": USER, "full_name": "Ada Lovelace", "email": ADA, "avatar_url": null}, "last_seen_at": NOW}));
    let person = json!({"user_id": USER, "email": ADA, "full_name": "Ada Lovelace", "status": "active", "ways": [{"kind": "user", "id": null, "label": null, "expires_at": EXPIRY}], "created_at": NOW, "last_seen_at": NOW, "undelivered_mail": null, "spent_today": 3, "spent": 3, "budget": null, "url": null});
    let request = json!({"id": REQUEST, "agent_id": GENIE, "email": ADA, "requested_at": NOW, "resolved_at": null, "solution": null, "created_at": NOW});
    let verdict = json!({"allowed": true, "via": "grant", "expires_at": EXPIRY});
    let balance = with(&verdict, json!({"remaining": 45, "resets_at": "2030-02-01T00:00:00Z", "reason": null, "visitor": VISITOR}));
    let event = json!({"id": 42, "type": "grant.created", "agent_id": GENIE, "actor_id": OWNER, "created_at": NOW, "data": {"before": null, "after": grant}});
    let webhook = json!({"id": WEBHOOK, "url": HOOK_URL, "types": ["grant.redeemed"]});
    let delivery = json!({"id": 12, "channel": "mail", "kind": "invitation", "recipient": ADA, "state": "pending", "attempts": 0, "last_error": null, "next_attempt_at": NOW, "created_at": NOW, "finished_at": null, "written_to_file": false});
    let profile = json!({"id": USER, "email": ADA, "full_name": "Ada Lovelace", "avatar_url": null, "role": "standard_user", "created_at": NOW});
    let key = json!({"id": KEY, "name": "Backend", "scope": "check", "prefix": "hg_live_42a6", "created_at": NOW});
    let (of_genie, none) = (|| json!({"id": GENIE}), || json!({}));
    let (deleted, requested) = (|| json!({"deleted": true}), || json!({"requested": true}));

    let rows = [
        (Links, "create", json!({"id": GENIE, "label": "Launch", "max_uses": 10, "expires_at": EXPIRY}), json!({"grant": link})),
        (Links, "list", json!({"id": GENIE, "limit": 100}), json!({"grants": [link], "nextCursor": null})),
        (Links, "get-grant", json!({"id": 7}), json!({"grant": link})),
        (Links, "update", json!({"id": 7, "max_uses": 20}), json!({"grant": with(&grant, json!({"max_uses": 20}))})),
        (Links, "delete", json!({"id": 7}), deleted()),
        (Links, "list-admissions", json!({"id": 7}), json!({"admissions": [{"id": 31, "user_id": null, "profile_name": null, "email": null, "created_at": NOW, "last_seen_at": NOW}]})),
        (Links, "delete-admission", json!({"id": 31}), deleted()),

        (People, "all", of_genie(), json!({"users": [listed_user]})),
        (People, "list-team-access", of_genie(), json!({"access": [listed_user]})),
        (People, "add-user", json!({"agentId": GENIE, "userId": USER, "expires_at": EXPIRY}), json!({"agentUser": user})),
        (People, "update-user", json!({"agentId": GENIE, "userId": USER, "expires_at": EXPIRY}), json!({"agentUser": user})),
        (People, "delete-user", json!({"agentId": GENIE, "userId": USER}), deleted()),
        (People, "invite", json!({"id": GENIE, "emails": [ADA], "message": "Welcome to the course."}), json!({"invited": [{"email": ADA}], "rejected": []})),
        (People, "revoke-address", json!({"id": GENIE, "email": ADA, "block": true}), deleted()),
        (People, "list-blocks", of_genie(), json!({"blocks": [{"email": ADA, "created_at": NOW}]})),
        (People, "unblock-address", json!({"id": GENIE, "email": ADA}), deleted()),
        (People, "list-people", json!({"id": GENIE, "status": "active"}), json!({"people": [person], "nextCursor": null})),
        (People, "get-person", json!({"id": GENIE, "userId": USER}), json!({"person": person})),

        (Requests, "request-access", json!({"id": GENIE, "email": ADA}), requested()),
        (Requests, "requests", json!({"id": GENIE, "status": "pending"}), json!({"requests": [with(&request, json!({"has_access": false}))]})),
        (Requests, "resolve", json!({"requestId": REQUEST, "solution": "approved"}), json!({"resolved": true, "solution": "approved"})),
        (Requests, "resend-link", json!({"id": GENIE, "email": ADA}), requested()),

        (Visitors, "get-genie", of_genie(), json!({"genie": summary})),
        (Visitors, "redeem", json!({"token": token}), json!({"genie": {"id": GENIE, "name": "Tutor", "url_name": "tutor", "url": null}, "pass": pass, "expires_at": EXPIRY})),
        (Visitors, "request-code", json!({"token": token, "email": ADA}), requested()),
        (Visitors, "check", json!({"id": GENIE, "pass": pass}), verdict.clone()),
        (Visitors, "check-many", json!({"checks": [{"id": GENIE, "pass": pass}]}), json!({"results": [verdict]})),
        (Visitors, "spend", json!({"id": GENIE, "userId": USER, "amount": 5, "hold": true}), with(&balance, json!({"via": "user", "hold_id": HOLD}))),
        (Visitors, "settle", json!({"id": GENIE, "hold_id": HOLD, "amount": 3}), json!({"settled": true, "amount": 3})),
        (Visitors, "balance", json!({"id": GENIE, "pass": pass}), with(&balance, json!({"unit": "messages"}))),

        (Genies, "save-genie", json!({"name": "Tutor", "visitor_daily_limit": 50}), json!({"genie": genie})),
        (Genies, "list-genies", none(), json!({"genies": [with(&genie, json!({"pending_requests": 1}))]})),
        (Genies, "delete-genie", of_genie(), deleted()),

        (Genies, "import", json!({"id": GENIE, "grants": [{"id": 1, "max_uses": 10, "use_count": 3, "expires_at": EXPIRY, "token": "5e1d04ab".repeat(8)}]}), json!({"imported": {"grants": 1, "users": 0, "requests": 0}, "skipped": []})),
        (Visitors, "my-access", none(), json!({"genies": [{"id": GENIE, "name": "Tutor", "url_name": "tutor", "url": null, "description": null, "via": "user", "expires_at": EXPIRY, "balance": {"remaining": 45, "resets_at": "2030-02-01T00:00:00Z", "reason": null, "unit": "messages"}}], "requests": [], "nextCursor": null})),
        (Activity, "events", json!({"id": GENIE, "after": "start"}), json!({"events": [event], "nextAfter": "ZXZlbnQgNDIu", "hasMore": false})),
        (Activity, "usage", json!({"id": GENIE, "days": 1}), json!({"days": [{"day": "2030-01-31", "admissions": 1, "spent": 3, "visitors": 1}], "visitors": [{"visitor": VISITOR, "user_id": USER, "email": ADA, "admission_id": null, "spent": 3, "last_seen_at": NOW}], "links": [{"id": 7, "label": "Launch", "use_count": 1}], "unit": "messages", "month": "2030-01", "month_spent": 3})),
        (Activity, "create-webhook", json!({"id": GENIE, "url": HOOK_URL, "types": ["grant.redeemed"]}), json!({"webhook": with(&webhook, json!({"secret": "whsec_…"}))})),
        (Activity, "list-webhooks", of_genie(), json!({"webhooks": [with(&webhook, json!({"disabled": false, "last_attempt_at": NOW, "last_error": null}))]})),
        (Activity, "test-webhook", json!({"id": WEBHOOK}), json!({"delivery": with(&delivery, json!({"channel": "webhook", "kind": "webhook.tested", "recipient": HOOK_URL}))})),
        (Activity, "delete-webhook", json!({"id": WEBHOOK}), deleted()),
        (Activity, "list-deliveries", of_genie(), json!({"deliveries": [delivery], "mail_paused": null, "nextCursor": null})),
        (Activity, "retry-delivery", json!({"id": 12}), json!({"delivery": delivery})),
        (Activity, "retry-deliveries", of_genie(), json!({"retried": 1})),

        (Accounts, "me", none(), json!({"profile": profile})),
        (Accounts, "save-profile", json!({"userId": USER, "email": ADA, "full_name": "Ada Lovelace"}), json!({"profile": profile})),
        (Accounts, "delete-profile", json!({"userId": USER}), deleted()),
        (Accounts, "create-key", json!({"name": "Backend", "scope": "check"}), json!({"key": with(&key, json!({"secret": "hg_live_42a6…"}))})),
        (Accounts, "list-keys", none(), json!({"keys": [key]})),
        (Accounts, "delete-key", json!({"id": KEY}), deleted()),

        (Pages, "get-qr-code", json!({"id": 7}), json!({"svg": "<?xml version=\"1.0\" standalone=\"yes\"?><svg …</svg>"})),
        (Pages, "count-people", of_genie(), json!({"all": 3, "active": 2, "invited": 1, "lapsed": 0})),
        (Pages, "preview-invite", json!({"id": GENIE, "emails": [ADA]}), json!({"existing": [{"email": ADA, "kind": "user", "expires_at": EXPIRY}], "blocked": []})),
        (Pages, "read-addresses", json!({"text": "Ada Lovelace <ada@example.com>"}), json!({"addresses": [ADA], "skipped": [], "warnings": [], "columns": [], "column": null})),
        (Pages, "get-mail-status", none(), json!({"mail": "sending"})),
        (Pages, "request-sign-in", json!({"email": ADA}), requested()),
        (Pages, "sign-in", json!({"code": code}), json!({"token": "hg_session_…", "expires_at": "2030-02-07T09:00:00Z"})),
        (Pages, "sign-out", none(), deleted()),
    ];
    rows.map(|(tag, action, request, answer)| Example { tag, action, request, answer }).into()
}
