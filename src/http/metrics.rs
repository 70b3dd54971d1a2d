//! `GET /metrics`, for Prometheus, behind the service key.

use actix_web::http::header::ACCEPT;
use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse};
use anyhow::Context;
use futures_util::try_join;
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
use crate::store::mail_pause;

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
const PROMETHEUS_TEXT: &str = "text/plain; version=0.0.4; charset=utf-8";

pub async fn serve(
    http: HttpRequest,
    shared: Data<Shared>,
    services: Data<Services>,
) -> HttpResponse {
    match report(&http, &shared, &services).await {
        Ok(text) if asks_for_open_metrics(&http) => {
            HttpResponse::Ok().content_type(OPEN_METRICS).body(text)
        }
        Ok(text) => {
            HttpResponse::Ok().content_type(PROMETHEUS_TEXT).body(as_prometheus_text(&text))
        }
        Err(error) => envelope::failure(error),
    }
}

fn asks_for_open_metrics(http: &HttpRequest) -> bool {
    let mut accepted = http.headers().get_all(ACCEPT).filter_map(|value| value.to_str().ok());
    accepted.any(|value| value.contains("application/openmetrics-text"))
}

/// The older format has no end mark, and describes a counter under its full name.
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
    let found = db
        .run(Line::None, async |conn| try_join!(outbox::backlog(conn), mail_pause::find(conn)))
        .await;
    registry.register("database_up", "Whether the database answered", gauge(found.is_ok().into()));
    let Ok((backlogs, pause)) = found else { return };
    registry.register(
        "mail_paused",
        "Whether a fault of the sending account keeps mail waiting",
        gauge(pause.is_some().into()),
    );
    let [depth, age] = [(); 2].map(|()| Family::<[(&str, &str); 1], Gauge>::default());
    for backlog in backlogs {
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
