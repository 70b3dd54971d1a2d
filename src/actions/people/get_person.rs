use super::ListedPerson;
use crate::actions::prelude::*;
use crate::store::people::{self, Who};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct GetPerson {
    /// The Genie's id.
    id: GenieId,
    /// The person's user id. Give exactly one of this, `email` and `admission_id`.
    #[serde(rename = "userId")]
    user_id: Option<UserId>,
    /// The person's email address.
    email: Option<Email>,
    /// The id of one of the person's uses of a share link, which identifies an anonymous visitor.
    admission_id: Option<RowId>,
}

#[derive(Serialize, JsonSchema)]
pub struct FoundPerson {
    /// The person, or null if they have no access to the Genie, not even an expired one.
    person: Option<ListedPerson>,
}

pub async fn get_person(cx: &Context<'_>, conn: &Conn, params: &GetPerson) -> Result<FoundPerson> {
    let who = match (&params.user_id, &params.email, params.admission_id) {
        (Some(user), None, None) => Who { user: Some(user.uuid), ..Who::default() },
        (None, Some(email), None) => Who { email: Some(email), ..Who::default() },
        (None, None, Some(admission)) => Who { admission: Some(admission.0), ..Who::default() },
        _ => {
            return Err(Error::invalid(
                "Give exactly one of `userId`, `email` and `admission_id`.",
            ));
        }
    };
    let (genie, person) = people::find(conn, cx.actor()?, params.id, who).await?;
    Ok(FoundPerson { person: person.map(|row| ListedPerson::new(cx, &genie, row)) })
}
