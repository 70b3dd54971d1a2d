//! Charges a guest for one proxied request. The most that it can cost is reserved (a hold) before
//! it is forwarded, and is corrected to the real cost (settled) afterwards.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use anyhow::anyhow;
use hyper::{HeaderMap, Response, StatusCode};
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep, timeout};
use tracing::error;
use uuid::Uuid;

use super::Proxy;
use super::forwarding::Forwarding;
use super::shares::Share;
use crate::db::{Conn, Queue, deadline};
use crate::domain::budget::Unit;
use crate::domain::error::{Error, Result};
use crate::guard::answers;
use crate::guard::decision::no_access;
use crate::guard::model::usage::UsageReader;
use crate::guard::over_limit::OverLimit;
use crate::rules::budgets::{Budget, Judgement};
use crate::store::charges::{Charge, ChargeKind, Charged, Cost};
use crate::store::tallies;

/// A request over the `--at-once` limit waits this long for another request of the same visitor to
/// end, as the proxy may not yet have noticed that the visitor cancelled that other request.
const WAIT_FOR_A_TURN: Duration = Duration::from_secs(1);
/// If the app fails a request within this time, the request is assumed not to have run, and is
/// refunded. For example, a forwarded port closes connections at once while its app is stopped.
const IMMEDIATE_FAILURE: Duration = Duration::from_secs(1);
/// The end of a response is delayed at most this long while its real cost is stored, so that the
/// visitor's next request finds the unused tokens refunded.
const WAIT_FOR_SETTLEMENT: Duration = Duration::from_secs(2);
/// With more requests open than this, a response normally ends without waiting for its cost to be
/// stored, as waiting would halve the size of the database's write batches. Costs are stored in
/// order, so every cost has been stored by the time the last few requests, which do wait, end.
const OPEN_CALLS_OF_A_QUIET_PROXY: usize = 8;
/// Storing a request's real cost is tried up to this many times while the database is unavailable.
/// Each pause between attempts is a second longer than the one before.
const SETTLEMENT_ATTEMPTS: u64 = 60;
/// One request's reserved tokens are capped at this value in the proxy's in-memory sum of them, so
/// that the sum can't overflow.
const MAX_RESERVATION: i64 = 1 << 40;

/// The charge for one proxied request. If it is dropped before its real cost is known, as when the
/// visitor leaves, it stores an estimate of that cost.
pub struct Bill {
    pub proxy: Rc<Proxy>,
    hold: Option<Hold>,
    /// When the request began to go to the app. Until then it has cost nothing.
    pub sent_at: Cell<Option<Instant>>,
    pub usage: UsageReader,
    /// The usage limit that has the least left after this request, which the `x-ratelimit-*`
    /// headers report.
    budget: Option<(Budget, Unit)>,
    _turn: Share,
    /// This request's part of the proxy's sum of reserved tokens. It is given back once the real
    /// cost is stored.
    reserved: Option<Share>,
}

#[derive(Clone, Copy)]
struct Hold {
    id: Uuid,
    /// The unit and the amount that were reserved. It is `None` until the database has confirmed
    /// the reservation.
    held: Option<(Unit, i64)>,
}

impl Bill {
    /// Starts the charge for a request, with nothing reserved yet. It fails if the visitor already
    /// has as many requests open as `--at-once` allows.
    pub async fn open(forwarding: &Forwarding<'_>) -> Result<Self, OverLimit> {
        let proxy = forwarding.proxy().clone();
        let most = proxy.at_once.unwrap_or(usize::MAX);
        let (mut turn, started) = (proxy.open_calls.of(&forwarding.sharer), Instant::now());
        while !turn.grow(1, most) {
            if started.elapsed() > WAIT_FOR_A_TURN {
                return Err(OverLimit::AtOnce(most));
            }
            sleep(WAIT_FOR_A_TURN / 20).await;
        }
        let (sent_at, usage) = Default::default();
        Ok(Self { proxy, hold: None, sent_at, usage, budget: None, _turn: turn, reserved: None })
    }

    /// Reserves the request's cost against the Genie's limits. If they are in messages, the cost is
    /// `messages`. If they are in tokens, it is as many as are left, within the (least, most) range
    /// `tokens`. Returns the reason if a limit refuses the reservation.
    pub async fn hold(
        &mut self,
        forwarding: &Forwarding<'_>,
        messages: i64,
        tokens: Option<(i64, i64)>,
    ) -> Result<Option<OverLimit>> {
        let (proxy, visitor) = (&self.proxy, &forwarding.admitted.visitor);
        let mut reserved = proxy.reserved_tokens.of(&forwarding.sharer);
        let cost = Cost {
            messages,
            tokens,
            reserved: (reserved.of_visitor() as i64, proxy.reserved_tokens.total() as i64),
        };
        reserved.set(tokens.map_or(0, |(_, most)| most.min(MAX_RESERVATION)) as usize);
        // The reservation's id is kept before the database is asked, so that it can be refunded
        // even if the database's answer is lost or the visitor leaves.
        let id = Uuid::new_v4();
        self.hold = Some(Hold { id, held: None });
        let kind = ChargeKind::Reserve { cost, hold: id };
        let charge = Charge { genie: proxy.genie, visitor: Some(visitor.clone()), kind };
        let charged = deadline::enforce(proxy.services.charges.ask_until_free(&charge)).await;
        // Background jobs are woken, as they must mail the Genie's owner if a limit was reached.
        proxy.services.polling.note_work();
        if matches!(charged, Ok(_) | Err(Error::ReadOnly(_))) {
            self.hold = None;
        }
        match charged {
            Ok(Charged::Judged { judgement, unit, amount, .. }) => {
                let Judgement { refused_by, tightest, .. } = judgement;
                if let Some(budget) = refused_by {
                    let is_reserved = unit == Unit::Tokens
                        && tokens.is_some()
                        && cost.would_fit_later(&budget, amount);
                    let refusal = OverLimit::Budget { budget, unit, needed: amount };
                    return Ok(Some(if is_reserved { OverLimit::Reserved } else { refusal }));
                }
                reserved.set(if unit == Unit::Tokens {
                    amount.min(MAX_RESERVATION) as usize
                } else {
                    0
                });
                self.reserved = Some(reserved);
                self.hold = (amount > 0).then_some(Hold { id, held: Some((unit, amount)) });
                self.budget =
                    tightest.map(|it| (Budget { remaining: it.remaining - amount, ..it }, unit));
                Ok(None)
            }
            Ok(Charged::NoGenie) => Err(anyhow!("the Genie was deleted").into()),
            Ok(_) => Err(no_access()),
            Err(Error::ReadOnly(_)) if is_unlimited(forwarding).await? => Ok(None),
            Err(error) => Err(error),
        }
    }

