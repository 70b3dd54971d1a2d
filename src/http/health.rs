//! Probes for a load balancer or a supervisor.

use actix_web::HttpResponse;
use actix_web::web::Data;
use diesel_async::SimpleAsyncConnection;
use serde_json::json;

use super::envelope;
use crate::access::Services;

pub async fn alive() -> HttpResponse {
    HttpResponse::Ok().json(json!({ "status": "ok" }))
}

pub async fn ready(services: Data<Services>) -> HttpResponse {
    match services.db.with(async |conn| Ok(conn.batch_execute("SELECT 1").await?)).await {
        Ok(()) => alive().await,
        Err(error) => envelope::failure(error),
    }
}
