//! Spending a visitor's allowance on their messages, and noting their visits.

use anyhow::anyhow;
use http_body_util::{BodyExt, Either, Full, LengthLimitError, Limited};
use hyper::Request;
use hyper::body::{Body, Incoming};
use serde_json::Value;
use tokio::task::spawn_local;

use super::Proxy;
use super::watch::Content;
use crate::db::{Conn, Line, deadline};
use crate::domain::error::{Error, Result};
use crate::guard::decision::Admitted;
use crate::guard::messages::{self, Counted, OverLimit};
use crate::store::genies::{self, Named};
use crate::store::last_visits::Seen;
use crate::store::tallies::{Charge, Charged};

/// As much as the MCP project's own servers take.
const MCP_BODY_BYTES: usize = 4 << 20;
/// More than a Gradio event without inputs has.
const BARE_EVENT_BYTES: u64 = 1024;

/// Gives the request back, unless a daily limit refuses it.
pub async fn count(
    proxy: &Proxy,
    request: Request<Incoming>,
    admitted: &Admitted,
) -> Result<Result<Request<Content>, OverLimit>> {
    let counted = match admitted.is_owner {
        true => Counted::No,
        false => proxy.messages.count(request.method(), request.uri().path()),
    };
    let (head, body) = request.into_parts();
    let (body, amount, request_id) = measure(counted, body).await?;
    if amount > 0 {
        let (visitor, amount) =
            (Some(admitted.visitor.clone()), amount.try_into().unwrap_or(i64::MAX));
        let charge = Charge { genie: proxy.genie, visitor, amount };
        let ask = proxy.services.charges.ask_until_free(&charge, Charged::is_busy);
        match deadline::enforce(ask).await {
            Ok(Charged::Judged { allowance, resets_at }) => {
                if let Some(denial) = allowance.denial {
                    return Ok(Err(OverLimit { denial, resets_at, request_id }));
                }
            }
            Ok(_) => return Err(anyhow!("the Genie was deleted").into()),
            Err(Error::ReadOnly(_)) if is_unlimited(proxy).await? => {}
            Err(error) => return Err(error),
        }
        // It may have run out, and the owner be due a mail.
        proxy.services.pace.note_work();
    }
    Ok(Ok(Request::from_parts(head, body)))
}

/// Gives the body back, with how many messages it is, and any JSON-RPC id.
async fn measure(counted: Counted, body: Incoming) -> Result<(Content, usize, Value)> {
    let is_small = body.size_hint().exact().is_some_and(|bytes| bytes <= BARE_EVENT_BYTES);
    let read = async |body| Limited::new(body, MCP_BODY_BYTES).collect().await.map_err(unread);
    Ok(match counted {
        Counted::No => (Either::Left(body), 0, Value::Null),
        Counted::ByToolCall => {
            let bytes = read(body).await?.to_bytes();
            let (calls, id) = messages::tool_calls(&bytes);
            (Either::Right(Full::new(bytes)), calls, id)
        }
        Counted::IfItHasInputs if is_small => {
            let bytes = read(body).await?.to_bytes();
            let amount = usize::from(!messages::has_no_inputs(&bytes));
            (Either::Right(Full::new(bytes)), amount, Value::Null)
        }
        Counted::Once | Counted::IfItHasInputs => (Either::Left(body), 1, Value::Null),
    })
}

/// Beside the request, which neither waits for it nor fails with it.
pub fn note_visit(proxy: &Proxy, admitted: &Admitted) {
    let seen = Seen { genie: proxy.genie, keys: admitted.visitor.keys.clone() };
    if !seen.keys.is_empty() {
        let visits = proxy.services.visits.clone();
        spawn_local(async move { visits.ask(seen).await.ok() });
    }
}

async fn is_unlimited(proxy: &Proxy) -> Result<bool> {
    let find = async |conn: &Conn| genies::find(conn, Named::by_id(proxy.genie)).await;
    let genie = proxy.services.db.run(Line::None, find).await?;
    Ok(genie.is_some_and(|genie| genie.visitor_daily_limit == 0 && genie.daily_limit == 0))
}

fn unread(cause: Box<dyn std::error::Error + Send + Sync>) -> Error {
    if cause.is::<LengthLimitError>() {
        Error::invalid_as(413, "A message to an MCP server may have at most 4 MiB.")
    } else {
        Error::invalid("The request's body broke off.")
    }
}
