use anyhow::anyhow;
use diesel::sql_types::{BigInt, Bool, Nullable};

use crate::access::locks;
use crate::access::passes::{self, Pass};
use crate::access::records::Destination;
use crate::access::spending::{Admitted, Newcomer};
use crate::access::verdict::{self, Question, Way};
use crate::actions::prelude::*;
use crate::db::batch::Batched;
use crate::domain::error::Reason;
use crate::domain::secret::Secret;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Redeem {
    /// The link's token. It may come in the `X-Agent-Access-Token` header instead.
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

/// The Genie that a visitor has come to, and the state of their link.
#[derive(QueryableByName)]
struct Door {
    #[diesel(embed)]
    genie: Destination,
    #[diesel(sql_type = Bool)]
    is_public: bool,
    #[diesel(sql_type = Nullable<BigInt>)]
    grant_id: Option<i64>,
    #[diesel(sql_type = Bool)]
    expired: bool,
    #[diesel(sql_type = Bool)]
    exhausted: bool,
}

pub async fn redeem(tx: &mut Tx<'_>, params: &Redeem) -> Result<Entry> {
    let visitor = tx.caller.signed_in();
    if let Some(id) = visitor {
        // Their calls take turns, so a later one finds the admission that the first one made.
        locks::profile(tx.conn, id, "x-user-id").await?;
    }
    let door = find_door(tx, params).await?;
    if door.is_public {
        return Ok(Entry { genie: door.genie, pass: None, expires_at: None });
    }
    if params.token.is_some() && door.grant_id.is_none() {
        return Err(Error::private(Reason::Invalid));
    }

    if let Some(pass) = come_back(tx, &door, params.pass.as_ref(), visitor).await? {
        return Ok(Entry {
            genie: door.genie,
            pass: Some(pass.secret),
            expires_at: pass.expires_at,
        });
    }
    match &params.token {
        None => Err(Error::private(Reason::Invalid)),
        Some(_) if door.expired => Err(Error::private(Reason::Expired)),
        Some(_) if door.exhausted => Err(Error::private(Reason::Exhausted)),
        Some(token) => {
            let pass = Secret::generate();
            let newcomer = Newcomer::new(tx.caller, token, params.id, &pass);
            let admitted = Newcomer::answer_all(tx.conn, &[newcomer]).await?.pop().flatten();
            let closed = || Error::LostRace(anyhow!("the link closed while it was being redeemed"));
            Ok(Entry::new(admitted.ok_or_else(closed)?, pass))
        }
    }
}

/// The usual visit needs no transaction: someone with no pass and no profile can only be a
/// newcomer. If they aren't admitted, nothing is spent, and `redeem` finds out why.
pub async fn admit_stranger(cx: &Context<'_>, params: &Redeem) -> Result<Option<Entry>> {
    let (Some(token), None, None) = (&params.token, &params.pass, cx.caller.signed_in()) else {
        return Ok(None);
    };
    let pass = Secret::generate();
    match cx.services.newcomers.ask(Newcomer::new(cx.caller, token, params.id, &pass)).await {
        Err(Error::LostRace(_)) => Ok(None),
        admitted => Ok(admitted?.map(|admitted| Entry::new(admitted, pass))),
    }
}

impl Entry {
    fn new(admitted: Admitted, pass: Secret) -> Self {
        Self { genie: admitted.genie, pass: Some(pass), expires_at: admitted.expires_at }
    }
}

impl Redeem {
    pub fn token(&self) -> Option<&Secret> {
        self.token.as_ref()
    }

    /// Refuses to repeat an earlier answer whose access has ended since.
    pub async fn confirm(&self, tx: &mut Tx<'_>, earlier: &[u8]) -> Result<()> {
        let Entry { genie, pass, .. } = serde_json::from_slice(earlier)?;
        let question =
            Question { genie: genie.id, user_id: None, pass: pass.as_ref().map(Secret::digest) };
        if !verdict::ways_in(tx.conn, question).await?.is_empty() {
            return Ok(());
        }
        let expired = find_door(tx, self).await?.expired;
        Err(Error::private(if expired { Reason::Expired } else { Reason::Invalid }))
    }
}

async fn find_door(tx: &mut Tx<'_>, params: &Redeem) -> Result<Door> {
    if params.token.is_none() && params.id.is_none() {
        return Err(Error::invalid(
            "`token` is required. Someone already let in may send the Genie's `id` instead.",
        ));
    }
    let door = sql("
        SELECT genie.id, name, url_name, url, is_public, link.id AS grant_id,
               NOT live(link.expires_at) AS expired,
               coalesce(max_uses <> 0 AND use_count >= max_uses, false) AS exhausted
        FROM (SELECT) AS visit
        LEFT JOIN agent_access_grants AS link ON link.token_digest = $1
        JOIN agents AS genie ON genie.id = coalesce(link.agent_id, $2)")
    .bind(params.token.as_ref().map(Secret::digest))
    .bind(params.id);
    match (door.get_result::<Door>(tx.conn).await.optional()?, params.id) {
        (Some(door), id) if id.is_none_or(|id| id == door.genie.id) => Ok(door),
        (None, Some(_)) => Err(Error::no_genie()),
        _ => Err(Error::private(Reason::Invalid)),
    }
}

/// A pass for someone who needn't spend a use: their own if they show one, or else a new one.
async fn come_back(
    tx: &mut Tx<'_>,
    door: &Door,
    shown: Option<&Secret>,
    visitor: Option<Uuid>,
) -> Result<Option<Pass>> {
    let genie = door.genie.id;
    // Coming in by one link makes no other link free.
    let is_free =
        |way: &Way| way.grant_id.zip(door.grant_id).is_none_or(|(had, shown)| had == shown);

    if let Some(shown) = shown {
        let ways = verdict::ways_in(
            tx.conn,
            Question { genie, user_id: None, pass: Some(shown.digest()) },
        )
        .await?;
        if let Some(way) = ways.into_iter().find(is_free) {
            return Ok(Some(Pass { secret: shown.clone(), expires_at: way.expires_at }));
        }
    }
    if let Some(user_id) = visitor {
        let ways =
            verdict::ways_in(tx.conn, Question { genie, user_id: Some(user_id), pass: None })
                .await?;
        if let Some(way) = verdict::best(ways.into_iter().filter(is_free)) {
            return passes::issue(tx, genie, user_id, way).await.map(Some);
        }
    }
    Ok(None)
}
