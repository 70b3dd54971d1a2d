//! Serves the embedded pages.

use actix_web::http::header::{self, HeaderName};
use actix_web::web::{Data, Path};
use actix_web::{HttpRequest, HttpResponse};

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
    serve(&http, web::console(services.email_sign_in))
}

pub async fn visitor(http: HttpRequest) -> HttpResponse {
    serve(&http, web::visitor())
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
    let mut response = if unchanged { HttpResponse::NotModified() } else { HttpResponse::Ok() };
    for header in HEADERS {
        response.insert_header(header);
    }
    response.insert_header((header::ETAG, tag));
    if unchanged {
        response.finish()
    } else {
        response.content_type(file.content_type).body(file.content)
    }
}
