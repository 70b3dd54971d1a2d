//! Gives each test a database of its own, and runs SQL in it.

use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use tempfile::NamedTempFile;
use tokio_postgres::{NoTls, SimpleQueryMessage};

use super::block_on;
use super::cluster::{Cluster, program};

pub struct Database {
    pub url: String,
    pub name: String,
    maintenance_url: String,
}

impl Database {
    pub fn encoded_as(encoding: &str) -> Self {
        let db = Self::create();
        let name = &db.name;
        Cluster::shared().sql(&format!("DROP DATABASE {name}"));
        Cluster::shared()
            .sql(&format!("CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0"));
        db
    }

    /// Creates an empty database in the shared cluster.
    pub fn create() -> Self {
        Self::create_in(Cluster::shared())
    }

    pub fn create_in(cluster: &Cluster) -> Self {
        Self::named(new_name(), "template1", cluster)
    }

    /// A copy of a database that the binary has migrated, which is quicker than migrating each one.
    pub fn migrated() -> Self {
        static TEMPLATE: LazyLock<Database> = LazyLock::new(|| {
            let (db, mut migrate) = (Database::create(), super::app::binary());
            let ended = migrate
                .arg("migrate")
                .current_dir("/")
                .env("DATABASE_URL", &db.url)
                .output()
                .unwrap();
            assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
            db
        });
        Self::named(new_name(), &TEMPLATE.name, Cluster::shared())
    }

    /// Copies this database, with its name and contents, to another cluster.
    pub fn copy_to(&self, cluster: &Cluster) -> Self {
        let (copy, dump) =
            (Self::named(self.name.clone(), "template1", cluster), NamedTempFile::new().unwrap());
        fs::write(&dump, self.dump()).unwrap();
        let mut psql = Command::new(program("psql"));
        let load = psql.args(["--set=ON_ERROR_STOP=1", "--file"]).arg(dump.path()).arg(&copy.url);
        let loaded = load.output().unwrap();
        assert!(loaded.status.success(), "{}", String::from_utf8_lossy(&loaded.stderr));
        copy
    }

    fn named(name: String, template: &str, cluster: &Cluster) -> Self {
        let maintenance_url = cluster.url("postgres");
        run(&maintenance_url, &format!("CREATE DATABASE {name} TEMPLATE {template}")).unwrap();
        Self { url: cluster.url(&name), name, maintenance_url }
    }

    /// Runs statements in the `genie_access` schema, and returns each row's first column.
    #[track_caller]
    pub fn sql(&self, statements: &str) -> Vec<String> {
        run(&self.url, &format!("SET search_path = genie_access; {statements}")).unwrap()
    }

    /// Runs statements in a transaction, and holds its locks until the returned client is dropped.
    pub fn hold(&self, statements: &str) -> tokio_postgres::Client {
        block_on(async {
            let (client, connection) = tokio_postgres::connect(&self.url, NoTls).await.unwrap();
            tokio::spawn(connection);
            let script = format!("BEGIN; SET search_path = genie_access; {statements}");
            client.batch_execute(&script).await.unwrap();
            client
        })
    }

    /// Counts the rows of `from`, which is a table's name with an optional `WHERE` clause.
    #[track_caller]
    pub fn count(&self, from: &str) -> usize {
        self.sql(&format!("SELECT count(*) FROM {from}"))[0].parse().unwrap()
    }

    /// Sets the date by which the service counts days and months, as in `2100-01-31`. A real
    /// midnight then can't renew an allowance during a test.
    pub fn set_today(&self, day: &str) {
        self.sql(&format!(
            "CREATE OR REPLACE FUNCTION utc_today() RETURNS date
             LANGUAGE sql STABLE AS $$SELECT date '{day}'$$"
        ));
    }

    /// Returns the output of `pg_dump`, which is everything that a backup would hold.
    pub fn dump(&self) -> String {
        let dump = Command::new(program("pg_dump")).arg(&self.url).output().unwrap();
        assert!(dump.status.success(), "{}", String::from_utf8_lossy(&dump.stderr));
        String::from_utf8(dump.stdout).unwrap()
    }
}

fn new_name() -> String {
    format!("test_{}", uuid::Uuid::new_v4().simple())
}

impl Drop for Database {
    fn drop(&mut self) {
        // A failed drop is ignored, because the whole cluster is deleted when the tests end.
        let _ = run(&self.maintenance_url, &format!("DROP DATABASE {} WITH (FORCE)", self.name));
    }
}

/// Runs statements on a new connection, so that this still works after Postgres has restarted.
pub fn run(url: &str, statements: &str) -> Result<Vec<String>, tokio_postgres::Error> {
    block_on(async {
        let (client, connection) = tokio_postgres::connect(url, NoTls).await?;
        tokio::spawn(connection);
        let messages = client.simple_query(statements).await?;
        let first_column = |message: &SimpleQueryMessage| match message {
            SimpleQueryMessage::Row(row) => Some(row.get(0).unwrap_or_default().to_owned()),
            _ => None,
        };
        Ok(messages.iter().filter_map(first_column).collect())
    })
}
