//! Records the Genie, URL and share link that our reverse proxy set up for each app it protects.

use super::prelude::*;

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = guarded_apps, treat_none_as_default_value = false)]
pub struct GuardedApp {
    pub agent_id: GenieId,
    pub upstream: String,
    /// The public URL that our reverse proxy, which protects this app, stored as the Genie's `url`.
    pub url: Option<String>,
    /// If our reverse proxy created the Genie for this app, the id of the share link it also made.
    pub grant_id: Option<i64>,
}

pub async fn at(conn: &Conn, upstream: &str) -> Result<Vec<GuardedApp>> {
    let apps = guarded_apps::table.filter(guarded_apps::upstream.eq(upstream));
    conn.rows(apps.select(GuardedApp::as_select())).await
}

/// Returns the Genies whose URL our reverse proxy set to `url`, whichever app it was protecting.
pub async fn genies_given(conn: &Conn, url: Option<&str>) -> Result<Vec<GenieId>> {
    let given = guarded_apps::table.filter(guarded_apps::url.eq(url));
    conn.rows(given.select(guarded_apps::agent_id)).await
}

pub fn save(tx: &mut Tx, app: &GuardedApp) -> Result<()> {
    let insert = insert_into(guarded_apps::table).values(app);
    let again = insert.on_conflict((guarded_apps::agent_id, guarded_apps::upstream)).do_update();
    tx.write(again.set(guarded_apps::url.eq(excluded(guarded_apps::url))))
}

/// Records that our reverse proxy has just started protecting the app at `upstream` for `genie`.
/// `gaps` has the reason, if any, why the proxy can't enforce a limit in messages, and then the
/// same for a limit in tokens.
pub fn note_start(
    tx: &mut Tx,
    genie: GenieId,
    upstream: &str,
    gaps: [Option<String>; 2],
) -> Result<()> {
    use guarded_apps::{agent_id, messages_gap, started_at, tokens_gap};
    let [messages, tokens] = gaps;
    let start = (
        started_at.eq(clock_timestamp().nullable()),
        messages_gap.eq(messages),
        tokens_gap.eq(tokens),
    );
    let row = (agent_id.eq(genie), guarded_apps::upstream.eq(upstream), start.clone());
    let insert = insert_into(guarded_apps::table).values(row);
    tx.write(insert.on_conflict((agent_id, guarded_apps::upstream)).do_update().set(start))
}
