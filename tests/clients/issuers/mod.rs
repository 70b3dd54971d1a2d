//! Tests that the service accepts JWTs from real sign-in providers, which the tests run locally.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use crate::programs::node;
use crate::support::*;

struct Issuer {
    process: Child,
    /// The JSON that the provider's script printed: the provider's JWT settings, and the id and
    /// tokens of the test user, Ada.
    printed: Value,
    app: App,
}

impl Issuer {
    fn start(arguments: &[&str]) -> Self {
        let mut command = node();
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.as_mut().unwrap()).lines();
        let printed: Value = lines
            .find_map(|line| serde_json::from_str(&line.unwrap()).ok())
            .expect("the issuer signs Ada in");
        let app = App::start_with(&[
            ("GENIE_USER_IDS", "text"),
            ("GENIE_JWKS_URL", &text(&printed["jwks"])),
            ("GENIE_JWT_ISSUER", &text(&printed["issuer"])),
            ("GENIE_JWT_AUDIENCE", &text(&printed["audience"])),
        ]);
        Self { process, printed, app }
    }

    fn ada(&self, token: &str) -> Client {
        self.app.visitor().bearer(&text(&self.printed[token]))
    }

    fn verdict(&self, token: &str, genie: &Genie) -> Value {
        self.ada(token).call("check", json!({"id": genie.id, "userId": self.printed["id"]})).ok()
    }

    fn inviting_genie(&self) -> Genie {
        let genie = self.app.genie();
        genie.invite("ada@example.com", None);
        genie
    }
}

impl Drop for Issuer {
    fn drop(&mut self) {
        // `wait` closes the child's stdin, which makes the provider's script exit.
        let _ = self.process.wait();
    }
}

#[test]
fn an_openid_providers_tokens_work_with_each_algorithm() {
    for algorithm in ["RS256", "PS256", "ES256", "ES384", "EdDSA"] {
        let issuer = Issuer::start(&["issuers/openid.js", algorithm]);
        let genie = issuer.inviting_genie();

        assert_eq!(issuer.verdict("token", &genie), allowed("user", None), "{algorithm}");

        let profile = &issuer.ada("access_token").call("me", json!({})).ok()["profile"];
        assert_eq!(profile["external_id"], issuer.printed["id"]);
        assert_eq!(profile["full_name"], "Ada");
    }
}

#[test]
fn better_auths_user_gets_her_invitation_once_she_confirms_her_address() {
    let issuer = Issuer::start(&["issuers/better-auth.js"]);
    let genie = issuer.inviting_genie();

    assert_eq!(issuer.verdict("unconfirmed", &genie), refused());
    assert_eq!(issuer.verdict("token", &genie), allowed("user", None));
}
