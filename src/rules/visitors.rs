//! Who a visitor is to the app that they use.

use uuid::Uuid;

use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::secret::Digest;
use crate::domain::time::Timestamp;

const ID_LENGTH: usize = 32;

#[derive(Clone)]
pub struct PassHolder {
    pub profile: Option<Uuid>,
    /// Their profile's, or else their personal link's.
    pub email: Option<Email>,
    /// With its time, as a restored backup gives out the same numbers again.
    pub admission: Option<(i64, Timestamp)>,
}

pub struct Visitor {
    /// Apps keep their users' data under it, so how it is derived can never change.
    pub id: String,
    pub email: Option<Email>,
}

impl Visitor {
    /// A profile, or else an address, or else an admission: a further pass makes no new visitor.
    pub fn holding(genie: GenieId, holder: PassHolder) -> Option<Self> {
        let who = match (holder.profile, &holder.email, holder.admission) {
            (Some(profile), ..) => format!("profile {profile}"),
            (_, Some(email), _) => format!("address {}", email.as_str()),
            (.., Some((id, at))) => format!("admission {id} {}", at.unix_seconds()),
            _ => return None,
        };
        Some(Self { id: id(genie, &who), email: holder.email })
    }

    /// Someone on a public Genie, who is known only by a value that they keep sending.
    pub fn stranger(genie: GenieId, mark: &Digest) -> Self {
        let who = format!("stranger {}", hex::encode(mark.as_bytes()));
        Self { id: id(genie, &who), email: None }
    }
}

/// It differs between Genies, so two apps can't match their visitors by it.
fn id(genie: GenieId, who: &str) -> String {
    let mut id = hex::encode(Digest::of(format!("{} {who}", genie.0)).as_bytes());
    id.truncate(ID_LENGTH);
    id
}
