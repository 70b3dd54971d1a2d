//! The system under test: two instances, two guards before a model, a proxy to a Postgres primary,
//! and a synchronous standby.

use std::mem;
use std::sync::{Arc, Mutex};

use crate::history::GUARDED;
use crate::model::Model;
use crate::owner::JWT_SECRET;
use crate::proxy::{Flow, Proxy};
use crate::support::{
    App, Client, Cluster, Database, Genie, Guard, Server, Value, eventually, json, text,
};

/// The settings for synchronous replication. A standby inherits them, so once it is promoted it
/// acknowledges no commit until it has a standby of its own.
const REPLICATED: &str = "
cluster_name = 'replica'
synchronous_standby_names = 'replica'
wal_keep_size = 256MB
wal_retrieve_retry_interval = 50ms
shared_buffers = 32MB
";

/// Only this guard is ever killed, so that nothing excuses a hold that the other leaves unsettled.
pub const KILLED_GUARD: usize = 0;
/// Each guard has its own key to the model, by which the model tells them apart.
const UPSTREAM_KEYS: [&str; 2] =
    ["sk-the-key-of-the-first-guard", "sk-the-key-of-the-second-guard"];

/// The URLs of the two instances or of the two guards, which change when one is replaced.
pub type Addresses = Arc<Mutex<[String; 2]>>;

/// The running servers. The fields' order matters, as they are dropped in that order, and dropping
/// the app's database needs the proxy and the clusters that follow it.
pub struct Deployment {
    pub addresses: Addresses,
    pub guard_addresses: Addresses,
    /// Each guard, with a client of the service that runs in its process.
    guards: [(Guard, Client); 2],
    pub guarded: Genie,
    pub model: Model,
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

        let guarded = Genie::create(&app, app.person("owner-of-the-model"), GUARDED);
        guarded.call("save-genie", json!({"unit": "tokens"})).ok();
        let model = Model::start(UPSTREAM_KEYS[KILLED_GUARD]);
        let guards = [0, 1].map(|which| start_guard(&app, &guarded, &model, which));
        let guard_addresses = Arc::new(Mutex::new(guards.each_ref().map(|it| it.0.url.clone())));
        Self {
            addresses,
            guard_addresses,
            guards,
            guarded,
            model,
            second,
            app,
            proxy,
            primary,
            standby,
            replication,
        }
    }

    /// Ends a guard with SIGKILL while the model works on one of its calls, and starts another.
    pub fn replace_guard(&mut self) {
        self.model.trap();
        self.guards[KILLED_GUARD].0.process.kill();
        let fresh = start_guard(&self.app, &self.guarded, &self.model, KILLED_GUARD);
        self.guard_addresses.lock().unwrap()[KILLED_GUARD].clone_from(&fresh.0.url);
        self.guards[KILLED_GUARD] = fresh;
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
        self.guards.iter().for_each(|(_, service)| service.wait_until_ready());
    }
}

fn start_guard(app: &App, genie: &Genie, model: &Model, which: usize) -> (Guard, Client) {
    let mut command = app.command();
    command.env("GENIE_UPSTREAM_KEY", UPSTREAM_KEYS[which]);
    // `--at-once` is above the size of a burst, so that a 429 always means a lack of tokens.
    let flags = ["--genie", &genie.url_name, "--app", "openai", "--at-once", "8"];
    let guard = Guard::spawn(command, &model.server.url, &flags);
    let listening = |line: &Value| line["message"] == "listening";
    let service =
        eventually("the guard's service", || guard.process.log_lines().into_iter().find(listening));
    (guard, Client::new(&text(&service["url"])))
}
