use super::visit::{self, Shown};
use crate::actions::prelude::*;
use crate::actions::reply::Reply;
use crate::db::batch::Batched;
use crate::db::{Conn, Line};
use crate::domain::email_code::EmailCode;
use crate::domain::error::Reason;
use crate::domain::secret::{Digest, Secret};
use crate::rules::entering::{Entrance, Visit};
use crate::rules::proving::{Claim, Proof};
use crate::rules::verdict::Way;
use crate::rules::visitors::Holder;
use crate::store::admitting::{self, Admitting, Destination, Newcomer};
use crate::store::idempotency::Repeatable;
use crate::store::{admissions, email_codes, last_visits, pass_holders, passes};
use anyhow::anyhow;
use serde_json::json;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Redeem {
    /// The link's token. It may come in the `X-Agent-Access-Token` header instead.
    #[schemars(extend("x-header" = "x-agent-access-token"))]
    token: Option<Secret>,
    /// The visitor's pass from an earlier visit, so that coming back spends nothing.
    pass: Option<Secret>,
    /// The Genie that the token must belong to. Someone already let in may send it without a token.
    id: Option<GenieId>,
    /// For a link that asks who you are. By default, the signed-in visitor's address.
    email: Option<Email>,
    /// What `request-code` mailed to `email`.
    code: Option<EmailCode>,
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
    if params.code.is_some() && params.email.is_none() {
        return Err(Error::invalid("`code` needs the `email` that it was mailed to."));
    }
    // A profile's API key must not be handed the pass of that profile signed in.
    let (token, visitor) = (params.token.as_ref(), cx.caller.signed_in());
    let repeatable = cx.repeatable(token, visitor)?;

    if let (Some(token), None, None, None) = (token, &params.pass, &params.email, visitor)
        && let Some(entry) = admit_anonymous(cx, params, token, repeatable.clone()).await?
    {
        return Ok(entry);
    }
    let line = token.map_or(Line::of(params.id), |token| Line::crowd(token.digest()));
    let work = async |tx: &mut Tx<'_>| enter(cx, tx, params).await;
    let may_repeat = async |conn: &Conn, first: &Reply| refuse_if_ended(conn, params, first).await;
    let written = cx.write_once(line, repeatable.as_ref(), work, may_repeat).await?;
    // Read again, as a batch stores its part of an answer in Postgres's spelling of times.
    Ok(serde_json::from_slice(&written.reply.json)?)
}

/// The usual visit needs no transaction: someone with no pass, address or profile can only be a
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
    let is_busy = |outcome: &Admitting| matches!(outcome, Admitting::Busy);
    Ok(match cx.services.newcomers.ask_until_free(&newcomer, is_busy).await? {
        Admitting::Admitted { genie, expires_at } => {
            Some(Entry { genie, pass: Some(pass), expires_at })
        }
        _ => None,
    })
}

async fn enter(cx: &Context<'_>, tx: &mut Tx<'_>, params: &Redeem) -> Result<Entry> {
    let visitor = cx.caller.signed_in();
    let (visit, holder) = load(tx.conn, params, visitor).await?;
    let proof = visit.claim.as_ref().map(|claim| claim.proof);
    let entrance = visit.entrance();
    if entrance.is_err() && proof == Some(Proof::WrongCode) {
        // Otherwise the try would be rolled back with the call.
        tx.commit_early().await?;
    }

    let (genie, new_pass) = (visit.genie.id, Secret::generate());
    let email = visit.claim.as_ref().filter(|claim| claim.is_proved()).map(|claim| &claim.email);
    let own_keys = Holder { profile: visitor, email: email.cloned(), ..Holder::default() }.keys();
    let issue = |tx: &mut Tx<'_>, way: Way| {
        let keys = own_keys.into_iter().chain(way.admission_id.map(|id| id.to_string()));
        last_visits::note(tx, genie, &keys.collect::<Vec<_>>())?;
        passes::issue(tx, &new_pass.digest(), genie, visitor, way, visit.now)
    };
    let (pass, expires_at) = match entrance? {
        Entrance::NoPass => (None, None),
        Entrance::SamePass(way) => {
            last_visits::note(tx, genie, &holder.unwrap_or_default().keys())?;
            (params.pass.clone(), way.expires_at)
        }
        Entrance::NewPass(way) => (Some(new_pass.clone()), issue(tx, way)?),
        Entrance::SameAddress(grant, way) => {
            if let Some(user) = visitor {
                admissions::sweep_earlier(tx.conn, visitor, grant).await?;
                admissions::give_to(tx, way.admission_id, user)?;
            }
            (Some(new_pass.clone()), issue(tx, way)?)
        }
        Entrance::SpendUse(grant, proved) => {
            let plain = newcomer(cx, params, grant.token_digest.clone(), &new_pass);
            let newcomer = Newcomer { proved: proved.cloned(), ..plain };
            (Some(new_pass.clone()), spend_use(tx.conn, grant, newcomer).await?)
        }
    };
    if let (Some(Proof::Code), Some(grant), Some(email)) = (proof, &visit.grant, email) {
        email_codes::remove(tx, grant, email)?;
    }
    Ok(Entry { genie: visit.genie.into(), pass, expires_at })
}

