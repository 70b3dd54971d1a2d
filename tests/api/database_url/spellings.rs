//! Tests the forms of libpq connection string that `tokio_postgres` alone would reject or misread.

use super::{connects, fails};
use crate::support::*;

#[test]
fn each_reaches_the_server() {
    let (db, port) = (Database::create(), Cluster::shared().port());
    let (role, name) = (format!("role_{}", new_id().replace('-', "")), &db.name);
    db.sql(&format!(
        "CREATE ROLE {role} LOGIN PASSWORD 'a@b:c+d#'; ALTER DATABASE {name} OWNER TO {role}"
    ));
    let login = format!("postgres://{role}:a%40b%3Ac+d#");
    let usual = format!("{login}@127.0.0.1:{port}/{name}");

    for url in [
        format!("postgres://{role}:a@b:c+d#@127.0.0.1:{port}/{name}"),
        format!("{login}@127.0.0.1:1/other?port={port}&dbname={name}"),
        format!("{login}@:{port}/{name}?host=127.0.0.1"),
        format!("{login}@/{name}?host=/nonexistent,127.0.0.1&port={port}"),
        format!("{login}@db.invalid:{port}/{name}?hostaddr=127.0.0.1"),
        format!("postgresql://x:y@127.0.0.1:{port}/{name}?user={role}&password=a%40b:c+d#"),
        format!("{usual}?"),
        format!("{usual}?&sslmode=&&connect_timeout=&options=&unknown=&"),
        format!("{usual}?sslmode=require&sslmode=disable"),
        format!("{usual}?keepalives_count=0&connect_timeout=0&tcp_user_timeout=0"),
        format!("{usual}?keepalives=0&connect_timeout=9223372036854775807"),
        format!("{usual}?connection_limit=many&pgbouncer=true&load_balance_hosts=any"),
        format!("{usual}?target_session_attrs=primary&gssencmode=prefer"),
    ] {
        connects(&url);
    }
    fails(&format!("{usual}?ssl=true"), "server does not support TLS");
    fails(&format!("{usual}?sslmod=require"), "sslmod");
    fails(&format!("{usual}?connect_timeout=soon"), "connect_timeout");
}
