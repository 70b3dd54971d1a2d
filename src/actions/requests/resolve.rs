use crate::access::personal;
use crate::access::records::AccessRequest;
use crate::actions::prelude::*;
use crate::outbox::mail::letters::Kind;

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

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Solution {
    Approved,
    Denied,
}

#[derive(Serialize, JsonSchema)]
pub struct Resolved {
    resolved: bool,
    solution: Solution,
}

pub async fn resolve(tx: &mut Tx<'_>, params: &Resolve) -> Result<Resolved> {
    let thing = Thing::Request(params.request_id);
    let genie = own(tx, thing).await?;
    let found =
        agent_access_requests::table.find(params.request_id).select(AccessRequest::as_select());
    let request: AccessRequest =
        found.first(tx.conn).await.optional()?.ok_or_else(|| thing.missing())?;
    if let Some(solution) = &request.solution {
        return Err(Error::invalid(format!(
            "This request is already resolved: it was {solution}. Use `invite` or `delete` to \
             change their access."
        )));
    }

    match params.solution {
        // Granting is what approves the request.
        Solution::Approved => {
            personal::grant(tx, &genie, &[request.email], params.expires_at, Kind::Approval).await?
        }
        Solution::Denied => deny(tx, request).await?,
    }
    Ok(Resolved { resolved: true, solution: params.solution })
}

async fn deny(tx: &mut Tx<'_>, request: AccessRequest) -> Result<()> {
    let denied: AccessRequest = sql("
        UPDATE agent_access_requests SET solution = 'denied', resolved_at = clock_timestamp()
        WHERE id = $1 RETURNING *")
    .bind(request.id)
    .get_result(tx.conn)
    .await?;
    tx.record(denied.resolved(EventType::RequestDenied));
    Ok(())
}
