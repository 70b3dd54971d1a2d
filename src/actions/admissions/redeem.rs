use super::arrival::{self, VisitorInput};
use crate::actions::prelude::*;
use crate::actions::reply::{Answer, Reply};
use crate::domain::email_code::EmailCode;
use crate::domain::error::Reason;
use crate::domain::secret::{Digest, Secret};
use crate::rules::entering::{self, Arrival, Entrance};
use crate::rules::proving::{ClaimedAddress, Proof};
use crate::rules::visitors::Person;
use crate::store::admitting::{self, Admitting, Destination, Newcomer};
use crate::store::idempotency::IdempotencyKey;
use crate::store::{admissions, blocks, email_codes, passes, visits};
use anyhow::anyhow;
use serde_json::json;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Redeem {
    /// The share link's token. It may come in the `X-Agent-Access-Token` header instead.
    #[schemars(extend("x-header" = "x-agent-access-token"))]
    token: Option<Secret>,
    /// The visitor's earlier access token, so that a return visit isn't a new share link use.
    pass: Option<Secret>,
    /// The Genie's id. A visitor who already has access may send this without a share link's token.
    id: Option<GenieId>,
    /// The visitor's email address, if the share link needs one. By default, the signed-in user's.
    email: Option<Email>,
    /// The verification code that the `request-code` API action mailed to `email`.
    code: Option<EmailCode>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Entry")]
pub struct Redeemed {
    genie: Destination,
    /// The visitor's access token, for `check` calls on later visits. Null if the Genie is public.
    pass: Option<Secret>,
    /// When the access token in `pass` expires, unless the Genie's owner changes that access.
    expires_at: Option<Timestamp>,
}

impl Redeem {
    pub fn queue(&self, _: &Caller) -> Option<Queue> {
        Some(self.token.as_ref().map_or(Queue::of(self.id), |token| Queue::burst(token.digest())))
    }
}

pub async fn redeem(cx: &Context<'_>, params: &Redeem) -> Result<Written<Redeemed>> {
    if params.token.is_none() && params.id.is_none() {
        return Err(Error::invalid(
            "`token` is required. Someone already let in may send the Genie's `id` instead.",
        ));
    }
    if params.code.is_some() && params.email.is_none() {
        return Err(Error::invalid("`code` needs the `email` that it was mailed to."));
    }
    // The idempotency key is tied to the signed-in user, so that a call made with that user's API
    // key can't fetch the stored response, which holds the user's access token.
    let (token, signed_in) = (params.token.as_ref(), cx.caller.signed_in());
    let key = cx.key_header.as_ref().map(|header| header.scoped_to(cx.caller, token, signed_in));
    let key = key.transpose()?.flatten();

    if let (Some(token), None, None, None) = (token, &params.pass, &params.email, signed_in)
        && let Some(redeemed) = admit_in_batch(cx, params, token, key.clone()).await?
    {
        return redeemed.into_written();
    }
    let enter = async |tx: &mut Tx<'_>| enter(cx, tx, params).await;
    cx.write_once(key.as_ref(), enter, async |conn, first| replay(conn, params, first).await).await
}

/// Lets in a visitor who sent only a share link's token. Such visitors are always new, so many can
/// share one SQL statement. If the link refuses them, returns `None` and counts no use of it.
async fn admit_in_batch(
    cx: &Context<'_>,
    params: &Redeem,
    token: &Secret,
    key: Option<IdempotencyKey>,
) -> Result<Option<Redeemed>> {
    let pass = Secret::generate();
    let answer = || cx.services.keyring.seal(json!({ "pass": pass }).to_string());
    let idempotency_key = key.map(|key| answer().map(|answer| (key, answer))).transpose()?;
    let newcomer = Newcomer { idempotency_key, ..newcomer(cx, params, token.digest(), &pass) };
    Ok(match cx.services.newcomers.ask_until_free(&newcomer).await? {
        Admitting::Admitted { genie, expires_at } => {
            Some(Redeemed { genie, pass: Some(pass), expires_at })
        }
        Admitting::Declined => None,
    })
}

async fn enter(cx: &Context<'_>, tx: &mut Tx<'_>, params: &Redeem) -> Result<Redeemed> {
    let (arrival, now) = try_join!(lock_and_load(cx, tx.conn, params), clock(tx.conn))?;
    let proof = arrival.claim.as_ref().map(|claim| claim.proof);
    // A wrong emailed verification code fails the API call, but the failed guess is committed.
    tx.commits_if_refused = proof == Some(Proof::WrongCode);

    let (genie, signed_in, new_pass) = (arrival.genie.id, arrival.signed_in, Secret::generate());
    let email = arrival.claim.as_ref().filter(|claim| claim.is_proved()).map(|claim| &claim.email);
    let (pass, expires_at) = match arrival.entrance()? {
        Entrance::NoPass => (None, None),
        Entrance::SamePass(way) => {
            if let Some(person) = &arrival.person_of_pass {
                visits::note(tx, genie, person)?;
            }
            (params.pass.clone(), way.expires_at)
        }
        entrance @ (Entrance::NewPass(way) | Entrance::SameAddress(way)) => {
            if let (Entrance::SameAddress(_), Some(user)) = (entrance, signed_in) {
                admissions::give_to(tx, way.admission_id, user)?;
            }
            let (email, admission_id) = (email.cloned(), way.admission_id);
            let person = Person { profile: signed_in, email, admission_id, ..Person::default() };
            visits::note(tx, genie, &person)?;
            let expires_at = passes::issue(tx, &new_pass.digest(), genie, signed_in, way, now)?;
            (Some(new_pass), expires_at)
        }
        Entrance::SpendUse(grant, proved) => {
            let newcomer = newcomer(cx, params, grant.token_digest.clone(), &new_pass);
            let newcomer = Newcomer { user_id: signed_in, proved: proved.cloned(), ..newcomer };
            match admitting::admit(tx.conn, grant, &newcomer).await? {
                Some(Admitting::Admitted { expires_at, .. }) => (Some(new_pass), expires_at),
                Some(Admitting::Declined) => {
                    return Err(Error::LostRace(anyhow!("the link changed meanwhile")));
                }
                None => return Err(Error::Locked(anyhow!("a webhook is being deleted"))),
            }
        }
    };
    if let (Some(Proof::Code), Some(link), Some(email)) = (proof, &arrival.link, email) {
        email_codes::remove(tx, &link.grant, email)?;
    }
    Ok(Redeemed { genie: arrival.genie.into(), pass, expires_at })
}

/// Locks a visitor's profile and email address, and loads their access to the Genie. Their
/// concurrent API calls then take turns, so only the first counts as a use of the share link.
async fn lock_and_load(cx: &Context<'_>, conn: &Conn, params: &Redeem) -> Result<Arrival> {
    let (token, pass, email) = (params.token.as_ref(), params.pass.as_ref(), params.email.as_ref());
    let signed_in = cx.caller.signed_in();
    let own_address = async {
        let Some(id) = signed_in else { return Ok(None) };
        Ok(profiles::lock(conn, id).await?.ok_or_else(|| Error::no_profile("x-user-id"))?.email)
    };
    let try_code = async {
        let (Some(token), Some(email), Some(code)) = (token, email, &params.code) else {
            return Ok(Proof::None);
        };
        let is_right =
            email_codes::attempt(conn, &token.digest(), email, &code.digest(token, email)).await?;
        Ok(if is_right { Proof::Code } else { Proof::WrongCode })
    };
    let digest = token.map(Secret::digest);
    let (mut own_address, blocked, by_code, mut arrival) = try_join!(
        own_address,
        blocks::lock_and_find(conn, (params.id, digest.as_ref()), signed_in, email),
        try_code,
        arrival::load(conn, VisitorInput { id: params.id, token, pass, email, signed_in }),
    )?;
    // A third-party OAuth client with the Genie owner's JWT is treated as signed out. Otherwise it
    // would get the owner's access, or the id under which the Genie keeps the owner's data.
    let is_third_party = cx.actor().is_ok_and(|actor| actor.is_third_party());
    if is_third_party && signed_in == Some(arrival.genie.owner_id) {
        (own_address, arrival.signed_in, arrival.earlier_admission) = (None, None, None);
        arrival.ways_of_profile.clear();
    }
    let claim = ClaimedAddress::of(email.cloned(), by_code, own_address);
    // A block on the given email address applies only once the visitor has verified that address.
    // Otherwise anyone could enter an address to find out whether it is blocked.
    let is_blocked = blocked.user || (blocked.address && by_code == Proof::Code);
    Ok(Arrival { claim, is_blocked, ..arrival })
}

fn newcomer(cx: &Context<'_>, params: &Redeem, token: Digest, pass: &Secret) -> Newcomer {
    let (genie, pass, actor_id) = (params.id, pass.digest(), cx.caller.id());
    Newcomer { token, genie, pass, user_id: None, actor_id, proved: None, idempotency_key: None }
}

/// Answers a retried API call with its stored response, unless the access it gave has since ended.
async fn replay(conn: &Conn, params: &Redeem, first: Reply) -> Result<Reply> {
    let redeemed: Redeemed = serde_json::from_slice(&first.json)?;
    let (token, pass) = (params.token.as_ref(), redeemed.pass.as_ref());
    let input = VisitorInput { id: params.id, token, pass, ..VisitorInput::default() };
    let arrival = arrival::load(conn, input).await?;
    if !arrival.genie.is_public && arrival.ways_of_pass.is_empty() {
        return entering::live(arrival.link.as_ref()).and(Err(Error::private(Reason::Invalid)));
    }
    redeemed.into_reply()
}
