use crate::actions::prelude::*;
use crate::actions::reply::Reply;
use crate::db::batch::Batched;
use crate::db::{Conn, Line};
use crate::domain::error::Reason;
use crate::domain::secret::{Digest, Secret};
use crate::rules::entering::{Entrance, Visit};
use crate::store::genies::{self, Named};
use crate::store::idempotency::Repeatable;
use crate::store::spending::{self, Destination, Newcomer, Spending};
use crate::store::{admissions, grants, passes, verdict};
use anyhow::anyhow;
use serde_json::json;
use std::time::Duration;
use tokio::time::sleep;

/// Between tries at a grant that is locked. The call's deadline ends them.
const SHORTEST_PAUSE: Duration = Duration::from_millis(1);
const LONGEST_PAUSE: Duration = Duration::from_millis(50);

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Redeem {
    /// The link's token. It may come in the `X-Agent-Access-Token` header instead.
    #[schemars(extend("x-header" = "x-agent-access-token"))]
    token: Option<Secret>,
    /// The visitor's pass from an earlier visit, so that coming back spends nothing.
    pass: Option<Secret>,
    /// The Genie that the token must belong to. Someone already let in may send it without a token.
    id: Option<GenieId>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Entry {
    genie: Destination,
    /// To show to `check` on later visits. Null on a public Genie, which needs none.
    pass: Option<Secret>,
    /// When the pass stops working, unless its access is changed before.
    expires_at: Option<Timestamp>,
}

pub async fn redeem(cx: &Context<'_>, params: &Redeem) -> Result<Entry> {
    if params.token.is_none() && params.id.is_none() {
        return Err(Error::invalid(
            "`token` is required. Someone already let in may send the Genie's `id` instead.",
        ));
    }
    // A profile's API key must not be handed the pass of that profile signed in.
    let (token, visitor) = (params.token.as_ref(), cx.caller.signed_in());
    let repeatable = cx.repeatable(token, visitor)?;

    if let (Some(token), None, None) = (token, &params.pass, visitor)
        && let Some(entry) = admit_anonymous(cx, params, token, repeatable.clone()).await?
    {
        return Ok(entry);
    }
    let line = token.map_or(Line::of(params.id), |token| Line::of(token.digest()));
    let work = async |tx: &mut Tx<'_>| enter(cx, tx, params).await;
    let may_repeat = async |conn: &Conn, first: &Reply| refuse_if_ended(conn, params, first).await;
    let written = cx.write_once(line, repeatable.as_ref(), work, may_repeat).await?;
    // Read again, as a batch stores its part of an answer in Postgres's spelling of times.
    Ok(serde_json::from_slice(&written.reply.json)?)
}

/// The usual visit needs no transaction: someone with no pass and no profile can only be a
/// newcomer. If they aren't admitted, nothing is spent, and `enter` finds out why.
async fn admit_anonymous(
    cx: &Context<'_>,
    params: &Redeem,
    token: &Secret,
    repeatable: Option<Repeatable>,
) -> Result<Option<Entry>> {
    let pass = Secret::generate();
    let answer = || cx.services.keyring.seal(json!({ "pass": pass }).to_string());
    let repeatable = repeatable.map(|call| answer().map(|answer| (call, answer))).transpose()?;
    let newcomer = Newcomer { repeatable, ..newcomer(cx, params, token.digest(), &pass) };
    let mut pause = SHORTEST_PAUSE;
    loop {
        match cx.services.writes.ask(newcomer.clone()).await? {
            Spending::Admitted { genie, expires_at } => {
                return Ok(Some(Entry { genie, pass: Some(pass), expires_at }));
            }
            Spending::Declined => return Ok(None),
            Spending::Busy => sleep(pause).await,
        }
        pause = LONGEST_PAUSE.min(pause * 2);
    }
}

async fn enter(cx: &Context<'_>, tx: &mut Tx<'_>, params: &Redeem) -> Result<Entry> {
    let visitor = cx.caller.signed_in();
    // A profile's calls take turns, so that a later one finds the admission that the first made.
    let take_turn = async {
        let Some(id) = visitor else { return Ok(()) };
        profiles::lock(tx.conn, id).await?.map(drop).ok_or_else(|| Error::no_profile("x-user-id"))
    };
    let ((), visit) =
        try_join!(take_turn, load_visit(tx.conn, params, visitor, params.pass.as_ref()))?;

    let new_pass = Secret::generate();
    let (pass, expires_at) = match (visit.entrance().map_err(Error::private)?, visitor) {
        (Entrance::NoPass, ..) => (None, None),
        (Entrance::SamePass(way), ..) => (params.pass.clone(), way.expires_at),
        (Entrance::NewPass(way), Some(user)) => {
            let expires_at =
                passes::issue(tx, &new_pass.digest(), visit.genie.id, user, way, visit.now)?;
            (Some(new_pass), expires_at)
        }
        (Entrance::SpendUse(grant), _) => {
            let expires_at = spend_use(
                tx.conn,
                grant,
                newcomer(cx, params, grant.token_digest.clone(), &new_pass),
            )
            .await?;
            (Some(new_pass), expires_at)
        }
        _ => return Err(Error::private(Reason::Invalid)),
    };
    Ok(Entry { genie: visit.genie.into(), pass, expires_at })
}

async fn load_visit(
    conn: &Conn,
    params: &Redeem,
    visitor: Option<Uuid>,
    pass: Option<&Secret>,
) -> Result<Visit> {
    let (token, pass) = (params.token.as_ref().map(Secret::digest), pass.map(Secret::digest));
    let (token, id) = (token.as_ref(), params.id);
    let (genie, grant, ways_of_pass, ways_of_profile, now) = try_join!(
        genies::find(conn, Named { id, token: token.filter(|_| id.is_none()), url_name: None }),
        grants::with_token(conn, token),
        verdict::of_visitor(conn, (token, id), None, pass.as_ref()),
        verdict::of_visitor(conn, (token, id), visitor, None),
        clock::now(conn),
    )?;
    match genie {
        Some(genie) if grant.as_ref().is_none_or(|grant| grant.agent_id == genie.id) => Ok(Visit {
            now,
            genie,
            showed_token: token.is_some(),
            grant,
            ways_of_pass,
            ways_of_profile,
        }),
        None if id.is_some() && grant.is_none() => Err(Error::no_genie()),
        _ => Err(Error::private(Reason::Invalid)),
    }
}

/// Gives the grant's expiry.
async fn spend_use(conn: &Conn, grant: &Grant, newcomer: Newcomer) -> Result<Option<Timestamp>> {
    let newcomers = [&newcomer];
    let ((), (), mut outcomes) = try_join!(
        spending::wait_for(conn, grant),
        admissions::sweep_earlier(conn, newcomer.user_id, grant),
        Newcomer::answer_all(conn, &newcomers),
    )?;
    match outcomes.pop() {
        Some(Spending::Admitted { expires_at, .. }) => Ok(expires_at),
        Some(Spending::Busy) => Err(Error::Locked(anyhow!("a webhook is being deleted"))),
        _ => Err(Error::LostRace(anyhow!("the grant closed while it was being redeemed"))),
    }
}

fn newcomer(cx: &Context<'_>, params: &Redeem, token: Digest, pass: &Secret) -> Newcomer {
    Newcomer {
        token,
        genie: params.id,
        pass: pass.digest(),
        user_id: cx.caller.signed_in(),
        actor_id: cx.caller.id(),
        repeatable: None,
    }
}

/// An earlier answer is repeated only while the access that it gave lasts.
async fn refuse_if_ended(conn: &Conn, params: &Redeem, first: &Reply) -> Result<()> {
    let earlier: Entry = serde_json::from_slice(&first.json)?;
    let visit = load_visit(conn, params, None, earlier.pass.as_ref()).await?;
    if visit.genie.is_public || !visit.ways_of_pass.is_empty() {
        return Ok(());
    }
    Err(Error::private(if visit.has_lapsed() { Reason::Expired } else { Reason::Invalid }))
}
