use std::time::Duration;

use actix_web::http::header;
use actix_web::http::{Method, StatusCode};
use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder};
use tokio::time::timeout;

use super::envelope;
use crate::db::{Conn, Queue};
use crate::domain::error::Code;
use crate::domain::names::UrlName;
use crate::domain::secret::Digest;
use crate::services::Services;
use crate::store::genies::{self, Named};
use crate::web::{self, File, Preview};

const PREVIEW_TIMEOUT: Duration = Duration::from_secs(2);

/// Redirects to the web UI for managing Genies. The URL is relative, to work under a path prefix.
pub async fn home() -> HttpResponse {
    HttpResponse::Found().insert_header((header::LOCATION, "console")).finish()
}

pub async fn console(http: HttpRequest, services: Data<Services>) -> HttpResponse {
    repair_link(&http).unwrap_or_else(|| serve(&http, web::console(services.email_sign_in)))
}

pub async fn visitor(http: HttpRequest, services: Data<Services>) -> HttpResponse {
    if let Some(redirect) = repair_link(&http) {
        return redirect;
    }
    let url_name = http.path().rsplit('/').next().unwrap_or_default().to_ascii_lowercase();
    let url_name = UrlName::try_from(url_name).ok();
    let named = Named { url_name: url_name.as_ref().map(UrlName::as_str), ..Named::default() };
    serve(&http, web::visitor(preview(&services, named, services.links.root()).await))
}

/// Loads the Genie for the preview that chat apps show of its share link. The link's page works
/// without a preview, so a slow or failed query gives `None` instead of delaying or breaking it.
pub async fn preview(services: &Services, named: Named<'_>, root: String) -> Option<Preview> {
    let find = async |conn: &Conn| genies::find(conn, named).await;
    let found = timeout(PREVIEW_TIMEOUT, services.db.run(Queue::of("previews"), find)).await;
    let Ok(Ok(Some(genie))) = found else { return None };
    Some(Preview { genie, root })
}

pub async fn no_such_path(http: HttpRequest) -> HttpResponse {
    let is_read = matches!(*http.method(), Method::GET | Method::HEAD);
    if let Some(redirect) = repair_link(&http).filter(|_| is_read) {
        return redirect;
    }
    // The path may hold a secret, so only its sender is told it, and it is never logged.
    let path = http.uri().path();
    let accepted = http.headers().get(header::ACCEPT).and_then(|types| types.to_str().ok());
    if is_read && accepted.is_some_and(|types| types.contains("text/html")) {
        let root = web::link_repair::relative_root(path);
        let advice = format!(
            "Nothing is at {path}. The link may have been copied only in part. Ask its sender for \
             a new one."
        );
        let File { content_type, content } =
            web::notice(&root, "There’s no page here", &advice, None);
        return page_response(StatusCode::NOT_FOUND).content_type(content_type).body(content);
    }
    let message = format!("No such path: `{path}`. Send actions to `POST /genie-access`.");
    envelope::failure(Code::NotFound.because(message))
}

fn repair_link(http: &HttpRequest) -> Option<HttpResponse> {
    let destination = web::link_repair::destination(http.uri().path_and_query()?.as_str())?;
    let mut redirect = page_response(StatusCode::FOUND);
    // The redirect must not be cached, because its URL may hold a share link's secret token.
    redirect.insert_header((header::CACHE_CONTROL, "no-store"));
    Some(redirect.insert_header((header::LOCATION, destination)).finish())
}

pub async fn asset(http: HttpRequest) -> HttpResponse {
    match web::asset(http.match_info().query("path")) {
        Some(file) => serve(&http, file),
        None => envelope::failure(Code::NotFound.because("No such file.")),
    }
}

pub fn serve(http: &HttpRequest, file: File) -> HttpResponse {
    let tag = format!("\"{}\"", hex::encode(Digest::of(&file.content).as_bytes()));
    let unchanged = http.headers().get(header::IF_NONE_MATCH).is_some_and(|known| *known == *tag);
    let mut response =
        page_response(if unchanged { StatusCode::NOT_MODIFIED } else { StatusCode::OK });
    response.insert_header((header::ETAG, tag));
    if unchanged {
        response.finish()
    } else {
        response.content_type(file.content_type).body(file.content)
    }
}

pub fn page_response(status: StatusCode) -> HttpResponseBuilder {
    let mut response = HttpResponse::build(status);
    for header in web::HEADERS {
        response.insert_header(header);
    }
    response
}