    pub fn held_tokens(&self) -> Option<i64> {
        self.hold?.held.filter(|&(unit, _)| unit == Unit::Tokens).map(|(_, tokens)| tokens)
    }

    pub fn elapsed(&self) -> Duration {
        self.sent_at.get().map_or(Duration::ZERO, |sent_at| sent_at.elapsed())
    }

    /// Refunds a request that the app refused, redirected or never received. If the request failed
    /// only after a while, a model may have worked on it, so its estimated usage is charged.
    pub async fn settle_if_unanswered<B>(&mut self, outcome: &Result<Response<B>>) {
        let kind = self.proxy.paths.kind;
        let may_have_worked = match outcome.as_ref().map(Response::status) {
            Err(_) => true,
            // llama.cpp and Ollama give this status when they can't parse what the model wrote.
            Ok(StatusCode::INTERNAL_SERVER_ERROR) => kind.is_model_api(),
            Ok(StatusCode::TEMPORARY_REDIRECT | StatusCode::PERMANENT_REDIRECT) => false,
            // A web app may do its work and then redirect the browser, so the charge stands. An API
            // that redirects has done no work.
            Ok(status) if status.is_redirection() && kind.is_for_browsers() => return,
            Ok(status) if status.is_success() || status.is_informational() => return,
            Ok(_) => false,
        };
        if !may_have_worked || self.elapsed() < IMMEDIATE_FAILURE {
            self.settle(0).await;
        } else if self.held_tokens().is_some() {
            self.settle(self.usage.used(self.elapsed())).await;
        }
    }

    /// Replaces the reserved amount with the real cost `amount`, and waits briefly for that to be
    /// stored. A busy proxy doesn't wait if the visitor has enough left for another such request.
    pub async fn settle(&mut self, amount: i64) {
        let held = self.hold.and_then(|hold| hold.held).map_or(0, |(_, held)| held);
        let needs_refund = self.budget.is_some_and(|(budget, _)| budget.remaining < held);
        let must_wait =
            needs_refund || self.proxy.open_calls.total() <= OPEN_CALLS_OF_A_QUIET_PROXY;
        if let Some(settling) = self.start_settling(amount).filter(|_| must_wait) {
            timeout(WAIT_FOR_SETTLEMENT, settling).await.ok();
        }
    }

    pub fn state_balance(&self, headers: &mut HeaderMap) {
        if let Some((budget, unit)) = &self.budget {
            answers::state_balance(headers, budget, *unit);
        }
    }

    fn start_settling(&mut self, amount: i64) -> Option<JoinHandle<()>> {
        let Hold { id, held } = self.hold.take()?;
        if let (Some((_, held)), Some((budget, _))) = (held, &mut self.budget) {
            budget.remaining = (budget.remaining + held - amount).max(0);
        }
        let is_as_held = held.is_some_and(|(_, held)| held == amount);
        let (settling, reserved) = (settle(self.proxy.clone(), id, amount), self.reserved.take());
        (!is_as_held).then(|| {
            self.proxy.settlements.spawn_local(async move {
                settling.await;
                drop(reserved);
            })
        })
    }
}

impl Drop for Bill {
    fn drop(&mut self) {
        let owed = match (self.sent_at.get(), self.hold.and_then(|hold| hold.held)) {
            (Some(sent_at), Some((Unit::Tokens, _))) => self.usage.used_so_far(sent_at.elapsed()),
            (Some(_), Some((Unit::Messages, held))) => held,
            _ => 0,
        };
        self.start_settling(owed);
    }
}

async fn settle(proxy: Rc<Proxy>, hold: Uuid, amount: i64) {
    let charge =
        Charge { genie: proxy.genie, visitor: None, kind: ChargeKind::Settle { hold, amount } };
    for pause in 0..SETTLEMENT_ATTEMPTS {
        if pause > 0 {
            sleep(Duration::from_secs(pause)).await;
        }
        if deadline::enforce(proxy.services.charges.ask_until_free(&charge)).await.is_ok() {
            return proxy.services.polling.note_work();
        }
    }
    error!(%hold, amount, "a hold couldn't be settled, so all of it stays spent");
}

async fn is_unlimited(forwarding: &Forwarding<'_>) -> Result<bool> {
    let (proxy, person) = (forwarding.proxy(), Some(&forwarding.admitted.visitor.person));
    let find = async |conn: &Conn| tallies::find(conn, proxy.genie, person).await;
    let account = proxy.services.db.run(Queue::None, find).await?;
    Ok(account.is_some_and(|account| account.budgets().is_empty()))
}
