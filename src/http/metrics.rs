//! `GET /metrics`, for Prometheus, behind the service key.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse};
use anyhow::Context;
use prometheus_client::encoding::text::{encode_eof, encode_registry};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

use super::envelope;
use super::shared::Shared;
use crate::db::{Line, Pool};
use crate::domain::caller::Audience;
use crate::domain::error::Result;
use crate::outbox;
use crate::services::Services;

const FORMAT: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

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
    shared.identify(http, services, false).await?.caller.must_be_in(Audience::Service)?;

    let mut registry = Registry::with_prefix("genie");
    registry.register("calls", "Calls by action and code", shared.counters.calls.clone());
    registry.register("call_seconds", "How long calls took", shared.counters.seconds.clone());
    registry.register(
        "calls_in_flight",
        "Calls being answered",
        gauge(shared.capacity.calls_in_flight()),
    );
    register_pool(&mut registry, &services.db);
    register_outbox(&mut registry, &services.db).await;

    let mut text = String::new();
    encode_registry(&mut text, &registry)
        .and_then(|()| encode_eof(&mut text))
        .context("can't write the metrics")?;
    Ok(text)
}

fn register_pool(registry: &mut Registry, db: &Pool) {
    let pool = db.status();
    registry.register("pool_connections", "Open connections", gauge(pool.open));
    registry.register("pool_idle_connections", "Those of them not in use", gauge(pool.idle));
    registry.register("pool_max_connections", "How many may be open", gauge(pool.most));
    registry.register("pool_waiting", "Calls waiting for a connection", gauge(pool.waiting));
}

/// The other metrics matter most when the database is away, so its absence fails only these.
async fn register_outbox(registry: &mut Registry, db: &Pool) {
    let backlog = db.run(Line::None, outbox::backlog).await;
    registry.register(
        "database_up",
        "Whether the database answered",
        gauge(backlog.is_ok().into()),
    );
    let [depth, age] = [(); 2].map(|()| Family::<[(&str, &str); 1], Gauge>::default());
    for backlog in backlog.unwrap_or_default() {
        let channel = [("channel", if backlog.is_mail { "mail" } else { "webhook" })];
        depth.get_or_create(&channel).set(backlog.pending);
        age.get_or_create(&channel).set(backlog.oldest_seconds);
    }
    registry.register("outbox_depth", "Deliveries that are pending", depth);
    registry.register("outbox_age_seconds", "The age of the oldest of them", age);
}

fn gauge(value: usize) -> Gauge {
    let gauge = Gauge::default();
    gauge.set(value.try_into().unwrap_or(i64::MAX));
    gauge
}
