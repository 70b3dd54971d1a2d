use super::Key;
use crate::actions::prelude::*;
use crate::domain::paging::More;

#[derive(Serialize, JsonSchema)]
pub struct Keys {
    keys: Vec<Key>,
    #[serde(flatten)]
    more: More,
}

pub async fn list_keys(cx: &Context<'_>, params: &ListOwn) -> Result<Keys> {
    let window = params.window();
    let list = api_keys::table
        .filter(api_keys::user_id.eq(cx.caller.actor()?.id).and(api_keys::seq.lt(window.before())))
        .order(api_keys::seq.desc())
        .select((api_keys::seq, Key::as_select()));
    let rows: Vec<(i64, Key)> =
        cx.services.db.with(async |conn| Ok(list.load(conn).await?)).await?;
    let (keys, more) = window.page(rows);
    Ok(Keys { keys, more })
}
