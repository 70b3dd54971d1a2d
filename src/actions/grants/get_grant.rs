use super::GrantWithLink;
use crate::actions::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct FoundGrant {
    grant: GrantWithLink,
}

pub async fn get_grant(cx: &Context<'_>, conn: &Conn, params: &ByRowId) -> Result<FoundGrant> {
    let target = Target::Grant(params.id);
    let (genie, row) = try_join!(
        ownership::read(conn, cx.actor()?, target),
        store::grants::find_listed(conn, params.id)
    )?;
    let (row, links) = (row.ok_or_else(|| target.missing())?, genie.links(&cx.services.links));
    Ok(FoundGrant { grant: GrantWithLink::listed(row, &links, &cx.services.keyring) })
}
