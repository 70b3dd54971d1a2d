//! What calls share.

use std::sync::Arc;

use crate::config::{Config, MailTransport, local_url};
use crate::db::batch::Batcher;
use crate::db::{Line, Pool};
use crate::domain::keyring::Keyring;
use crate::domain::links::Links;
use crate::domain::secret::Secret;
use crate::domain::user_id::UserIds;
use crate::pace::Pace;

#[derive(Clone)]
pub struct Services {
    pub db: Pool,
    /// Credentials and verdicts. Each serving thread batches its own.
    pub reads: Batcher,
    /// One for all threads, so that their batches don't contend for a popular grant.
    pub writes: Batcher,
    /// The same for `spend`, whose batches are transactions.
    pub charges: Batcher,
    pub pace: Arc<Pace>,
    pub keyring: Arc<Keyring>,
    pub links: Arc<Links>,
    /// Shows that a request was relayed by a guard. It is new at each start.
    pub guard_key: Secret,
    pub email_sign_in: bool,
    /// Otherwise it is only written to files.
    pub sends_mail: bool,
    pub user_ids: UserIds,
}

impl Services {
    pub fn start(config: &Config, db: Pool, keyring: Keyring) -> Self {
        let public_url = config.public_url.clone().unwrap_or_else(|| local_url(config.bind));
        Self {
            reads: Batcher::start(&db, Line::None),
            writes: Batcher::start(&db, Line::None),
            charges: Batcher::start(&db, Line::None),
            db,
            pace: Arc::new(Pace::new()),
            keyring: Arc::new(keyring),
            links: Arc::new(Links::new(&public_url, config.link_template.as_deref())),
            guard_key: Secret::generate(),
            email_sign_in: config.email_sign_in,
            sends_mail: !matches!(config.mail, MailTransport::File),
            user_ids: config.user_ids,
        }
    }

    pub fn for_this_thread(&self) -> Self {
        Self { reads: Batcher::start(&self.db, Line::Checks), ..self.clone() }
    }
}
