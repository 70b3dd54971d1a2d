//! The request headers that mean something to us.

use actix_web::HttpRequest;
use actix_web::http::header::AUTHORIZATION;

use crate::auth::Presented;
use crate::domain::error::{Code, Error, Result};

/// An empty header is absent, as automation tools send one for a field left blank.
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
    let api_key = text(http, "x-api-key")?;
    Ok(Presented {
        bearer: if api_key.is_some() { None } else { bearer(http)? },
        api_key,
        // A blank one is kept, to be refused: ignoring it would give the call the service's powers.
        user_id: text(http, "x-user-id")?
            .or(http.headers().contains_key("x-user-id").then_some("")),
        admin_mode,
    })
}

/// Other schemes, such as a proxy's `Basic`, are not meant for us.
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

/// The header's specification puts the key in quotes, and most clients don't.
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
