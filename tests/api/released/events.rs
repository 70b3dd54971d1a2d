//! Tests that the events which earlier releases stored fit today's schemas of typed events.

use super::upgraded::Upgraded;
use crate::support::*;

#[test]
fn every_stored_event_fits_the_schema_of_its_type() {
    let api = PerActionApi::printed();

    for old in Upgraded::each() {
        let (admin, mut events) = (old.caller("admin"), Vec::new());
        for genie in rows(&admin.call("list-genies", json!({"adminMode": true})).ok()["genies"]) {
            let mut params = json!({"id": genie["id"], "adminMode": true, "limit": 1000});
            loop {
                let mut page = admin.call("events", params.clone()).ok();
                events.extend(rows(&page["events"]));
                params["cursor"] = page["nextCursor"].take();
                if params["cursor"].is_null() {
                    break;
                }
            }
        }
        assert!(events.iter().any(|event| event["type"] == "grant.redeemed"));
        api.assert_typed("ListedEvent", &events);
    }
}
