use crate::actions::prelude::*;

pub async fn delete_admission(tx: &mut Tx<'_>, params: &ByRowId) -> Result<Deleted> {
    let thing = Thing::Admission(params.id);
    own(tx, thing).await?;
    match diesel::delete(admissions::table.find(params.id.0)).execute(tx.conn).await? {
        0 => Err(thing.missing()),
        _ => Ok(DELETED),
    }
}
