use super::granting::grant_and_mail;
use crate::actions::prelude::*;
use crate::letters::Kind;
use crate::rules::changes::Solution;
use crate::rules::granting::Invitation;
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Resolve {
    /// The request.
    #[serde(rename = "requestId")]
    request_id: Uuid,
    /// The owner's answer.
    solution: Solution,
    /// When approved access ends. It never shortens access that they already have.
    expires_at: Option<Timestamp>,
}

#[derive(Serialize, JsonSchema)]
pub struct Resolved {
    resolved: bool,
    solution: Solution,
}

pub async fn resolve(cx: &Context<'_>, tx: &mut Tx<'_>, params: &Resolve) -> Result<Resolved> {
    let (actor, id) = (cx.actor()?, params.request_id);
    let ((), genie, request, holder, giver, now) = try_join!(
        store::addresses::lock_of_request(tx.conn, id),
        ownership::lock(tx.conn, actor, Target::Request(id)),
        store::requests::find(tx.conn, id),
        profiles::holder_of_request(tx.conn, id),
        profiles::find(tx.conn, actor.id),
        clock::now(tx.conn),
    )?;
    if let Some(solution) = &request.solution {
        return Err(Error::invalid(format!(
            "This request is already resolved: it was {solution}. Use `invite` or `delete` to \
             change their access."
        )));
    }

    match params.solution {
        // Granting is what approves the request.
        Solution::Approved => {
            let approval = Invitation {
                kind: Kind::Approval,
                genie: &genie,
                giver: &giver.ok_or_else(Error::unauthorized)?,
                expires_at: params.expires_at,
                require_email: None,
                note: None,
                links: &cx.services.links,
            };
            grant_and_mail(
                tx,
                &genie,
                &approval,
                slice::from_ref(&request.email),
                holder.as_slice(),
            )
            .await?;
        }
        Solution::Denied => {
            let mut changes = Changes::default();
            changes.resolve_request(&request, Solution::Denied, now);
            tx.store(changes)?;
        }
    }
    Ok(Resolved { resolved: true, solution: params.solution })
}
