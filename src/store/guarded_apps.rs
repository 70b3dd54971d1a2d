//! What the guard has set up for an app.

use diesel::upsert::excluded;

use super::clock::unexpired;
use super::prelude::*;

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = guarded_apps, treat_none_as_default_value = false)]
pub struct GuardedApp {
    pub agent_id: GenieId,
    pub upstream: String,
    /// The address that the guard gave the Genie.
    pub url: Option<String>,
    /// The link that the guard made, if it made the Genie.
    pub grant_id: Option<i64>,
}

pub async fn at(conn: &Conn, upstream: &str) -> Result<Vec<GuardedApp>> {
    let apps = guarded_apps::table.filter(guarded_apps::upstream.eq(upstream));
    conn.rows(apps.select(GuardedApp::as_select())).await
}

/// The Genies that a guard has given this address, for whichever app.
pub async fn genies_given(conn: &Conn, url: Option<&str>) -> Result<Vec<GenieId>> {
    let given = guarded_apps::table.filter(guarded_apps::url.eq(url));
    conn.rows(given.select(guarded_apps::agent_id)).await
}

pub async fn live_link(conn: &Conn, app: &GuardedApp) -> Result<Option<Grant>> {
    let live = grants::table
        .filter(grants::id.nullable().eq(app.grant_id))
        .filter(unexpired(grants::expires_at));
    conn.optional(live.select(Grant::as_select())).await
}

pub fn save(tx: &mut Tx, app: &GuardedApp) -> Result<()> {
    let insert = insert_into(guarded_apps::table).values(app);
    let again = insert.on_conflict((guarded_apps::agent_id, guarded_apps::upstream)).do_update();
    tx.write(again.set(guarded_apps::url.eq(excluded(guarded_apps::url))))
}
