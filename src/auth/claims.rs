//! What a token says about its holder, in the names and types that real issuers use.

use serde_json::Value;

use crate::domain::text::trim;

pub struct Claims(pub Value);

impl Claims {
    /// Issuers whose ids are row numbers send them as numbers.
    pub fn subject(&self) -> Option<String> {
        match self.0.get("sub")? {
            Value::String(text) => Some(text.clone()),
            Value::Number(number) if !number.is_f64() => Some(number.to_string()),
            _ => None,
        }
    }

    /// A time such as `exp`. `Err` if the claim is there and is no time.
    pub fn seconds(&self, name: &str) -> Result<Option<i64>, ()> {
        let seconds = match self.0.get(name) {
            None | Some(Value::Null) => return Ok(None),
            Some(Value::String(text)) => text.parse().ok(),
            Some(value) => value.as_f64(),
        };
        seconds.filter(|seconds| seconds.is_finite()).map(|seconds| Some(seconds as i64)).ok_or(())
    }

    pub fn email(&self) -> Option<String> {
        self.text(&["/email"])
    }

    /// `None` if the token doesn't say. The second name is Better Auth's, and the third Entra's.
    pub fn is_email_confirmed(&self) -> Option<bool> {
        self.flag(&["email_verified", "emailVerified", "xms_edov"])
    }

    /// Users can edit `user_metadata`, so it supplies a name and a picture and decides nothing.
    pub fn name(&self) -> Option<String> {
        self.text(&["/user_metadata/full_name", "/user_metadata/name", "/name"])
    }

    pub fn picture(&self) -> Option<String> {
        self.text(&["/user_metadata/avatar_url", "/user_metadata/picture", "/picture", "/image"])
    }

    /// As Supabase, Better Auth and Firebase say it.
    pub fn is_anonymous(&self) -> bool {
        self.flag(&["is_anonymous", "isAnonymous"]) == Some(true)
            || self.is("/firebase/sign_in_provider", "anonymous")
    }

    /// Supabase names a client only in the tokens that its OAuth server gives to other apps. Other
    /// issuers name one in every access token.
    pub fn supabase_oauth_client(&self) -> Option<String> {
        let is_supabase = self.is("/role", "authenticated")
            || self.is("/aud", "authenticated")
            || self.text(&["/iss"]).is_some_and(|issuer| issuer.ends_with("/auth/v1"));
        self.text(&["/client_id"]).filter(|_| is_supabase)
    }

    pub fn is(&self, pointer: &str, text: &str) -> bool {
        self.0.pointer(pointer).is_some_and(|claim| claim == text)
    }

    fn text(&self, pointers: &[&str]) -> Option<String> {
        let values = pointers.iter().filter_map(|pointer| self.0.pointer(pointer)?.as_str());
        values.map(trim).find(|value| !value.is_empty()).map(str::to_owned)
    }

    fn flag(&self, names: &[&str]) -> Option<bool> {
        names.iter().find_map(|name| self.0.get(name)).map(|claim| match claim {
            Value::String(text) => text.eq_ignore_ascii_case("true") || text == "1",
            _ => claim == true || claim == 1,
        })
    }
}
