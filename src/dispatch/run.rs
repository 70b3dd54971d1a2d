//! Runs an API action's handler, giving it the database connection or other input that it needs.

use futures_util::try_join;

use super::Action;
use crate::actions::admissions::ReadsAccess;
use crate::actions::reply::{Answer, Reply};
use crate::actions::{Context, Options};
use crate::auth::Identified;
use crate::db::{Conn, Queue};
use crate::domain::caller::Caller;
use crate::domain::error::Result;
use crate::services::Services;
use crate::store::Tx;

/// A function that picks the queue in which an API call waits for a database connection. If it
/// returns `None`, the call gets the default queue for whoever is calling the API.
pub type ChooseQueue<P> = fn(&P, &Caller) -> Option<Queue>;

/// Picks the database connection queue for slow API actions, which may scan all of a Genie's rows.
pub fn slow<P>(_: &P, caller: &Caller) -> Option<Queue> {
    Some(Queue::slow(caller.id()))
}

pub fn rarely_slow<P>(_: &P, caller: &Caller) -> Option<Queue> {
    Some(Queue::rarely_slow(caller.id()))
}

pub struct Run<'a, P, Identify> {
    pub services: &'a Services,
    /// A future that authenticates the API caller, and fails unless they may call `action`.
    pub identify: Identify,
    pub action: &'a Action,
    pub params: &'a P,
    pub queue: Option<ChooseQueue<P>>,
    pub options: Options<'a>,
}

impl<P, Identify: Future<Output = Result<Identified>>> Run<'_, P, Identify> {
    pub async fn read<A: Answer>(
        self,
        function: impl AsyncFn(&Context<'_>, &Conn, &P) -> Result<A>,
    ) -> Result<Reply> {
        self.call(async |cx, params| cx.read(async |conn| function(cx, conn, params).await).await)
            .await
    }

    /// Runs an API action's handler `function` in a transaction, which commits if it succeeds.
    pub async fn write<A: Answer>(
        self,
        function: impl AsyncFn(&Context<'_>, &mut Tx<'_>, &P) -> Result<A>,
    ) -> Result<Reply> {
        self.call(async |cx, params| cx.write(async |tx| function(cx, tx, params).await).await)
            .await
    }

    /// Runs an API action's handler `function` without giving it a database connection. A handler
    /// that needs a connection borrows one itself, through its `Context`.
    pub async fn call<A: Answer>(
        self,
        function: impl AsyncFn(&Context<'_>, &P) -> Result<A>,
    ) -> Result<Reply> {
        let Self { services, identify, action, params, queue, options } = self;
        let caller = identify.await?.caller;
        let queue = queue.and_then(|choose| choose(params, &caller));
        let cx = Context::new(services, &caller, queue, options, action)?;
        function(&cx, params).await?.into_reply()
    }

    /// Runs an API action that checks whether a visitor may use a Genie. The data for that check is
    /// read in the same database round trip as the caller's credential, and passed to `function`.
    pub async fn check<A: Answer>(
        self,
        function: impl AsyncFn(&Context<'_>, &P, P::Found) -> Result<A>,
    ) -> Result<Reply>
    where
        P: ReadsAccess,
    {
        let Self { services, identify, action, params, queue, options } = self;
        let (Identified { caller, took_longer }, mut found) =
            try_join!(identify, params.ask(services))?;
        if took_longer {
            found = params.ask(services).await?;
        }
        let queue = queue.and_then(|choose| choose(params, &caller));
        let cx = Context::new(services, &caller, queue, options, action)?;
        function(&cx, params, found).await?.into_reply()
    }
}
