//! Who a visitor is to the app that they use.

use uuid::Uuid;

use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::secret::Digest;
use crate::domain::time::Timestamp;

const ID_LENGTH: usize = 32;

/// What is known of someone who holds a way in.
#[derive(Clone, Default)]
pub struct Holder {
    pub profile: Option<Uuid>,
    /// Their profile's, or else the one that they proved, or else their personal link's.
    pub email: Option<Email>,
    /// The address that their admission proved, which may not be their profile's.
    pub proved: Option<Email>,
    /// With its time, as a restored backup gives out the same numbers again.
    pub admission: Option<(i64, Timestamp)>,
}

#[derive(Clone)]
pub struct Visitor {
    /// Apps keep their users' data under it, so how it is derived can never change.
    pub id: String,
    pub email: Option<Email>,
    /// What their usage and visits are stored under.
    pub keys: Vec<String>,
}

impl Holder {
    /// Their profile's id, their addresses and their admission's id, as far as they have them.
    pub fn keys(&self) -> Vec<String> {
        let profile = self.profile.map(|id| id.to_string());
        let other = self.proved.as_ref().filter(|_| self.proved != self.email);
        let [address, other] =
            [self.email.as_ref(), other].map(|email| Some(email?.as_str().to_owned()));
        let admission = self.admission.map(|(id, _)| id.to_string());
        [profile, address, other, admission].into_iter().flatten().collect()
    }
}

impl Visitor {
    /// A profile, or else an address, or else an admission: a further pass makes no new visitor.
    pub fn holding(genie: GenieId, holder: Holder) -> Option<Self> {
        let who = match (holder.profile, &holder.email, holder.admission) {
            (Some(profile), ..) => format!("profile {profile}"),
            (_, Some(email), _) => format!("address {}", email.as_str()),
            (.., Some((id, at))) => format!("admission {id} {}", at.unix_seconds()),
            _ => return None,
        };
        Some(Self { id: id(genie, &who), keys: holder.keys(), email: holder.email })
    }

    /// Someone on a public Genie, who is known only by a value that they keep sending.
    pub fn stranger(genie: GenieId, mark: &Digest) -> Self {
        let who = format!("stranger {}", hex::encode(mark.as_bytes()));
        Self { id: id(genie, &who), email: None, keys: Vec::new() }
    }
}

/// It differs between Genies, so two apps can't match their visitors by it.
fn id(genie: GenieId, who: &str) -> String {
    let mut id = hex::encode(Digest::of(format!("{} {who}", genie.0)).as_bytes());
    id.truncate(ID_LENGTH);
    id
}
