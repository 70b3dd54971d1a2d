//! The error type of every API action, and the JSON that a client gets for an error.

use std::time::Duration;

use diesel::pg::sql_state::{
    FOREIGN_KEY_VIOLATION, IN_FAILED_SQL_TRANSACTION, LOCK_NOT_AVAILABLE,
    READ_ONLY_SQL_TRANSACTION, T_R_DEADLOCK_DETECTED, UNIQUE_VIOLATION,
};
use schemars::JsonSchema;
use serde::Serialize;
use strum::IntoStaticStr;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Error {
    /// The API call was refused for a reason that the client can fix. The `Refusal` says how.
    Refused(Refusal),
    /// Another database transaction holds a lock that is needed. A retry can succeed once it ends.
    Locked(anyhow::Error),
    /// A concurrent transaction changed the same rows first, so the API call should be run again.
    LostRace(anyhow::Error),
    /// The database is read-only for now, as when its disk is full.
    ReadOnly(anyhow::Error),
    /// The service itself failed. The cause goes to the log, never to the client.
    Internal(anyhow::Error),
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
#[schemars(rename = "Error")]
pub struct Refusal {
    pub code: Code,
    /// A human-readable message that says what is wrong and how to fix it.
    pub message: String,
    /// The HTTP status code of the error response.
    pub status: u16,
    /// Why a share link was refused, if the error is about a visitor's attempt to use one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
    #[serde(skip)]
    pub retry_after: Option<Duration>,
}

/// The JSON body of every error response.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Failure")]
pub struct ErrorBody {
    #[schemars(extend("const" = false))]
    success: bool,
    error: Refusal,
}

impl From<Refusal> for ErrorBody {
    fn from(error: Refusal) -> Self {
        Self { success: false, error }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema, IntoStaticStr)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
#[schemars(rename = "ErrorCode")]
pub enum Code {
    ValidationError,
    InvalidAction,
    Unauthorized,
    InvalidKeyPrefix,
    KeyNotFound,
    InvalidToken,
    Forbidden,
    GeniePrivate,
    AgentNotFound,
    NotFound,
    RateLimitExceeded,
    InternalError,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Invalid,
    Expired,
    Exhausted,
    EmailRequired,
    EmailNotAllowed,
    Blocked,
}

impl Code {
    pub fn status(self) -> u16 {
        match self {
            Self::ValidationError | Self::InvalidAction => 400,
            Self::Unauthorized
            | Self::InvalidKeyPrefix
            | Self::KeyNotFound
            | Self::InvalidToken => 401,
            Self::Forbidden | Self::GeniePrivate => 403,
            Self::AgentNotFound | Self::NotFound => 404,
            Self::RateLimitExceeded => 429,
            Self::InternalError => 500,
        }
    }

    /// Returns this error code as API responses spell it, such as `NOT_FOUND`.
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn refusal(self, message: impl Into<String>) -> Refusal {
        let (message, status) = (message.into(), self.status());
        Refusal { code: self, message, status, reason: None, retry_after: None }
    }

    pub fn because(self, message: impl Into<String>) -> Error {
        Error::Refused(self.refusal(message))
    }
}

impl Error {
    pub fn invalid(message: impl Into<String>) -> Self {
        Code::ValidationError.because(message)
    }

    /// Builds a `VALIDATION_ERROR` with a more specific HTTP `status` than the usual 400.
    pub fn invalid_as(status: u16, message: impl Into<String>) -> Self {
        Self::Refused(Refusal { status, ..Code::ValidationError.refusal(message) })
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Code::Forbidden.because(message)
    }

    pub fn not_found(kind: &str, field: &str) -> Self {
        Code::NotFound.because(format!("No such {kind}. Check `{field}`."))
    }

    pub fn no_profile(field: &str) -> Self {
        Self::not_found("profile", field)
    }

    pub fn no_genie() -> Self {
        Code::AgentNotFound.because("No such Genie. `list-genies` shows yours.")
    }

    pub fn unauthorized() -> Self {
        Code::Unauthorized
            .because("This needs a credential. Send `Authorization: Bearer <API key or token>`.")
    }

    pub fn private(reason: Reason) -> Self {
        let cause = match reason {
            Reason::Invalid => "This Genie is private, and no valid link or pass was given.",
            Reason::Expired => "This link has expired.",
            Reason::Exhausted => "This link has been used up.",
            Reason::EmailNotAllowed => "This link is not for that address.",
            Reason::Blocked => {
                return Self::private_because(reason, "This Genie's owner has blocked you.");
            }
            Reason::EmailRequired => {
                let remedy = "This link asks who you are. Get a code with `request-code`, then \
                              send `email` and `code`.";
                return Self::private_because(reason, remedy);
            }
        };
        Self::private_because(reason, format!("{cause} Ask for access with `request-access`."))
    }

    pub fn private_because(reason: Reason, message: impl Into<String>) -> Self {
        Self::Refused(Refusal { reason: Some(reason), ..Code::GeniePrivate.refusal(message) })
    }

    pub fn rate_limited(cause: &str, wait: Duration) -> Self {
        let wait = Duration::from_secs(wait.as_secs() + 1);
        let refusal =
            Code::RateLimitExceeded.refusal(format!("{cause} Try again in {} s.", wait.as_secs()));
        Self::Refused(Refusal { retry_after: Some(wait), ..refusal })
    }

    /// Splits the error into what the client is told, and any internal cause for the log.
    pub fn into_parts(self) -> (Refusal, Option<String>) {
        let read_only = "The database is read-only, as a hosted one is when it is full, so nothing \
                         was changed. Try again once the operator has made it writable.";
        let failed = "The service or its database failed. Try again; the operator's log has the \
                      cause under this `x-request-id`.";
        let (message, cause) = match self {
            Self::Refused(refusal) => return (refusal, None),
            Self::ReadOnly(cause) => (read_only, cause),
            Self::Locked(cause) | Self::LostRace(cause) | Self::Internal(cause) => (failed, cause),
        };
        (Code::InternalError.refusal(message), Some(format!("{cause:#}")))
    }

    /// Converts the error for a CLI command or a background job, where the real cause may be shown.
    pub fn into_cause(self) -> anyhow::Error {
        match self {
            Self::Refused(refusal) => anyhow::Error::msg(refusal.message),
            Self::ReadOnly(cause) => cause.context("the database is read-only"),
            Self::Locked(cause) | Self::LostRace(cause) | Self::Internal(cause) => cause,
        }
    }
}

/// When API calls share a query that fails, each gets a clone of the error, with its cause as text.
impl Clone for Error {
    fn clone(&self) -> Self {
        match self {
            Self::Refused(refusal) => Self::Refused(refusal.clone()),
            Self::Locked(cause) => Self::Locked(anyhow::anyhow!("{cause:#}")),
            Self::LostRace(cause) => Self::LostRace(anyhow::anyhow!("{cause:#}")),
            Self::ReadOnly(cause) => Self::ReadOnly(anyhow::anyhow!("{cause:#}")),
            Self::Internal(cause) => Self::Internal(anyhow::anyhow!("{cause:#}")),
        }
    }
}

impl From<anyhow::Error> for Error {
    fn from(cause: anyhow::Error) -> Self {
        Self::Internal(cause)
    }
}

impl From<serde_json::Error> for Error {
    fn from(cause: serde_json::Error) -> Self {
        Self::Internal(cause.into())
    }
}

impl From<diesel::result::Error> for Error {
    fn from(cause: diesel::result::Error) -> Self {
        let diesel::result::Error::DatabaseError(_, info) = &cause else {
            return Self::Internal(cause.into());
        };
        match info.sqlstate() {
            Some(LOCK_NOT_AVAILABLE | T_R_DEADLOCK_DETECTED) => Self::Locked(cause.into()),
            // Only the index checks this, so that a write without an `external_id` pays nothing.
            Some(UNIQUE_VIOLATION) if info.constraint_name() == Some("grants_by_external_id") => {
                Self::invalid(
                    "`external_id` is taken by another link of this Genie. `list` with that \
                     `external_id` finds it.",
                )
            }
            // Our code checks the other constraints before writing, so a violation means a race.
            Some(UNIQUE_VIOLATION | FOREIGN_KEY_VIOLATION) => Self::LostRace(cause.into()),
            // An earlier query in the same pipeline aborted the transaction. Its error, which may
            // have called for a retry, can be hidden by this one, so the API call is retried.
            Some(IN_FAILED_SQL_TRANSACTION) => Self::LostRace(cause.into()),
            // Our SQL rate limiter, `require_quota`, raises this SQLSTATE with the seconds to wait.
            Some(state) if state.as_str() == "GA429" => {
                let wait = info.details().and_then(|seconds| seconds.parse().ok());
                Self::rate_limited(info.message(), Duration::from_secs_f64(wait.unwrap_or(0.0)))
            }
            Some(READ_ONLY_SQL_TRANSACTION) => Self::ReadOnly(cause.into()),
            _ => Self::Internal(cause.into()),
        }
    }
}
