use crate::access::{erasure, locks, people};
use crate::actions::prelude::*;
use crate::domain::email::Email;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct DeleteProfile {
    /// The profile. Give this or `email`.
    #[serde(rename = "userId")]
    user_id: Option<Uuid>,
    /// The address of someone who has no profile.
    email: Option<Email>,
}

pub async fn delete_profile(tx: &mut Tx<'_>, params: &DeleteProfile) -> Result<Deleted> {
    locks::change_addresses(tx.conn).await?;
    match (params.user_id, &params.email) {
        (Some(id), None) => {
            locks::profile(tx.conn, id, "userId").await?;
            let genies = agents::table.filter(agents::owner_id.eq(id));
            if diesel::select(diesel::dsl::exists(genies)).get_result(tx.conn).await? {
                return Err(Error::invalid(
                    "This profile owns a Genie. Delete or transfer its Genies first.",
                ));
            }
            erasure::erase_profile(tx, id).await?;
        }
        (None, Some(email)) => {
            if people::holder_of(tx.conn, email).await?.is_some() {
                return Err(Error::invalid(
                    "`email` belongs to a profile. Delete that by its `userId`.",
                ));
            }
            erasure::erase_address(tx, email).await?;
        }
        _ => return Err(Error::invalid("Give exactly one of `userId` and `email`.")),
    }
    Ok(DELETED)
}
