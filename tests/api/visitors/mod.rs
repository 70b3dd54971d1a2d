//! Tests how visitors are identified, and how their usage is counted and limited.

mod codes;
mod erasure;
mod identity;
mod limits;
mod proving;
mod resending;
mod usage;
mod warnings;

use crate::support::*;

fn asking(genie: &Genie) -> Grant {
    genie.grant(json!({"require_email": true}))
}

fn limit(genie: &Genie, each: u32, total: u32) {
    genie.call("save-genie", json!({"visitor_daily_limit": each, "daily_limit": total})).ok();
}

fn spend(genie: &Genie, pass: &str, amount: u32) -> Value {
    genie.call("spend", json!({"pass": pass, "amount": amount})).ok()
}

fn mails_about(app: &App, address: &str, subject: &str) -> usize {
    app.mail_to(address).iter().filter(|mail| mail.subject.contains(subject)).count()
}
