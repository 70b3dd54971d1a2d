use super::GrantWithLink;
use crate::actions::prelude::*;
use crate::domain::text::ShortText;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct List {
    /// The Genie's id.
    id: GenieId,
    /// True lists only the share links made for one email address, and false only the others.
    personal: Option<bool>,
    /// Lists only the share links whose details contain this text, ignoring case.
    search: Option<ShortText>,
    /// Lists only the share link that has exactly this `external_id`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "ShortText", extend("x-needs-value" = true))]
    external_id: Option<ShortText>,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Serialize, JsonSchema)]
pub struct Grants {
    grants: Vec<GrantWithLink>,
}

impl List {
    /// Puts a text search in the slow-query queue, as it may read all of a Genie's share links.
    pub fn queue(&self, caller: &Caller) -> Option<Queue> {
        self.search.as_ref().map(|_| Queue::slow(caller.id()))
    }
}

pub async fn list(cx: &Context<'_>, params: &List) -> Result<Listed<Grants>> {
    let List { id, personal, paging, .. } = *params;
    let search = params.search.as_ref().map(ShortText::as_str);
    let external_id = params.external_id.as_ref().map(ShortText::as_str);
    let read_matching = async |conn: &Conn| {
        let listing = cx.listing(conn, paging)?;
        store::grants::list_matching(listing, id, personal, search, external_id).await
    };
    let Page { url_name, url, rows, more } = match (personal, search, external_id) {
        (None, None, None) => cx.read_page(&cx.services.reads.grants, id, paging).await?,
        _ => cx.read(read_matching).await?,
    };

    let links = cx.services.links.to(id, &url_name, url.as_deref());
    let reveal = |row| GrantWithLink::listed(row, &links, &cx.services.keyring);
    Ok(Listed(Grants { grants: rows.into_iter().map(reveal).collect() }, more))
}
