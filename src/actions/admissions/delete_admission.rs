use crate::actions::prelude::*;
use crate::rules::changes::Change;

pub async fn delete_admission(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &ByRowId,
) -> Result<Deleted> {
    ownership::lock_existing(tx.conn, cx.actor()?, Target::Admission(params.id)).await?;
    tx.store(Change::EndAdmissions(vec![params.id.0]).into())?;
    Ok(DELETED)
}
