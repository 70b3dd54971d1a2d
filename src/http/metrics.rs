//! Serves `GET /metrics` for Prometheus, to callers that send the secret in `GENIE_SERVICE_KEY`.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use actix_web::http::header::ACCEPT;
use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse};
use anyhow::Context;
use futures_util::try_join;
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::ConstCounter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;

use super::envelope;
use super::shared::Shared;
use crate::db::{Pool, Queue};
use crate::domain::caller::Audience;
use crate::domain::error::Result;
use crate::outbox;
use crate::services::Services;
use crate::store::mail_pause;

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
const PROMETHEUS_TEXT: &str = "text/plain; version=0.0.4; charset=utf-8";

pub static DROPPED_LOG_LINES: AtomicU64 = AtomicU64::new(0);

pub async fn serve(
    http: HttpRequest,
    shared: Data<Shared>,
    services: Data<Services>,
) -> HttpResponse {
    let (content_type, text) = match report(&http, &shared, &services).await {
        Ok(text) if asks_for_open_metrics(&http) => (OPEN_METRICS, text),
        Ok(text) => (PROMETHEUS_TEXT, as_prometheus_text(&text)),
        Err(error) => return envelope::failure(error),
    };
    HttpResponse::Ok().content_type(content_type).body(text)
}

fn asks_for_open_metrics(http: &HttpRequest) -> bool {
    let mut accepted = http.headers().get_all(ACCEPT).filter_map(|value| value.to_str().ok());
    accepted.any(|value| value.contains("application/openmetrics-text"))
}

/// Converts to Prometheus's older format, which has no `# EOF` and names counters with `_total`.
fn as_prometheus_text(open_metrics: &str) -> String {
    let counters = open_metrics
        .lines()
        .filter_map(|line| line.strip_prefix("# TYPE ")?.strip_suffix(" counter"));
    let rename =
        |text: String, name| text.replace(&format!(" {name} "), &format!(" {name}_total "));
    counters.fold(open_metrics.replace("# EOF\n", ""), rename)
}

async fn report(http: &HttpRequest, shared: &Shared, services: &Services) -> Result<String> {
    shared.identify(http, services, false).await?.caller.must_be_in(Audience::Service)?;

    let mut registry = Registry::with_prefix("genie");
    registry.register("calls", "Calls by action and code", shared.counters.calls.clone());
    registry.register("call_seconds", "How long calls took", shared.counters.seconds.clone());
    let in_flight = gauge(shared.capacity.calls_in_flight());
    registry.register("calls_in_flight", "Calls being answered", in_flight);
    let dropped = ConstCounter::new(DROPPED_LOG_LINES.load(Relaxed));
    registry.register("log_lines_dropped", "Log lines that stderr didn't take", dropped);
    register_pool(&mut registry, &services.db);
    register_outbox(&mut registry, &services.db).await;

    let mut text = String::new();
    encode(&mut text, &registry).context("can't write the metrics")?;
    Ok(text)
}

fn register_pool(registry: &mut Registry, db: &Pool) {
    let pool = db.status();
    registry.register("pool_connections", "Open connections", gauge(pool.open));
    registry.register("pool_idle_connections", "Those of them not in use", gauge(pool.idle));
    registry.register("pool_max_connections", "How many may be open", gauge(pool.most));
    registry.register("pool_waiting", "Calls waiting for a connection", gauge(pool.waiting));
}

/// Adds the metrics that need a database query. If the query fails they are left out, because the
/// other metrics matter most while the database is down.
async fn register_outbox(registry: &mut Registry, db: &Pool) {
    let found = db
        .run(Queue::None, async |conn| try_join!(outbox::backlog(conn), mail_pause::find(conn)))
        .await;
    registry.register("database_up", "Whether the database answered", gauge(found.is_ok().into()));
    let Ok((backlogs, pause)) = found else { return };
    let help = "Whether a fault of the sending account keeps mail waiting";
    registry.register("mail_paused", help, gauge(pause.is_some().into()));
    let [depth, age] = [(); 2].map(|()| Family::<[(&str, &str); 1], Gauge>::default());
    for (channel, pending, oldest_seconds) in backlogs {
        depth.get_or_create(&[("channel", channel)]).set(pending);
        age.get_or_create(&[("channel", channel)]).set(oldest_seconds);
    }
    registry.register("outbox_depth", "Deliveries that are pending", depth);
    registry.register("outbox_age_seconds", "The age of the oldest of them", age);
}

fn gauge(value: usize) -> ConstGauge {
    ConstGauge::new(value.try_into().unwrap_or(i64::MAX))
}
