//! What a page on another origin may do. No cookie is a credential, so any origin is safe.

use actix_cors::Cors;
use actix_web::http::header::RETRY_AFTER;

use super::observe::REQUEST_ID;

const PREFLIGHT_LASTS_SECONDS: usize = 86_400;

pub fn policy(origins: Option<&[String]>) -> Cors {
    let cors = Cors::default()
        .allowed_methods(["GET", "POST"])
        // Client libraries add headers of their own, and new ones with each version.
        .allow_any_header()
        .expose_headers([RETRY_AFTER, REQUEST_ID])
        .max_age(PREFLIGHT_LASTS_SECONDS);
    match origins {
        None => cors.allow_any_origin().send_wildcard(),
        Some(origins) => origins.iter().fold(cors, |cors, origin| cors.allowed_origin(origin)),
    }
}
