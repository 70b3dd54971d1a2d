//! The system under test: two instances, a proxy to a Postgres primary, and a synchronous standby.

use std::mem;
use std::sync::{Arc, Mutex};

use crate::owner::JWT_SECRET;
use crate::proxy::{Flow, Proxy};
use crate::support::{App, Client, Cluster, Database, Server};

/// The settings for synchronous replication. A standby inherits them, so once it is promoted it
/// acknowledges no commit until it has a standby of its own.
const REPLICATED: &str = "
cluster_name = 'replica'
synchronous_standby_names = 'replica'
wal_keep_size = 256MB
wal_retrieve_retry_interval = 50ms
shared_buffers = 32MB
";

/// The URLs of the two instances, which change when an instance is replaced.
pub type Addresses = Arc<Mutex<[String; 2]>>;

/// The running servers. The fields' order matters, as they are dropped in that order, and dropping
/// the app's database needs the proxy and the clusters that follow it.
pub struct Deployment {
    pub addresses: Addresses,
    second: Server,
    pub app: App,
    pub proxy: Proxy,
    pub primary: Cluster,
    standby: Cluster,
    pub replication: Proxy,
}

impl Deployment {
    pub fn start() -> Self {
        let primary = Cluster::start(REPLICATED);
        let (proxy, replication) = (Proxy::to(primary.port()), Proxy::to(primary.port()));
        let standby = primary.standby_through(replication.port);

        let mut db = Database::create_in(&primary);
        let at = |port| format!("@127.0.0.1:{port}/");
        // TLS is turned off, because the proxy must read the traffic to find commits.
        db.url = db.url.replace(&at(primary.port()), &at(proxy.port)) + "?sslmode=disable";
        let settings = [
            ("GENIE_KEY_RATE_LIMIT", "0"),
            ("GENIE_VISITOR_RATE_LIMIT", "0"),
            ("GENIE_JWT_SECRET", JWT_SECRET),
            ("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1/32"),
        ];
        let app = App::start_on(db, &settings);
        let second = app.second_instance();
        let addresses = Arc::new(Mutex::new([app.server.url.clone(), second.url.clone()]));
        Self { addresses, second, app, proxy, primary, standby, replication }
    }

    /// Ends instance 0 or 1 with SIGKILL, and starts another in its place.
    pub fn replace_instance(&mut self, which: usize) {
        self.instance(which).kill();
        let fresh = self.app.second_instance();
        self.addresses.lock().unwrap()[which].clone_from(&fresh.url);
        *self.instance(which) = fresh;
    }

    fn instance(&mut self, which: usize) -> &mut Server {
        if which == 0 { &mut self.app.server } else { &mut self.second }
    }

    /// Crashes the primary, promotes the standby, and starts a new standby for the new primary.
    pub fn fail_over(&mut self) {
        self.primary.crash();
        self.replication.cut();
        assert!(self.standby.control("promote"), "the standby was not promoted");
        mem::swap(&mut self.primary, &mut self.standby);
        self.proxy.repoint(self.primary.port());
        self.replication.repoint(self.primary.port());
        self.replication.set(Flow::Open);
        self.standby = self.primary.standby_through(self.replication.port);
    }

    pub fn wait_until_ready(&self) {
        for server in [&self.app.server, &self.second] {
            Client::new(&server.url).wait_until_ready();
        }
    }
}
