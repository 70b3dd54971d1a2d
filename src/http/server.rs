//! The routes, and the server that answers them.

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

/// Shared out among the serving threads.
const MOST_CLIENT_CONNECTIONS: usize = 8192;
/// Longer than a load balancer's usual minute, so that it is the one to close an idle connection.
const KEEP_ALIVE: Duration = Duration::from_secs(75);

/// Serves until `stop` ends, and then finishes the calls in flight.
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
            // Outside CORS, whose 200 to a preflight would tell a proxy to let that request in.
            .configure(guarding::routes)
            .service(open_to_other_origins)
    };
    HttpServer::new(app)
        .workers(threads)
        .max_connections(MOST_CLIENT_CONNECTIONS / threads)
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
