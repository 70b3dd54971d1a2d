//! The routes, and the server that answers them.

use std::net::TcpListener;

use actix_web::http::header::{ALLOW, HeaderValue};
use actix_web::middleware::from_fn;
use actix_web::web::{self, Data, ServiceConfig};
use actix_web::{App, FromRequest, Handler, HttpResponse, HttpServer, Resource};

use super::envelope;
use super::rate_limit::RateLimits;
use super::{cors, endpoint, health, observe, openapi, pages};
use crate::access::Services;
use crate::auth::Authenticator;
use crate::config::Config;
use crate::domain::error::{Code, Error};

/// What all serving threads have in common.
pub struct Shared {
    pub(super) authenticator: Authenticator,
    pub(super) rate_limits: RateLimits,
    cors_origins: Option<Vec<String>>,
}

impl Shared {
    pub fn new(config: &Config) -> anyhow::Result<Self> {
        Ok(Self {
            authenticator: Authenticator::new(config)?,
            rate_limits: RateLimits::new(config),
            cors_origins: config.cors_origins.clone(),
        })
    }
}

/// Serves until SIGINT or SIGTERM. `services` is called once on each serving thread.
pub async fn serve(
    listener: TcpListener,
    threads: usize,
    shared: Shared,
    services: impl Fn() -> anyhow::Result<Services> + Send + Clone + 'static,
) -> std::io::Result<()> {
    let shared = Data::new(shared);
    let app = move || {
        App::new()
            .app_data(shared.clone())
            .data_factory({
                let services = services.clone();
                move || std::future::ready(services())
            })
            .wrap(cors::policy(shared.cors_origins.as_deref()))
            .wrap(from_fn(observe::request))
            .configure(routes)
            .default_service(web::to(no_such_path))
    };
    HttpServer::new(app).workers(threads).listen(listener)?.run().await
}

fn routes(config: &mut ServiceConfig) {
    for (path, framing) in endpoint::PATHS {
        config.service(only("POST", path).app_data(framing).post(endpoint::call));
    }
    config.service(get("/healthz", health::alive));
    config.service(get("/readyz", health::ready));
    config.service(get("/openapi.json", openapi::serve));
    config.service(get("/", pages::home));
    config.service(get("/console", pages::console));
    config.service(get("/g/{url_name}", pages::visitor));
    config.service(get("/assets/{path:.+}", pages::asset));
}

fn get<Args: FromRequest + 'static>(
    path: &str,
    handler: impl Handler<Args, Output = HttpResponse>,
) -> Resource {
    only("GET, HEAD", path).get(handler.clone()).head(handler)
}

/// A path that answers other methods with the error envelope.
fn only(methods: &'static str, path: &str) -> Resource {
    web::resource(path).default_service(web::to(move || async move {
        let mut response = envelope::failure(Error::invalid_as(
            405,
            format!("Wrong method. This path takes {methods}."),
        ));
        response.headers_mut().insert(ALLOW, HeaderValue::from_static(methods));
        response
    }))
}

async fn no_such_path() -> HttpResponse {
    envelope::failure(Code::NotFound.because("No such path. Send actions to `POST /genie-access`."))
}
