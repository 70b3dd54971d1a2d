//! Tests that a person whom a Genie's owner has blocked stays out until the owner lets them back.

mod keeping_out;
mod lifting;
mod records;

use crate::support::*;

const TAGGED: &str = "ada+again@example.com";

fn asking(genie: &Genie) -> Grant {
    genie.grant(json!({"require_email": true}))
}

/// Gets a code for `email`, and redeems the link with it as `visitor`.
fn prove(app: &App, visitor: &Client, link: &Grant, email: &str) -> Reply {
    let code = app.code_for(&link.token, email);
    visitor.call("redeem", json!({"token": link.token, "email": email, "code": code}))
}

fn blocked(genie: &Genie) -> Value {
    column(&rows(&genie.call("list-blocks", json!({})).ok()["blocks"]), "email")
}

fn unblock(genie: &Genie, email: &str) {
    let answer = genie.call("unblock-address", json!({"email": email})).ok();
    assert_eq!(answer, json!({"deleted": true}));
}

fn listed_people(genie: &Genie) -> Value {
    column(&rows(&genie.call("list-people", json!({})).ok()["people"]), "email")
}
