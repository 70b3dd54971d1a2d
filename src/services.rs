//! What calls share.

use std::sync::Arc;

use crate::config::{Config, MailTransport, local_url};
use crate::db::batch::Batcher;
use crate::db::lookup::Lookups;
use crate::db::{Line, Pool};
use crate::domain::keyring::Keyring;
use crate::domain::links::Links;
use crate::domain::secret::Secret;
use crate::domain::user_id::UserIds;
use crate::pace::Pace;
use crate::store::admitting::Newcomer;
use crate::store::last_visits::Seen;
use crate::store::tallies::Charge;

#[derive(Clone)]
pub struct Services {
    pub db: Pool,
    /// Credentials and verdicts. Each serving thread batches its own.
    pub reads: Lookups,
    /// The same for short pages, which would hold up those.
    pub pages: Lookups,
    pub newcomers: Batcher<Newcomer>,
    pub charges: Batcher<Charge>,
    pub visits: Batcher<Seen>,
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
            reads: Lookups::start(&db, Line::None),
            pages: Lookups::start(&db, Line::None),
            newcomers: Batcher::start(&db, Line::None, db.threads()),
            charges: Batcher::start(&db, Line::None, db.threads()),
            visits: Batcher::start(&db, Line::None, 1),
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
        Self {
            reads: Lookups::start(&self.db, Line::Checks),
            pages: Lookups::start(&self.db, Line::Pages),
            ..self.clone()
        }
    }
}
