//! Applies `GENIE_OWNER_EMAIL`, the address of the first Genie owner.
//!
//! The setting governs only a profile that this program made: one whose address is, or once was,
//! the placeholder. It never renames anyone else, as that would hand their Genies to another person.

use std::slice;

use anyhow::{Context, Result};
use futures_util::try_join;
use tracing::{info, warn};
use uuid::Uuid;

use crate::app::App;
use crate::config::{Config, parse};
use crate::db::Queue;
use crate::domain::email::Email;
use crate::domain::error::{self, Error};
use crate::records::Profile;
use crate::store::{Tx, clock, deliveries, profiles, sessions};

pub const PLACEHOLDER_EMAIL: &str = "owner@example.com";
pub const PLACEHOLDER_NAME: &str = "Sample Owner";

/// Which of the first owner's addresses the setting may replace.
#[derive(Clone, Copy, PartialEq)]
pub enum Replacing {
    AnyAddress,
    /// A command that joins a running service may have other settings, and must not undo its own.
    OnlyThePlaceholder,
}

enum Outcome {
    Unchanged,
    /// The first owner had this address until now.
    Changed(Option<Email>),
    /// The first owner has given up the configured address, so the setting is out of date.
    Outdated,
    /// The first owner is this profile, which has another address and was made in some other way.
    SomeoneElse(Box<Profile>),
}

/// Gives the first owner the configured address. Returns advice for the operator if the first owner
/// is left with the placeholder, or with an address other than the configured one.
pub async fn apply_setting(
    app: &App,
    config: &Config,
    replacing: Replacing,
) -> Result<Option<String>> {
    let placeholder = parse::email(PLACEHOLDER_EMAIL)?;
    if let Some(email) = config.owner_email.as_ref().filter(|email| **email != placeholder) {
        let work = async |tx: &mut Tx<'_>| apply(tx, config, replacing, email, &placeholder).await;
        let outcome = app.services().transaction(Queue::None, work).await;
        match outcome.map_err(Error::into_cause).context("cannot apply GENIE_OWNER_EMAIL")? {
            Outcome::Unchanged => {}
            Outcome::Changed(old) => {
                info!("gave the first owner the address in GENIE_OWNER_EMAIL");
                if let Some(old) = old.filter(|old| *old != placeholder && old != email) {
                    return Ok(Some(format!(
                        "The first owner is no longer {}, and has been signed out. If someone else \
                         reads that\nmail, look in the console for keys, links and webhooks that you didn't make.",
                        old.as_str()
                    )));
                }
                if config.jwt.is_on() {
                    return Ok(Some(
                        "The first owner isn't the user of any JWT, and that user can't have the same \
                         address. To own\nGenies as that user, run `genie-access owner add --id SUB` with another address."
                            .into(),
                    ));
                }
            }
            Outcome::Outdated => {
                warn!("GENIE_OWNER_EMAIL is an earlier address of the first owner");
                return Ok(Some(
                    "GENIE_OWNER_EMAIL has no effect: the first owner has since changed to another \
                     address.\nTo change back, call `save-profile`."
                        .into(),
                ));
            }
            Outcome::SomeoneElse(owner) => {
                warn!(owner = %owner.id, "GENIE_OWNER_EMAIL isn't the first owner's address");
                return Ok(Some(format!(
                    "GENIE_OWNER_EMAIL has no effect: the first owner is {}, whose account it didn't \
                     make.\nTo add another owner, run: genie-access owner add --email {}",
                    owner.email.map_or(owner.id.to_string(), |email| email.as_str().to_owned()),
                    email.as_str()
                )));
            }
        }
    }
    let is_placeholder = app.profile_with_email(PLACEHOLDER_EMAIL).await?.is_some()
        && app.first_owner().await?.is_some_and(|owner| owner.email == Some(placeholder));
    Ok(is_placeholder.then(|| {
        format!(
            "The first owner is {PLACEHOLDER_EMAIL}, so no mail reaches you. Set GENIE_OWNER_EMAIL \
             to your\naddress and start again. Your Genies, keys and links stay."
        )
    }))
}

async fn apply(
    tx: &mut Tx<'_>,
    config: &Config,
    replacing: Replacing,
    email: &Email,
    placeholder: &Email,
) -> error::Result<Outcome> {
    // The lock makes processes that start together take turns, so only one creates the owner.
    let (_, first, now) = try_join!(
        profiles::lock_addresses(tx.conn, slice::from_ref(placeholder)),
        profiles::first_owner(tx.conn),
        clock(tx.conn)
    )?;
    let before = match first {
        Some(first) => {
            let (locked, former) = try_join!(
                profiles::lock(tx.conn, first.id),
                profiles::former_addresses(tx.conn, first.id)
            )?;
            let first = locked.context("the first owner has just been deleted")?;
            let once_had = |address: &Email| former.iter().any(|it| it.email == *address);
            match &first.email {
                Some(own) if own == placeholder => first,
                Some(own) if own == email && once_had(placeholder) => first,
                Some(own) if own == email => return Ok(Outcome::Unchanged),
                _ if !once_had(placeholder) => return Ok(Outcome::SomeoneElse(first.into())),
                _ if once_had(email) => return Ok(Outcome::Outdated),
                _ if replacing == Replacing::OnlyThePlaceholder => return Ok(Outcome::Unchanged),
                _ => first,
            }
        }
        None if config.jwt.is_on() => {
            return Err(Error::invalid(
                "JWTs are set up, so the owner needs the `sub` of their tokens as their id. Run \
                 `genie-access owner add --email ADDRESS --id SUB` first",
            ));
        }
        // A new owner starts with the placeholder too, so that a typo in the setting can be mended.
        None => {
            let (made, _) =
                profiles::lock_or_make(tx.conn, Uuid::new_v4(), "standard_user").await?;
            let made = Profile { email: Some(placeholder.clone()), ..made };
            profiles::save(tx, &made)?;
            made
        }
    };

    let mut owner = before.clone();
    owner.full_name.take_if(|name| name == PLACEHOLDER_NAME);
    if let Some(old) = before.email.as_ref().filter(|old| *old != email) {
        if !profiles::take_address(tx, &mut owner, email).await? {
            let holders = profiles::with_addresses(tx.conn, slice::from_ref(email)).await?;
            let holder = holders.first().context("the address has just been given up")?;
            let user_id = holder.external_id.clone().unwrap_or_else(|| holder.id.to_string());
            let (old, new) = (old.as_str(), email.as_str());
            return Err(Error::invalid(format!(
                "{new} belongs to another profile, so the first owner can't change to it from {old}. \
                 Give another address, or free this one: start without the variable, call \
                 `save-profile` with the service key, the userId {user_id} and another address, \
                 and set the variable again"
            )));
        }
        // Claims in JWTs issued before now are ignored, or they'd restore the old address.
        owner.claims_issued_at = Some(now.unix_seconds());
        deliveries::readdress_to_owner(tx, old, email)?;
        // Whoever receives the old address's mail, such as a stranger after a typo, is signed out.
        if old != placeholder {
            sessions::end_all(tx, owner.id)?;
        }
    }
    if owner == before {
        return Ok(Outcome::Unchanged);
    }
    profiles::save(tx, &owner)?;
    Ok(Outcome::Changed(before.email))
}
