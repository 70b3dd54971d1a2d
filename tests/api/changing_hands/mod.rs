//! Tests what happens to access when an email address passes from one person to another, or is
//! erased.

mod erasure;
mod reuse;

use crate::support::*;

const DESK: &str = "desk@example.com";
const HOME: &str = "home@example.com";

/// A fixture in which Pat was invited at the email address [`DESK`] with the expiry [`SOONER`],
/// used the invitation, and has since changed address to [`HOME`].
struct Moved {
    app: App,
    genie: Genie,
    pat: Person,
    link: Grant,
    /// The pass (access token) that Pat got while signed in, through the account's direct access.
    own_pass: String,
    /// The pass (access token) that Pat got by opening the invitation link without signing in.
    link_pass: String,
}

impl Moved {
    fn new() -> Self {
        let app = App::start();
        let (genie, pat) = (app.genie(), app.person("desk"));
        let link = genie.invite(DESK, Some(SOONER));
        let (own_pass, link_pass) = (genie.pass_for(&pat), app.visitor().enter(&link.token));
        app.readdress(&pat, HOME);
        Self { app, genie, pat, link, own_pass, link_pass }
    }

    #[track_caller]
    fn assert_pat_is_untouched(&self) {
        assert_eq!(self.genie.check_user(&self.pat), allowed("user", Some(SOONER)));
        assert_eq!(self.genie.check_pass(&self.own_pass), allowed("user", Some(SOONER)));
        assert_eq!(self.genie.check_pass(&self.link_pass), allowed("grant", Some(SOONER)));
    }

    /// Asserts that Pat's invitation grant has lost its email address, but is still listed as
    /// personal rather than shared. Returns the grant's current token.
    #[track_caller]
    fn assert_address_is_given_up(&self) -> String {
        let listed = |personal: bool| {
            let grants = self.genie.call("list", json!({"personal": personal})).ok();
            rows(&grants["grants"]).into_iter().find(|row| row["id"] == self.link.id)
        };
        let row = listed(true).expect("Pat's grant is listed as personal");
        assert_eq!(row.get("email"), None);
        assert_eq!((&row["expires_at"], &row["use_count"]), (&json!(SOONER), &json!(1)));
        assert_eq!(listed(false), None);
        text(&row["token"])
    }
}
