//! The routes, and the server that answers them.

use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use actix_web::http::header::{ALLOW, HeaderValue};
use actix_web::middleware::from_fn;
use actix_web::web::{self, Data, ServiceConfig};
use actix_web::{App, FromRequest, Handler, HttpResponse, HttpServer, Resource};

use super::capacity::Capacity;
use super::envelope;
use super::metrics::{self, Metrics};
use super::rate_limit::RateLimits;
use super::{cors, endpoint, health, observe, openapi, pages};
use crate::access::{Services, Setup};
use crate::auth::Authenticator;
use crate::config::Config;
use crate::db::Pool;
use crate::domain::error::{Code, Error};

/// Shared out among the serving threads.
const MOST_CLIENT_CONNECTIONS: usize = 8192;
/// Longer than a load balancer's usual minute, so that it is the one to close an idle connection.
const KEEP_ALIVE: Duration = Duration::from_secs(75);

/// What all serving threads have in common.
pub struct Shared {
    pub(super) authenticator: Authenticator,
    pub(super) rate_limits: RateLimits,
    pub(super) capacity: Capacity,
    pub(super) metrics: Metrics,
    pub(super) pools: Vec<Pool>,
    cors_origins: Option<Vec<String>>,
}

impl Shared {
    /// There is one serving thread for each pool.
    pub fn new(config: &Config, pools: Vec<Pool>) -> anyhow::Result<Self> {
        Ok(Self {
            authenticator: Authenticator::new(config)?,
            rate_limits: RateLimits::new(config),
            capacity: Capacity::new(),
            metrics: Metrics::new(),
            pools,
            cors_origins: config.cors_origins.clone(),
        })
    }
}

/// Serves until `stop` ends, and then finishes the calls in flight.
pub async fn serve(
    listener: TcpListener,
    shared: Shared,
    setup: Setup,
    stop: impl Future<Output = ()> + Send + 'static,
) -> std::io::Result<()> {
    let threads = shared.pools.len();
    let (shared, started) = (Data::new(shared), Arc::new(AtomicUsize::new(0)));
    let app = move || {
        #[allow(clippy::indexing_slicing, reason = "a remainder is always in range")]
        let pool = shared.pools[started.fetch_add(1, Ordering::Relaxed) % threads].clone();
        App::new()
            .app_data(shared.clone())
            .app_data(Data::new(Services::start(pool, setup.clone())))
            .wrap(cors::policy(shared.cors_origins.as_deref()))
            .wrap(from_fn(observe::request))
            .configure(routes)
            .default_service(web::to(no_such_path))
    };
    HttpServer::new(app)
        .workers(threads)
        .max_connections(MOST_CLIENT_CONNECTIONS / threads)
        .keep_alive(KEEP_ALIVE)
        .shutdown_signal(stop)
        .listen(listener)?
        .run()
        .await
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

async fn no_such_path() -> HttpResponse {
    envelope::failure(Code::NotFound.because("No such path. Send actions to `POST /genie-access`."))
}
