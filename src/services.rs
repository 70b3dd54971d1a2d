use std::sync::Arc;

use futures_util::try_join;

use crate::config::{Config, MailTransport, local_url};
use crate::db::batch::Batcher;
use crate::db::{Conn, Pool, Queue};
use crate::domain::error::{Error, Result};
use crate::domain::keyring::Keyring;
use crate::domain::links::Links;
use crate::domain::secret::Secret;
use crate::domain::user_id::UserIds;
use crate::polling::Polling;
use crate::store::Tx;
use crate::store::admitting::Newcomer;
use crate::store::charges::Charge;
use crate::store::checks::Lookup;
use crate::store::edits::Edit;
use crate::store::genies::WithUrlName;
use crate::store::pages::{AgentUserWithProfile, ListedGrant, PageOf};

#[derive(Clone)]
pub struct Services {
    pub db: Pool,
    pub reads: ReadBatchers,
    pub newcomers: Batcher<Newcomer>,
    pub charges: Batcher<Charge>,
    pub edits: Batcher<Edit>,
    pub polling: Arc<Polling>,
    pub keyring: Arc<Keyring>,
    pub links: Arc<Links>,
    /// The secret by which the guard, our reverse proxy, proves that it relayed a request. It is
    /// generated anew at each start.
    pub guard_key: Secret,
    pub email_sign_in: bool,
    /// Whether mail is really sent, rather than written to files.
    pub sends_mail: bool,
    pub user_ids: UserIds,
}

#[derive(Clone)]
pub struct ReadBatchers {
    pub checks: Batcher<Lookup>,
    pub url_names: Batcher<WithUrlName>,
    pub grants: Batcher<PageOf<ListedGrant>>,
    pub agent_users: Batcher<PageOf<AgentUserWithProfile>>,
}

impl Services {
    pub fn start(config: &Config, db: Pool, keyring: Keyring) -> Self {
        let public_url = config.public_url.clone().unwrap_or_else(|| local_url(config.bind));
        Self {
            reads: ReadBatchers::start(&db, Queue::None, Queue::None),
            newcomers: Batcher::start(&db, Queue::None, db.threads()),
            // Most of a small batch of charges is fixed cost, so fewer and larger batches are faster.
            charges: Batcher::start(&db, Queue::None, db.threads().div_ceil(2)),
            edits: Batcher::start(&db, Queue::None, 1),
            db,
            polling: Arc::new(Polling::new()),
            keyring: Arc::new(keyring),
            links: Arc::new(Links::new(&public_url, config.link_template.as_deref())),
            guard_key: Secret::generate(),
            email_sign_in: config.email_sign_in,
            sends_mail: !matches!(config.mail, MailTransport::File),
            user_ids: config.user_ids,
        }
    }

    /// Gives an HTTP worker its own batchers for reads and edits, to avoid hand-offs between
    /// threads. An edit gains most, as it passes between its caller and its batch four times.
    pub fn for_this_thread(&self) -> Self {
        Self {
            reads: ReadBatchers::start(&self.db, Queue::Checks, Queue::Pages),
            edits: Batcher::start(&self.db, Queue::None, 1),
            ..self.clone()
        }
    }

    /// Runs `work` in a transaction outside any API call. `work` may run more than once, so it must
    /// have no effect outside its transaction.
    pub async fn transaction<T>(
        &self,
        queue: Queue,
        work: impl AsyncFn(&mut Tx<'_>) -> Result<T>,
    ) -> Result<T> {
        self.db.run(queue, async |conn| self.commit(conn, &work).await).await
    }

    /// Runs `work` in a transaction, but returns `None` instead of retrying after a lock timeout.
    pub async fn try_transaction<T>(
        &self,
        queue: Queue,
        work: impl AsyncFn(&mut Tx<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let attempt = async |conn: &Conn| match self.commit(conn, &work).await {
            Err(Error::Locked(_)) => Ok(None),
            outcome => outcome.map(Some),
        };
        self.db.run(queue, attempt).await
    }

    async fn commit<T>(
        &self,
        conn: &Conn,
        work: impl AsyncFn(&mut Tx<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut tx = Tx::new(conn, &self.keyring, None);
        let ((), value) = try_join!(conn.begin(), work(&mut tx))?;
        tx.commit().await.and(Ok(value))
    }
}

impl ReadBatchers {
    fn start(db: &Pool, checks: Queue, pages: Queue) -> Self {
        Self {
            checks: Batcher::start(db, checks, 1),
            url_names: Batcher::start(db, checks, 1),
            grants: Batcher::start(db, pages, 1),
            agent_users: Batcher::start(db, pages, 1),
        }
    }
}
