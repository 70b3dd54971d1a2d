use std::net::TcpListener;
use std::time::Duration;

use actix_web::http::header::{ALLOW, HeaderValue};
use actix_web::middleware::from_fn;
use actix_web::web::{self, Data, ServiceConfig};
use actix_web::{App, FromRequest, Handler, HttpResponse, HttpServer, Resource};

use super::shared::Shared;
use super::{cors, endpoint, envelope, guarding, health, metrics, observe, openapi, pages};
use crate::config::Config;
use crate::domain::error::Error;
use crate::services::Services;

/// This limit on client connections is divided equally among the worker threads.
const MAX_CONNECTIONS: usize = 8192;
/// How long an idle client connection stays open. This outlasts a load balancer's usual 60-second
/// idle timeout, so that the balancer closes the connection first and never reuses a closed one.
const KEEP_ALIVE: Duration = Duration::from_secs(75);

/// Serves HTTP until the `stop` future completes, and then finishes the requests in flight.
pub async fn serve(
    listener: TcpListener,
    config: &Config,
    services: Services,
    stop: impl Future<Output = ()> + Send + 'static,
) -> anyhow::Result<()> {
    let threads = services.db.threads();
    let (shared, origins) =
        (Data::new(Shared::new(config, &services)?), config.cors_origins.clone());
    let app = move || {
        let open_to_other_origins = web::scope("")
            .wrap(cors::policy(origins.as_deref()))
            .configure(routes)
            .default_service(web::to(pages::no_such_path));
        App::new()
            .app_data(shared.clone())
            .app_data(Data::new(services.for_this_thread()))
            .wrap(from_fn(observe::request))
            // The routes that reverse proxies call to check access get no CORS handling, as a proxy
            // would take the 200 reply to a CORS preflight request as "allow".
            .configure(guarding::routes)
            .service(open_to_other_origins)
    };
    HttpServer::new(app)
        .workers(threads)
        .max_connections(MAX_CONNECTIONS / threads)
        .keep_alive(KEEP_ALIVE)
        .shutdown_signal(stop)
        .listen(listener)?
        .run()
        .await?;
    Ok(())
}

fn routes(config: &mut ServiceConfig) {
    for (path, framing) in endpoint::PATHS {
        config.service(only("POST", path).app_data(framing).post(endpoint::call));
    }
    // The aliases come second, or `/v1/{action}` would take `/v1/genie-access` for an action.
    for (path, framing) in endpoint::PATHS {
        let alias = format!("{path}/{{{}}}", endpoint::ACTION_SEGMENT);
        config.service(only("POST", &alias).app_data(framing).post(endpoint::call));
    }
    config.service(get("/healthz", health::alive));
    config.service(get("/readyz", health::ready));
    config.service(get("/metrics", metrics::serve));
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

/// Creates the route for `path`, which answers a JSON 405 error to any HTTP method that has no
/// handler added to it. The error lists `methods` as the allowed methods.
fn only(methods: &'static str, path: &str) -> Resource {
    web::resource(path).default_service(web::to(move || async move {
        let message = format!("Wrong method. This path takes {methods}.");
        let mut response = envelope::failure(Error::invalid_as(405, message));
        response.headers_mut().insert(ALLOW, HeaderValue::from_static(methods));
        response
    }))
}
