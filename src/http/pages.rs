//! Serves the embedded pages.

use actix_web::http::header;
use actix_web::http::{Method, StatusCode};
use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder};

use super::envelope;
use crate::domain::error::Code;
use crate::domain::secret::Digest;
use crate::services::Services;
use crate::web::{self, File};

/// Relative, like every URL in the pages, so that a proxy may serve them under a prefix.
pub async fn home() -> HttpResponse {
    HttpResponse::Found().insert_header((header::LOCATION, "console")).finish()
}

pub async fn console(http: HttpRequest, services: Data<Services>) -> HttpResponse {
    mend(&http).unwrap_or_else(|| serve(&http, web::console(services.email_sign_in)))
}

pub async fn visitor(http: HttpRequest) -> HttpResponse {
    mend(&http).unwrap_or_else(|| serve(&http, web::visitor()))
}

pub async fn no_such_path(http: HttpRequest) -> HttpResponse {
    let is_read = matches!(*http.method(), Method::GET | Method::HEAD);
    if let Some(redirect) = mend(&http).filter(|_| is_read) {
        return redirect;
    }
    let accepted = http.headers().get(header::ACCEPT).and_then(|types| types.to_str().ok());
    if is_read && accepted.is_some_and(|types| types.contains("text/html")) {
        let root = web::mending::way_to_root(http.uri().path());
        let advice = "The link may have been copied only in part. Ask its sender for a new one.";
        let File { content_type, content } = web::notice(&root, "There’s no page here", advice);
        return start(StatusCode::NOT_FOUND).content_type(content_type).body(content);
    }
    envelope::failure(Code::NotFound.because("No such path. Send actions to `POST /genie-access`."))
}

fn mend(http: &HttpRequest) -> Option<HttpResponse> {
    let destination = web::mending::destination(http.uri().path_and_query()?.as_str())?;
    let mut redirect = start(StatusCode::FOUND);
    // It may hold a token.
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
    let mut response = start(if unchanged { StatusCode::NOT_MODIFIED } else { StatusCode::OK });
    response.insert_header((header::ETAG, tag));
    if unchanged {
        response.finish()
    } else {
        response.content_type(file.content_type).body(file.content)
    }
}

pub fn start(status: StatusCode) -> HttpResponseBuilder {
    let mut response = HttpResponse::build(status);
    for header in web::HEADERS {
        response.insert_header(header);
    }
    response
}
