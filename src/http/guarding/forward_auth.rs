//! Tells a reverse proxy such as nginx whether a request may reach the app behind it (200 is yes).

use actix_web::http::ConnectionType;
use actix_web::http::header::{CACHE_CONTROL, UPGRADE};
use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse};
use hyper::header::{HeaderName, HeaderValue};

use super::{Forwarded, refusal};
use crate::domain::error::{Error, Result};
use crate::guard::{decision, headers, rewriting};
use crate::services::Services;

pub async fn decide(http: HttpRequest, services: Data<Services>) -> HttpResponse {
    let mut response = admit(&http, &services).await.unwrap_or_else(|error| refusal(&http, error));
    // The Caddy reverse proxy forwards `Upgrade`, which makes actix read the connection's next
    // request as this one's body. Closing the connection prevents that.
    if http.headers().contains_key(UPGRADE) {
        response.head_mut().set_connection_type(ConnectionType::Close);
    }
    response
}

async fn admit(http: &HttpRequest, services: &Services) -> Result<HttpResponse> {
    let request = Forwarded::read(http, services).await?;
    let admitted = decision::decide(services, &request.app_request()).await?;
    // The external proxy overwrites `X-Genie-Email`, but would forward a forged `X_Genie_Email`,
    // which many web servers read as the same header.
    if request.headers.keys().any(is_ours_misspelled) {
        return Err(Error::forbidden("Write `X-Genie-…` headers with hyphens."));
    }

    let mut response = HttpResponse::Ok();
    // A header with no value is sent empty rather than omitted. Otherwise some reverse proxies
    // would forward the client's own value of that header to the app.
    for (name, value) in rewriting::identity(&request.headers, &admitted)? {
        response.insert_header((name, value.as_ref().map_or(&[][..], HeaderValue::as_bytes)));
    }
    Ok(response.insert_header((CACHE_CONTROL, "no-store")).finish())
}

fn is_ours_misspelled(name: &HeaderName) -> bool {
    let hyphenated = headers::hyphenated(name.as_str());
    hyphenated.starts_with("x-genie-") && hyphenated != name.as_str()
}
