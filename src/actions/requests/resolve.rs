use crate::actions::prelude::*;
use crate::domain::allowance_params::GivenAllowance;
use crate::mail_templates::MailKind;
use crate::rules::changes::Solution;
use crate::rules::granting::Invitation;
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Resolve {
    /// The access request's id.
    #[serde(rename = "requestId")]
    request_id: Uuid,
    /// Whether the Genie's owner approves or denies the access request.
    solution: Solution,
    /// When the access to the Genie ends, if approved. It never shortens a person's existing
    /// access.
    expires_at: Option<Timestamp>,
    #[serde(flatten)]
    allowance: GivenAllowance,
}

#[derive(Serialize, JsonSchema)]
pub struct Resolved {
    resolved: bool,
    solution: Solution,
}

pub async fn resolve(cx: &Context<'_>, params: &Resolve) -> Result<Written<Resolved>> {
    let (id, is_approved) = (params.request_id, matches!(params.solution, Solution::Approved));
    let people = People { new_grants: is_approved.into(), ..People::default() };
    cx.edit(Target::Request(id), people, |Locked { genie, roster, solution, .. }| {
        if let Some(solution) = solution {
            return Err(Error::invalid(format!(
                "This request is already resolved: it was {solution}. Use `invite` or `delete` to \
                 change their access."
            )));
        }
        let request = roster.pending_request(id).ok_or_else(|| Target::Request(id).missing())?;
        if is_approved {
            let approval = Invitation {
                kind: MailKind::Approval,
                genie,
                giver: cx.actor()?,
                expires_at: params.expires_at,
                allowance: &params.allowance,
                require_email: None,
                note: None,
                links: &cx.services.links,
            };
            // Inviting the requester's email address also approves their pending access request.
            rules::granting::invite(roster, &approval, slice::from_ref(&request.email))?;
        } else {
            roster.changes.resolve_request(&request, Solution::Denied, roster.now);
        }
        Ok(Resolved { resolved: true, solution: params.solution })
    })
    .await
}
