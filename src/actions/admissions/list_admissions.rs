use crate::actions::prelude::*;
use crate::store::admissions::Admission;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListAdmissions {
    /// The grant.
    id: RowId,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Serialize, JsonSchema)]
pub struct Admissions {
    admissions: Vec<Admission>,
    #[serde(flatten)]
    more: More,
}

pub async fn list_admissions(cx: &Context<'_>, params: &ListAdmissions) -> Result<Admissions> {
    let Page { rows, more, .. } = cx
        .list(params.paging, async |listing| store::admissions::list(listing, params.id).await)
        .await?;
    Ok(Admissions { admissions: rows, more })
}
