use crate::actions::prelude::*;
use crate::domain::budget::Unit;
use crate::domain::names::{UrlName, WebUrl};
use crate::domain::numbers::{Amount, Between};
use crate::domain::patch::Patch;
use crate::domain::secret::Secret;
use crate::domain::text::{ShortText, Text};
use crate::store::former_genies::{self, Parting};
use crate::store::genies::{self, Named};
use crate::store::webhooks::Scope;
use crate::store::{passes, sweeps, webhooks};

/// The most characters of a Genie's name that are used when its `url_name` is generated.
const SLUG_LENGTH: usize = 60;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SaveGenie {
    /// The id of the Genie to change. Only the service's operator may choose a new Genie's id.
    id: Option<GenieId>,
    /// The Genie's name, which is required for a new Genie.
    name: Option<ShortText>,
    /// The name that identifies the Genie in URLs. By default, a new Genie's is made from `name`.
    url_name: Option<UrlName>,
    /// Whether anyone may use the Genie. A new Genie is private by default.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    is_public: Patch<bool>,
    /// The URL of the Genie's own web app, to which visitors are sent with their access token.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    url: Patch<WebUrl>,
    /// A description of the Genie. Anyone who knows its `url_name` can read this.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    description: Patch<Text<500>>,
    /// One visitor's limit on usage (such as messages) per UTC day. 0 or null is unlimited.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    visitor_daily_limit: Patch<Amount<0>>,
    /// The Genie's limit on total usage (such as messages) per UTC day. 0 or null is unlimited.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    daily_limit: Patch<Amount<0>>,
    /// The Genie's limit on total usage per UTC calendar month. 0 or null is unlimited.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    monthly_limit: Patch<Amount<0>>,
    /// The unit of the Genie's usage limits and allowances: `messages`, the default, or `tokens`.
    /// Changing the unit doesn't convert the limits, and usage is recorded separately in each unit.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    unit: Patch<Unit>,
    /// How many days before their access expires invited or added users are mailed a warning. 0 or
    /// null sends no warning.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    warn_days: Patch<Between<0, 365>>,
    /// The user who is to own the Genie. Only the service's operator may send this.
    #[serde(rename = "ownerId")]
    owner_id: Option<UserId>,
}

impl SaveGenie {
    /// An API call that sends the service key and names no user waits for a database connection in
    /// a queue for its Genie. That key acts for all owners, who shouldn't share one queue.
    pub fn queue(&self, caller: &Caller) -> Option<Queue> {
        caller.id().is_none().then(|| Queue::of(self.id))
    }

    fn owner_id(&self) -> Option<Uuid> {
        self.owner_id.as_ref().map(|id| id.uuid)
    }

