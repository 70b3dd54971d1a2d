use crate::access::locks;
use crate::access::ownership::not_yours;
use crate::access::records::Genie;
use crate::actions::prelude::*;
use crate::domain::caller::Caller;
use crate::domain::names::{UrlName, WebUrl};
use crate::domain::patch::Patch;
use crate::domain::secret::Secret;
use crate::domain::text::ShortText;

/// How much of a name goes into the URL name that is made from it.
const SLUG_LENGTH: usize = 60;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct SaveGenie {
    /// The Genie to change. Only the service key may bring the id of a new one.
    id: Option<GenieId>,
    /// Required for a new Genie.
    name: Option<ShortText>,
    /// Its name in links. For a new Genie, by default made from `name`.
    url_name: Option<UrlName>,
    /// A public Genie lets everyone in. A new one is private by default.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    is_public: Patch<bool>,
    /// Where the Genie lives: visitors are sent there with their pass.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    url: Patch<WebUrl>,
    /// Gives or transfers the Genie to this profile. Only for the service key.
    #[serde(rename = "ownerId")]
    owner_id: Option<Uuid>,
}

#[derive(Serialize, JsonSchema)]
pub struct SavedGenie {
    genie: Genie,
}

pub async fn save_genie(tx: &mut Tx<'_>, params: &SaveGenie) -> Result<Saved<SavedGenie>> {
    let by_service = matches!(tx.caller, Caller::Service);
    if params.owner_id.is_some() && !by_service {
        return Err(Error::forbidden(
            "Only the service key, without `x-user-id`, may name `ownerId`.",
        ));
    }
    locks::hold_addresses(tx.conn).await?;
    let stored =
        agents::table.filter(agents::id.nullable().eq(params.id)).select(Genie::as_select());
    match stored.for_no_key_update().first(tx.conn).await.optional()? {
        Some(genie) => Ok(Saved::Updated(SavedGenie { genie: change(tx, genie, params).await? })),
        None if params.id.is_some() && !by_service => Err(Error::no_genie()),
        None => Ok(Saved::Created(SavedGenie { genie: make(tx, params).await? })),
    }
}

async fn make(tx: &mut Tx<'_>, params: &SaveGenie) -> Result<Genie> {
    let owner_id = match tx.caller {
        Caller::Profile(actor) if actor.role.may_make_genies() => actor.id,
        Caller::Profile(_) => {
            return Err(Error::forbidden(
                "A profile with the role `consumer` can't make a Genie. Ask the operator for \
                 another role.",
            ));
        }
        _ => params.owner_id.ok_or_else(|| {
            Error::invalid("A new Genie needs an owner: give `ownerId`, or the `x-user-id` header.")
        })?,
    };
    let name = params
        .name
        .as_ref()
        .ok_or_else(|| Error::invalid("`name` is required for a new Genie."))?;
    locks::profile(tx.conn, owner_id, "ownerId").await?;
    let id = params.id.unwrap_or_else(|| GenieId(Uuid::new_v4()));
    let url_name = match &params.url_name {
        Some(wanted) => claim_url_name(tx, id, wanted).await?,
        None => make_url_name(tx, id, name).await?,
    };
    let insert = diesel::insert_into(agents::table).values((
        agents::id.eq(id),
        agents::owner_id.eq(owner_id),
        agents::name.eq(name.as_str()),
        agents::url_name.eq(url_name),
        agents::is_public.eq(matches!(params.is_public, Patch::Set(true))),
        agents::url.eq(params.url.applied_to(None, WebUrl::as_str)),
    ));
    Ok(insert.returning(Genie::as_returning()).get_result(tx.conn).await?)
}

async fn change(tx: &mut Tx<'_>, before: Genie, params: &SaveGenie) -> Result<Genie> {
    if matches!(tx.caller, Caller::Profile(actor) if !actor.manages(before.owner_id)) {
        return Err(not_yours());
    }
    let owner_id = params.owner_id.unwrap_or(before.owner_id);
    if owner_id != before.owner_id {
        locks::profile(tx.conn, owner_id, "ownerId").await?;
        let owners_passes =
            passes::owner_id.eq(before.owner_id).and(passes::agent_id.eq(before.id));
        diesel::delete(passes::table).filter(owners_passes).execute(tx.conn).await?;
        // Or the earlier owner would go on hearing who asks and who comes in.
        diesel::delete(webhooks::table.filter(webhooks::agent_id.eq(before.id)))
            .execute(tx.conn)
            .await?;
    }
    let url_name = match &params.url_name {
        Some(wanted) => claim_url_name(tx, before.id, wanted).await?,
        None => before.url_name.clone(),
    };
    let update = diesel::update(agents::table.find(before.id)).set((
        agents::owner_id.eq(owner_id),
        agents::name.eq(params.name.as_ref().map_or(before.name.as_str(), ShortText::as_str)),
        agents::url_name.eq(url_name),
        agents::is_public
            .eq(params.is_public.applied_to(Some(before.is_public), Clone::clone) == Some(true)),
        agents::url.eq(params.url.applied_to(before.url.as_deref(), WebUrl::as_str)),
    ));
    let after = update.returning(Genie::as_returning()).get_result(tx.conn).await?;
    if after != before {
        tx.record(Event::changed(EventType::GenieUpdated, &before, &after));
    }
    Ok(after)
}

async fn claim_url_name(tx: &mut Tx<'_>, id: GenieId, wanted: &UrlName) -> Result<String> {
    if is_taken(tx, id, wanted.as_str()).await? {
        return Err(Error::invalid(
            "`url_name` is taken by another Genie. Choose a different one.",
        ));
    }
    Ok(wanted.as_str().to_owned())
}

async fn make_url_name(tx: &mut Tx<'_>, id: GenieId, name: &ShortText) -> Result<String> {
    let slug: String = slug::slugify(name.as_str()).chars().take(SLUG_LENGTH).collect();
    let slug = Some(slug.trim_end_matches('-')).filter(|slug| !slug.is_empty()).unwrap_or("genie");
    if is_taken(tx, id, slug).await? {
        return Ok(format!("{slug}-{}", Secret::generate().start(6)));
    }
    Ok(slug.to_owned())
}

async fn is_taken(tx: &mut Tx<'_>, id: GenieId, url_name: &str) -> Result<bool> {
    let others = agents::table.filter(agents::url_name.eq(url_name).and(agents::id.ne(id)));
    Ok(diesel::select(diesel::dsl::exists(others)).get_result(tx.conn).await?)
}
