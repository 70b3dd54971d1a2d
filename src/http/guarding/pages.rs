//! Serves our own web pages under `/.genie/` on the origin of an app behind a reverse proxy.

use actix_web::http::StatusCode;
use actix_web::http::header::{CACHE_CONTROL, CROSS_ORIGIN_OPENER_POLICY};
use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse};

use super::{Forwarded, refusal};
use crate::domain::error::Error;
use crate::domain::links::GUARD_PATH;
use crate::domain::secret::Secret;
use crate::guard::{decision, headers, relay};
use crate::http::pages;
use crate::services::Services;
use crate::store::genies::Named;
use crate::web::{self, File};

/// Serves the page for using a share link or requesting access to a Genie. It answers any unknown
/// path under `/.genie/`, as its script can find the token even in a URL that mail filters mangled.
pub async fn visitor(http: HttpRequest, services: Data<Services>) -> HttpResponse {
    let preview = match Forwarded::read(&http, &services).await {
        Ok(Forwarded { genie, origin, .. }) => {
            pages::preview(&services, Named::by_id(genie), format!("{origin}{GUARD_PATH}")).await
        }
        Err(_) => None,
    };
    pages::serve(&http, web::visitor_at_guard(preview))
}

/// Serves the page that shows a visitor their access token, to use as an API key. The proxied app's
/// scripts must not read the token, so they may not fetch, frame or read the page through a popup.
/// Browsers reveal a fetch or a frame (in `Sec-Fetch-*`) only over HTTPS and to loopback.
pub async fn key(http: HttpRequest, services: Data<Services>) -> HttpResponse {
    let show = async {
        let request = Forwarded::read(&http, &services).await?;
        // These headers mark a page load that went through the app's service worker, which could
        // read the API key from the response. Our page for visitors is sent instead, which
        // unregisters the worker and then loads this URL again.
        if headers::is_navigation(&request.headers)
            && headers::text(&request.headers, "sec-fetch-dest") == Some("empty")
        {
            return Err(decision::no_access());
        }
        if !request.app_request().opens_a_page() {
            return Err(Error::forbidden("Open this page in a tab of its own."));
        }
        let pass = decision::decide(&services, &request.app_request()).await?.pass;
        let base_path = headers::text(&request.headers, relay::BASE_PATH).unwrap_or_default();
        let File { content_type, content } =
            web::key_page(base_path, pass.as_ref().map(Secret::expose));
        Ok(pages::page_response(StatusCode::OK)
            .insert_header((CACHE_CONTROL, "no-store"))
            .insert_header((CROSS_ORIGIN_OPENER_POLICY, "same-origin"))
            .content_type(content_type)
            .body(content))
    };
    show.await.unwrap_or_else(|error| refusal(&http, error))
}
