//! The HTTP routes called by a reverse proxy (ours, nginx, Caddy or Traefik) that protects an app.

mod actions;
mod forward_auth;
mod link;
mod pages;
mod session;

use actix_web::http::StatusCode;
use actix_web::web::{self, ServiceConfig};
use actix_web::{HttpRequest, HttpResponse};
use hyper::header::{HeaderName, HeaderValue};
use hyper::{HeaderMap, Method};
use uuid::Uuid;

use super::envelope::{self, Outcome};
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::names::UrlName;
use crate::guard::decision::{self, Admitted, AppRequest};
use crate::guard::origin::Origin;
use crate::guard::{answers, headers};
use crate::services::Services;
use crate::store::genies::WithUrlName;

pub fn routes(config: &mut ServiceConfig) {
    // `/auth` accepts any method and subpath, as some reverse proxies send their access check with
    // the method and path of the visitor's original request.
    let auth = web::resource(["/{genie}/auth", "/{genie}/auth/{path:.*}"]).to(forward_auth::decide);

    let session = web::resource("/session").get(session::show).post(session::start);
    let pages = web::scope("/{genie}/pages")
        .service(web::resource("/genie-access").post(actions::call))
        .service(session.delete(session::end))
        .service(web::resource("/link").post(link::describe).get(pages::visitor))
        // The script that we add to an app's pages checks the visitor's access by POST, because a
        // service worker never answers a POST from its cache.
        .service(web::resource("/status").post(session::show).get(pages::visitor))
        .service(web::resource("/key").get(pages::key))
        .service(web::resource("/assets/{path:.+}").get(super::pages::asset))
        .service(web::resource("/{link:.*}").get(pages::visitor).head(pages::visitor));
    // The routes share a literal prefix, so that other requests aren't tried against each pattern.
    let guard = web::scope("/guard").service(auth).service(pages);
    config.service(guard.default_service(web::to(super::pages::no_such_path)));
}

/// A request that a reverse proxy has passed on to us, and the Genie that it is addressed to.
struct Forwarded {
    genie: GenieId,
    origin: Origin,
    method: Method,
    headers: HeaderMap,
}

impl Forwarded {
    async fn read(http: &HttpRequest, services: &Services) -> Result<Self> {
        let headers = headers_of(http);
        let method = headers::text(&headers, "x-forwarded-method");
        let method = method.unwrap_or(http.method().as_str()).parse();
        Ok(Self {
            genie: genie_in_path(http, services).await?,
            origin: Origin::of_request(&headers)?,
            method: method.map_err(|_| Error::invalid("`X-Forwarded-Method` must be a method."))?,
            headers,
        })
    }

    fn app_request(&self) -> AppRequest<'_> {
        let Self { genie, origin, method, headers } = self;
        AppRequest { genie: *genie, origin, method, headers, reads_api_key: false }
    }

    async fn admitted(&self, services: &Services) -> Result<Option<Admitted>> {
        match decision::decide(services, &self.app_request()).await {
            Err(Error::Refused(_)) => Ok(None),
            decided => decided.map(Some),
        }
    }
}

async fn genie_in_path(http: &HttpRequest, services: &Services) -> Result<GenieId> {
    let name = http.match_info().query("genie").to_ascii_lowercase();
    if let Ok(id) = Uuid::try_parse(&name) {
        return Ok(GenieId(id));
    }
    let url_name = UrlName::try_from(name).map_err(|_| Error::no_genie())?;
    services.reads.url_names.ask(WithUrlName(url_name)).await?.ok_or_else(Error::no_genie)
}

/// Copies actix's headers into hyper's type, as the two use different versions of the `http` crate.
fn headers_of(http: &HttpRequest) -> HeaderMap {
    let headers = http.headers().iter().filter_map(|(name, value)| {
        let name = HeaderName::from_bytes(name.as_str().as_bytes()).ok()?;
        Some((name, HeaderValue::from_bytes(value.as_bytes()).ok()?))
    });
    headers.collect()
}

/// Builds the response to a refused request: an HTML page for a browser, and JSON otherwise.
fn refusal(http: &HttpRequest, error: Error) -> HttpResponse {
    if !headers::is_navigation(&headers_of(http)) {
        return envelope::failure(error);
    }
    let (refusal, cause) = error.into_parts();
    let outcome = Outcome { code: refusal.code, cause };
    let status = StatusCode::from_u16(refusal.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let (page, body) = answers::refusal(refusal, true).into_parts();
    let mut response = HttpResponse::build(status);
    for (name, value) in &page.headers {
        response.insert_header((name.as_str(), value.as_bytes()));
    }
    response.extensions_mut().insert(outcome);
    response.body(body)
}
