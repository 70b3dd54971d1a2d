use crate::actions::prelude::*;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct DeleteGenie {
    /// The Genie.
    id: GenieId,
}

pub async fn delete_genie(tx: &mut Tx<'_>, params: &DeleteGenie) -> Result<Deleted> {
    let genie = own(tx, Thing::Genie(params.id)).await?;
    diesel::delete(agents::table.find(genie.id)).execute(tx.conn).await?;
    Ok(DELETED)
}
