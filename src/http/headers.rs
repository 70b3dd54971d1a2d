//! The request headers that mean something to us.

use actix_web::HttpRequest;

use crate::auth::Presented;
use crate::domain::error::{Code, Error, Result};

/// An empty header is absent, as automation tools send one for a field left blank.
pub fn text<'a>(http: &'a HttpRequest, name: &str) -> Result<Option<&'a str>> {
    let mut values = http.headers().get_all(name);
    let Some(value) = values.next() else {
        return Ok(None);
    };
    if values.any(|other| other != value) {
        return Err(Error::invalid(format!(
            "The `{name}` header is given twice with different values. Send it once."
        )));
    }
    let text = str::from_utf8(value.as_bytes())
        .map_err(|_| Error::invalid(format!("The `{name}` header must be text.")))?;
    Ok(Some(text.trim()).filter(|text| !text.is_empty()))
}

pub fn presented(http: &HttpRequest, admin_mode: bool) -> Result<Presented<'_>> {
    Ok(Presented {
        bearer: bearer(http)?,
        api_key: text(http, "x-api-key")?,
        // A blank one is kept, to be refused: ignoring it would give the call the service's powers.
        user_id: text(http, "x-user-id")?
            .or(http.headers().contains_key("x-user-id").then_some("")),
        admin_mode,
    })
}

fn bearer(http: &HttpRequest) -> Result<Option<&str>> {
    match text(http, "authorization")?.map(|value| value.split_once(' ').unwrap_or((value, ""))) {
        None => Ok(None),
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => {
            Ok(Some(token.trim()).filter(|token| !token.is_empty()))
        }
        Some(_) => Err(Code::InvalidToken
            .because("The `Authorization` header must be `Bearer <API key or token>`.")),
    }
}
