//! Derives a visitor's stable id, which is given to the app behind a Genie and keys usage limits.

use uuid::Uuid;

use crate::domain::email::Email;
use crate::domain::ids::{GenieId, VisitorId};
use crate::domain::secret::Digest;
use crate::domain::time::Timestamp;

/// A visitor to a Genie, as identified by a user id or by the visitor's access token.
#[derive(Clone, Default)]
pub struct Person {
    pub profile: Option<Uuid>,
    /// The email of the person's account, or else the one that they verified or were invited at.
    pub email: Option<Email>,
    /// The email that the person verified to redeem a share link. Their account's may differ.
    pub proved: Option<Email>,
    /// How many times a user has changed away from `email`, so its next owner gets a different id.
    pub handovers: Option<i32>,
    pub admission_id: Option<i64>,
    /// When the person redeemed a share link. This time is hashed into their visitor id, because
    /// `admission_id` alone may be reused after the database is restored from a backup.
    pub admitted_at: Option<Timestamp>,
}

impl Person {
    /// Returns the keys that the person's visits and usage (such as messages) are stored under:
    /// their user id, email addresses and the row id of their use of a share link, where known.
    pub fn keys(&self) -> Vec<String> {
        let proved = self.proved.iter().filter(|_| self.proved != self.email);
        let addresses = self.email.iter().chain(proved).map(|email| email.as_str().to_owned());
        let profile = self.profile.iter().map(Uuid::to_string);
        profile.chain(addresses).chain(self.admission_id.map(|id| id.to_string())).collect()
    }
}

#[derive(Clone)]
pub struct Visitor {
    /// The app behind a Genie stores a visitor's data under this id, so its formula can't change.
    pub id: String,
    pub person: Person,
}

impl Visitor {
    /// Derives a visitor's id from their user id, or else their email address, or else the record
    /// of their redeeming a share link, so that the id is the same on all of their devices.
    pub fn of(genie: GenieId, person: Person) -> Option<Self> {
        let who = match (person.profile, &person.email, person.admission_id.zip(person.admitted_at))
        {
            (Some(profile), ..) => format!("profile {profile}"),
            (_, Some(email), _) => match person.handovers {
                None => format!("address {}", email.as_str()),
                Some(handovers) => format!("reader {handovers} of {}", email.as_str()),
            },
            (.., Some((id, at))) => format!("admission {id} {}", at.unix_seconds()),
            _ => return None,
        };
        Some(Self { id: id(genie, &who), person })
    }

    /// Identifies an anonymous visitor to a public Genie by a hash of their cookie or bearer token.
    pub fn stranger(genie: GenieId, mark: &Digest) -> Self {
        let who = format!("stranger {}", hex::encode(mark.as_bytes()));
        Self { id: id(genie, &who), person: Person::default() }
    }
}

/// Hashes a visitor's identity with the Genie's id, to prevent tracking visitors across Genies.
fn id(genie: GenieId, who: &str) -> String {
    let mut id = hex::encode(Digest::of(format!("{} {who}", genie.0)).as_bytes());
    id.truncate(VisitorId::LENGTH);
    id
}
