use crate::actions::prelude::*;
use crate::domain::text::ShortText;
use crate::store::blocks::{self, ListedBlock};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListBlocks {
    /// The Genie's id.
    id: GenieId,
    /// Lists only the blocked email addresses that contain this text, or are a variant of it.
    search: Option<ShortText>,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Serialize, JsonSchema)]
pub struct Blocks {
    blocks: Vec<ListedBlock>,
}

impl ListBlocks {
    /// Puts a text search in the slow-query queue, as it may read all of a Genie's blocks.
    pub fn queue(&self, caller: &Caller) -> Option<Queue> {
        self.search.as_ref().map(|_| Queue::slow(caller.id()))
    }
}

pub async fn list_blocks(
    cx: &Context<'_>,
    conn: &Conn,
    ListBlocks { id, search, paging }: &ListBlocks,
) -> Result<Listed<Blocks>> {
    let search = search.as_ref().map(ShortText::as_str);
    let Page { rows, more, .. } = blocks::list(cx.listing(conn, *paging)?, *id, search).await?;
    Ok(Listed(Blocks { blocks: rows }, more))
}
