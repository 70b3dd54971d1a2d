use crate::access::admissions;
use crate::actions::prelude::*;

pub async fn delete_admission(tx: &mut Tx<'_>, params: &ByRowId) -> Result<Deleted> {
    let thing = Thing::Admission(params.id);
    let genie = own(tx, thing).await?;
    if admissions::end_one(tx, &genie, params.id.0).await? {
        Ok(DELETED)
    } else {
        Err(thing.missing())
    }
}
