//! `GET /metrics`, for Prometheus, behind the service key.

use std::time::Duration;

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse};
use anyhow::Context;
use prometheus_client::encoding::text::{encode_eof, encode_registry};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::{Shared, envelope, headers};
use crate::access::Services;
use crate::db::Pool;
use crate::domain::caller::Audience;
use crate::domain::error::{Code, Result};
use crate::outbox;

const FORMAT: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// Labels come from fixed lists, so that no client can add a series.
pub struct Metrics {
    calls: Family<[(&'static str, &'static str); 2], Counter>,
    seconds: Family<[(&'static str, &'static str); 1], Histogram>,
}

impl Metrics {
    pub fn new() -> Self {
        let histogram = || Histogram::new(exponential_buckets(0.000_25, 2.0, 15));
        Self { calls: Family::default(), seconds: Family::new_with_constructor(histogram) }
    }

    pub fn count(&self, action: Option<&'static str>, code: Option<Code>, took: Duration) {
        let action = ("action", action.unwrap_or("unknown"));
        self.calls.get_or_create(&[action, ("code", code.map_or("OK", Code::name))]).inc();
        self.seconds.get_or_create(&[action]).observe(took.as_secs_f64());
    }
}

pub async fn serve(
    http: HttpRequest,
    shared: Data<Shared>,
    services: Data<Services>,
) -> HttpResponse {
    match report(&http, &shared, &services).await {
        Ok(text) => HttpResponse::Ok().content_type(FORMAT).body(text),
        Err(error) => envelope::failure(error),
    }
}

async fn report(http: &HttpRequest, shared: &Shared, services: &Services) -> Result<String> {
    let caller = shared.authenticator.identify(services, &headers::presented(http, false)?).await;
    shared.rate_limits.count(http, caller.as_ref())?;
    caller?.must_be_in(Audience::Service)?;

    let mut registry = Registry::with_prefix("genie");
    registry.register("calls", "Calls by action and code", shared.metrics.calls.clone());
    registry.register("call_seconds", "How long calls took", shared.metrics.seconds.clone());
    registry.register(
        "calls_in_flight",
        "Calls being answered",
        gauge(shared.capacity.calls_in_flight()),
    );
    register_pools(&mut registry, &shared.pools);
    register_outbox(&mut registry, &services.db).await;

    let mut text = String::new();
    encode_registry(&mut text, &registry)
        .and_then(|()| encode_eof(&mut text))
        .context("can't write the metrics")?;
    Ok(text)
}

fn register_pools(registry: &mut Registry, pools: &[Pool]) {
    let total =
        |part: fn(deadpool::Status) -> usize| gauge(pools.iter().map(Pool::status).map(part).sum());
    registry.register("pool_connections", "Open connections for calls", total(|pool| pool.size));
    registry.register(
        "pool_idle_connections",
        "Those of them not in use",
        total(|pool| pool.available),
    );
    registry.register("pool_max_connections", "How many may be open", total(|pool| pool.max_size));
    registry.register("pool_waiting", "Calls waiting for a connection", total(|pool| pool.waiting));
}

/// The other metrics matter most when the database is away, so its absence fails only these.
async fn register_outbox(registry: &mut Registry, db: &Pool) {
    let backlog = db.with(outbox::backlog).await;
    registry.register(
        "database_up",
        "Whether the database answered",
        gauge(backlog.is_ok().into()),
    );
    let [depth, age] = [(); 2].map(|()| Family::<[(&str, &str); 1], Gauge>::default());
    for lane in backlog.unwrap_or_default() {
        let channel = [("channel", if lane.is_mail { "mail" } else { "webhook" })];
        depth.get_or_create(&channel).set(lane.pending);
        age.get_or_create(&channel).set(lane.oldest_seconds);
    }
    registry.register("outbox_depth", "Deliveries that are pending", depth);
    registry.register("outbox_age_seconds", "The age of the oldest of them", age);
}

fn gauge(value: usize) -> Gauge {
    let gauge = Gauge::default();
    gauge.set(value.try_into().unwrap_or(i64::MAX));
    gauge
}
