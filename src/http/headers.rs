use actix_web::HttpRequest;
use actix_web::http::header::AUTHORIZATION;

use crate::auth::Presented;
use crate::domain::error::{Code, Error, Result};

/// Returns a header's trimmed value, and refuses two different values. An empty header counts as
/// absent, because automation tools send one for a field that was left blank.
pub fn text<'a>(http: &'a HttpRequest, name: &str) -> Result<Option<&'a str>> {
    let mut values = http.headers().get_all(name);
    let Some(value) = values.next() else {
        return Ok(None);
    };
    if values.any(|other| other != value) {
        return Err(given_twice(name));
    }
    let text = str::from_utf8(value.as_bytes())
        .map_err(|_| Error::invalid(format!("The `{name}` header must be text.")))?;
    Ok(Some(text.trim()).filter(|text| !text.is_empty()))
}

pub fn presented(http: &HttpRequest, admin_mode: bool) -> Result<Presented<'_>> {
    let (api_key, bearer) = match (text(http, "x-api-key")?, bearer(http)) {
        // Generated clients put their one credential in both headers, whatever its kind.
        (Some(key), Ok(Some(token))) if key == token => (None, Some(token)),
        (Some(key), _) => (Some(key), None),
        (None, bearer) => (None, bearer?),
    };
    Ok(Presented {
        bearer,
        api_key,
        // A blank `x-user-id` is kept so that it is refused later. Without that header, a request
        // using the all-powerful `GENIE_SERVICE_KEY` isn't limited to one user's permissions.
        user_id: text(http, "x-user-id")?
            .or(http.headers().contains_key("x-user-id").then_some("")),
        admin_mode,
    })
}

/// Returns the bearer token. Other `Authorization` schemes, such as `Basic`, are ignored, but a
/// token with no scheme, or one of our API keys under the wrong scheme, is refused as a mistake.
fn bearer(http: &HttpRequest) -> Result<Option<&str>> {
    let mut found = None;
    for value in http.headers().get_all(AUTHORIZATION) {
        let value = str::from_utf8(value.as_bytes()).unwrap_or_default().trim();
        let (scheme, token) =
            value.split_once(' ').map_or((value, ""), |(scheme, token)| (scheme, token.trim()));
        if scheme.eq_ignore_ascii_case("bearer") {
            if !token.is_empty() && found.replace(token).is_some_and(|other| other != token) {
                return Err(given_twice("authorization"));
            }
        } else if token.starts_with("hg_") || (token.is_empty() && !scheme.is_empty()) {
            return Err(Code::InvalidToken
                .because("The `Authorization` header must be `Bearer <API key or token>`."));
        }
    }
    Ok(found)
}

/// Reads `Idempotency-Key`. Quotes are optional: the standard has them, but most clients omit them.
pub fn idempotency_key(http: &HttpRequest) -> Result<Option<&str>> {
    let key = text(http, "idempotency-key")?;
    let unquoted = key.and_then(|key| key.strip_prefix('"')?.strip_suffix('"'));
    Ok(unquoted.or(key).filter(|key| !key.is_empty()))
}

fn given_twice(name: &str) -> Error {
    Error::invalid(format!(
        "The `{name}` header is given twice with different values. Send it once."
    ))
}
