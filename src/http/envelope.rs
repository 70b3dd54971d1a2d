//! How answers and errors go on the wire.

use actix_web::http::StatusCode;
use actix_web::http::header::{CACHE_CONTROL, ContentType, RETRY_AFTER, WWW_AUTHENTICATE};
use actix_web::{HttpResponse, HttpResponseBuilder};

use crate::actions::reply::Reply;
use crate::domain::error::{Code, Error, Failure};

#[derive(Clone, Copy)]
pub enum Framing {
    Bare,
    /// `{"success":true,"data":…}`
    Enveloped,
}

/// Why a request failed. It rides on the response, for the log.
pub struct Outcome {
    pub code: Code,
    pub cause: Option<String>,
}

pub fn success(reply: Reply, framing: Framing) -> HttpResponse {
    let body = match framing {
        Framing::Bare => reply.json,
        Framing::Enveloped => [br#"{"success":true,"data":"#, reply.json.as_slice(), b"}"].concat(),
    };
    start(reply.status).body(body)
}

pub fn failure(error: Error) -> HttpResponse {
    let (refusal, cause) = error.into_parts();
    let mut response = start(refusal.status);
    if let Some(wait) = refusal.retry_after {
        response.insert_header((RETRY_AFTER, wait.as_secs()));
    }
    if refusal.status == 401 {
        response.insert_header((WWW_AUTHENTICATE, "Bearer"));
    }
    response.extensions_mut().insert(Outcome { code: refusal.code, cause });
    response.json(Failure::from(refusal))
}

fn start(status: u16) -> HttpResponseBuilder {
    let mut response = HttpResponse::build(
        StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR),
    );
    response.insert_header(ContentType::json()).insert_header((CACHE_CONTROL, "no-store"));
    response
}
