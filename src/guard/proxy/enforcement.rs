//! Logs a warning when the Genie has a usage limit that this proxy can't enforce. The owner may set
//! a limit at any time, so the check is repeated periodically while requests arrive.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use tokio::task::spawn_local;
use tokio::time::Instant;
use tracing::warn;

use super::Proxy;
use crate::db::{Conn, Queue};
use crate::domain::error::Result;
use crate::domain::timer::Timer;
use crate::guard::coverage::Coverage;
use crate::store::genies;

static CHECK_INTERVAL: Timer = Timer::new("ENFORCEMENT_CHECK", 10_000);

pub struct Enforcement {
    coverage: Coverage,
    checked_at: Cell<Instant>,
    /// The warning that was logged last, which is kept so that it isn't logged again while it still
    /// applies.
    warning: RefCell<Option<String>>,
}

impl Enforcement {
    pub fn new(coverage: Coverage) -> Self {
        Self { coverage, checked_at: Instant::now().into(), warning: None.into() }
    }

    pub fn note_request(&self, proxy: &Rc<Proxy>) {
        if self.checked_at.get().elapsed() > CHECK_INTERVAL.get() {
            self.checked_at.set(Instant::now());
            let proxy = proxy.clone();
            spawn_local(async move { proxy.enforcement.check(&proxy).await.ok() });
        }
    }

    pub async fn check(&self, proxy: &Proxy) -> Result<()> {
        let read = async |conn: &Conn| genies::unit_of_limits(conn, proxy.genie).await;
        let unit = proxy.services.db.run(Queue::None, read).await?;
        let warning = unit.and_then(|unit| self.coverage.gap(unit));
        if self.warning.replace(warning.clone()) != warning
            && let Some(warning) = warning
        {
            warn!(upstream = %proxy.upstream, "{warning}");
        }
        Ok(())
    }
}
