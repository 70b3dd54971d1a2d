use crate::actions::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct Keys {
    keys: Vec<Key>,
    #[serde(flatten)]
    more: More,
}

pub async fn list_keys(cx: &Context<'_>, paging: &Paging) -> Result<Keys> {
    let user = cx.actor()?.id;
    let (keys, more) = cx.read(async |conn| store::keys::list(conn, user, *paging).await).await?;
    Ok(Keys { keys, more })
}
