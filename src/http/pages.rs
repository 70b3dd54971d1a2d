//! Serves the embedded pages.

use actix_web::http::header::{self, HeaderName};
use actix_web::http::{Method, StatusCode};
use actix_web::web::{Data, Path};
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder};

use super::envelope;
use crate::domain::error::Code;
use crate::domain::secret::Digest;
use crate::services::Services;
use crate::web::{self, File};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
                      connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
                      require-trusted-types-for 'script'";

const HEADERS: [(HeaderName, &str); 5] = [
    (header::CONTENT_SECURITY_POLICY, POLICY),
    (header::X_FRAME_OPTIONS, "DENY"),
    (header::REFERRER_POLICY, "no-referrer"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    // Checked again on each use, so that an upgrade never mixes old modules with new.
    (header::CACHE_CONTROL, "no-cache"),
];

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
        let File { content_type, content } = web::missing(http.uri().path());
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

pub async fn asset(http: HttpRequest, path: Path<String>) -> HttpResponse {
    match web::asset(&path) {
        Some(file) => serve(&http, file),
        None => envelope::failure(Code::NotFound.because("No such file.")),
    }
}

fn serve(http: &HttpRequest, file: File) -> HttpResponse {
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

fn start(status: StatusCode) -> HttpResponseBuilder {
    let mut response = HttpResponse::build(status);
    for header in HEADERS {
        response.insert_header(header);
    }
    response
}