/// Also gives who holds the pass that was shown.
async fn load(
    conn: &Conn,
    params: &Redeem,
    visitor: Option<Uuid>,
) -> Result<(Visit, Option<Holder>)> {
    let Redeem { token, pass, id, email, code } = params;
    // A profile's calls take turns, so that a later one finds the admission that the first made.
    let own_address = async {
        let Some(id) = visitor else { return Ok(None) };
        Ok(profiles::lock(conn, id).await?.ok_or_else(|| Error::no_profile("x-user-id"))?.email)
    };
    let try_code = async {
        let (Some(token), Some(email), Some(code)) = (token, email, code) else {
            return Ok(Proof::None);
        };
        let is_right =
            email_codes::attempt(conn, &token.digest(), email, &code.digest(token, email)).await?;
        Ok(if is_right { Proof::Code } else { Proof::WrongCode })
    };
    let (token, pass, given) = (token.as_ref(), pass.as_ref(), email.as_ref());
    let (own_address, by_code, visit, holder) = try_join!(
        own_address,
        try_code,
        visit::load(conn, Shown { id: *id, token, pass, email: given, signed_in: visitor }),
        pass_holders::find(conn, pass.map(Secret::digest)),
    )?;
    Ok((Visit { claim: Claim::of(email.clone(), by_code, own_address), ..visit }, holder))
}

/// Gives the grant's expiry.
async fn spend_use(conn: &Conn, grant: &Grant, newcomer: Newcomer) -> Result<Option<Timestamp>> {
    let newcomers = [&newcomer];
    let ((), (), came_meanwhile, mut outcomes) = try_join!(
        admitting::wait_for(conn, grant),
        admissions::sweep_earlier(conn, newcomer.user_id, grant),
        admissions::of_address(conn, Some(&newcomer.token), (newcomer.proved.as_ref(), None)),
        Newcomer::answer_all(conn, &newcomers),
    )?;
    match outcomes.pop() {
        Some(Admitting::Admitted { expires_at, .. }) if came_meanwhile.is_none() => Ok(expires_at),
        Some(Admitting::Busy) => Err(Error::Locked(anyhow!("a webhook is being deleted"))),
        _ => Err(Error::LostRace(anyhow!("the grant changed while it was being redeemed"))),
    }
}

fn newcomer(cx: &Context<'_>, params: &Redeem, token: Digest, pass: &Secret) -> Newcomer {
    Newcomer {
        token,
        genie: params.id,
        pass: pass.digest(),
        user_id: cx.caller.signed_in(),
        actor_id: cx.caller.id(),
        proved: None,
        repeatable: None,
    }
}

/// An earlier answer is repeated only while the access that it gave lasts.
async fn refuse_if_ended(conn: &Conn, params: &Redeem, first: &Reply) -> Result<()> {
    let earlier: Entry = serde_json::from_slice(&first.json)?;
    let (token, pass) = (params.token.as_ref(), earlier.pass.as_ref());
    let visit = visit::load(conn, Shown { id: params.id, token, pass, ..Shown::default() }).await?;
    if visit.genie.is_public || !visit.ways_of_pass.is_empty() {
        return Ok(());
    }
    Err(Error::private(if visit.has_lapsed() { Reason::Expired } else { Reason::Invalid }))
}