    fn applied_to(&self, genie: Genie) -> Genie {
        Genie {
            owner_id: self.owner_id().unwrap_or(genie.owner_id),
            name: self.name.as_ref().map_or(genie.name, ShortText::to_string),
            is_public: self.is_public.applied_to(Some(genie.is_public), Clone::clone) == Some(true),
            url: self.url.applied_to(genie.url, WebUrl::to_string),
            description: self.description.applied_to(genie.description, Text::to_string),
            visitor_daily_limit: self.visitor_daily_limit.limit_after(genie.visitor_daily_limit),
            daily_limit: self.daily_limit.limit_after(genie.daily_limit),
            monthly_limit: self.monthly_limit.limit_after(genie.monthly_limit),
            unit: self.unit.applied_to(Some(genie.unit), Clone::clone).unwrap_or_default(),
            warn_days: self.warn_days.limit_after(genie.warn_days),
            ..genie
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct SavedGenie {
    genie: Genie,
}

pub async fn save_genie(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &SaveGenie,
) -> Result<Saved<SavedGenie>> {
    let by_service = matches!(cx.caller, Caller::Service);
    if params.owner_id.is_some() && !by_service {
        let message = "Only the service key, without `x-user-id`, may name `ownerId`.";
        return Err(Error::forbidden(message));
    }
    let owner_id = params.owner_id().or(cx.caller.id());
    let hold_owner = async {
        let Some(id) = owner_id else { return Ok(()) };
        profiles::hold(tx.conn, id).await?.map(drop).ok_or_else(|| Error::no_profile("ownerId"))
    };
    let lock = async {
        match (cx.caller, params.id) {
            (Caller::Profile(actor), Some(id)) => {
                Ok(Some(ownership::lock(tx.conn, actor, Target::Genie(id)).await?.clone()))
            }
            (_, id) => genies::lock(tx.conn, Named { id, ..Named::default() }).await,
        }
    };
    let ((), stored, unswept) =
        try_join!(hold_owner, lock, sweeps::of_genie(tx.conn, params.id.filter(|_| by_service)))?;

    match stored {
        Some(genie) => Ok(Saved::Updated(SavedGenie { genie: change(tx, genie, params).await? })),
        None => {
            // A new Genie must not inherit leftover rows of a deleted Genie with the same id.
            if let Some(sweep) = unswept {
                sweep.finish(tx).await?;
            }
            Ok(Saved::Created(SavedGenie { genie: make(cx, tx, owner_id, params).await? }))
        }
    }
}

async fn make(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    owner_id: Option<Uuid>,
    params: &SaveGenie,
) -> Result<Genie> {
    if cx.actor().is_ok_and(|actor| !actor.role.may_make_genies()) {
        return Err(Error::forbidden(
            "A profile with the role `consumer` can't make a Genie. Ask the operator for \
             another role.",
        ));
    }
    let owner_id = owner_id.ok_or_else(|| {
        Error::invalid("A new Genie needs an owner: give `ownerId`, or the `x-user-id` header.")
    })?;
    let no_name = || Error::invalid("`name` is required for a new Genie.");
    let name = params.name.as_ref().ok_or_else(no_name)?;
    let id = params.id.unwrap_or_else(|| GenieId(Uuid::new_v4()));
    let url_name = async {
        match &params.url_name {
            Some(wanted) => claim_url_name(tx.conn, id, wanted).await,
            None => make_url_name(tx.conn, id, name).await,
        }
    };
    let (url_name, created_at) = try_join!(url_name, clock(tx.conn))?;

    let genie = params.applied_to(Genie::new(id, owner_id, name.to_string(), url_name, created_at));
    genies::add(tx, &genie)?;
    Ok(genie)
}

async fn change(tx: &mut Tx<'_>, before: Genie, params: &SaveGenie) -> Result<Genie> {
    let url_name = async {
        match &params.url_name {
            Some(wanted) => claim_url_name(tx.conn, before.id, wanted).await,
            None => Ok(before.url_name.clone()),
        }
    };
    let heirs_access = async {
        let Some(heir) = params.owner_id() else { return Ok(None) };
        let people = People { profiles: &[heir], ..People::default() };
        rosters::load_one(tx, before.id, people).await.map(Some)
    };
    let scope = Scope::Genie(before.id);
    let (url_name, webhooks, heirs_access) =
        try_join!(url_name, webhooks::ids(tx.conn, &scope), heirs_access)?;

    let after = params.applied_to(Genie { url_name, ..before.clone() });
    let is_transfer = after.owner_id != before.owner_id;
    if is_transfer {
        genies::await_visitors(tx, before.id)?;
        passes::end_of_owner(tx, before.id)?;
        // The webhooks are deleted, or the Genie's previous owner would keep receiving its events.
        webhooks.into_iter().try_for_each(|id| webhooks::remove(tx, &scope, id))?;
    }
    let mut changes = Changes::of_genie(&before, &after);
    // A Genie's owner can't be blocked from it, so a transfer lifts any block on its new owner.
    if let Some(mut roster) = heirs_access {
        rules::blocking::lift(&mut roster);
        changes.extend(roster.changes);
    }
    tx.store(changes)?;
    if is_transfer {
        former_genies::add(tx, &before, Parting::Transferred)?;
    }
    Ok(after)
}

async fn claim_url_name(conn: &Conn, id: GenieId, wanted: &UrlName) -> Result<String> {
    if is_taken(conn, id, wanted.as_str()).await? {
        let message = "`url_name` is taken by another Genie. Choose a different one.";
        return Err(Error::invalid(message));
    }
    Ok(wanted.as_str().to_owned())
}

async fn make_url_name(conn: &Conn, id: GenieId, name: &ShortText) -> Result<String> {
    let slug: String = slug::slugify(name.as_str()).chars().take(SLUG_LENGTH).collect();
    let slug = Some(slug.trim_end_matches('-')).filter(|slug| !slug.is_empty()).unwrap_or("genie");
    if is_taken(conn, id, slug).await? {
        return Ok(format!("{slug}-{}", Secret::generate().start(6)));
    }
    Ok(slug.to_owned())
}

async fn is_taken(conn: &Conn, id: GenieId, url_name: &str) -> Result<bool> {
    let named = Named { url_name: Some(url_name), ..Named::default() };
    Ok(genies::find(conn, named).await?.is_some_and(|genie| genie.id != id))
}
