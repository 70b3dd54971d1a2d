//! The ways to run an action.

use futures_util::try_join;

use super::Action;
use crate::actions::Context;
use crate::actions::admissions::Asks;
use crate::actions::reply::{Answer, Reply};
use crate::auth::Identified;
use crate::domain::error::Result;
use crate::services::Services;
use crate::store::Tx;

pub struct Run<'a, Identify> {
    pub services: &'a Services,
    /// Gives a caller who may use the action.
    pub identify: Identify,
    pub action: &'a Action,
    pub idempotency_key: Option<&'a str>,
}

impl<Identify: Future<Output = Result<Identified>>> Run<'_, Identify> {
    /// The function reaches the database as it sees fit.
    pub async fn call<P, A: Answer>(
        self,
        params: &P,
        function: impl AsyncFn(&Context<'_>, &P) -> Result<A>,
    ) -> Result<Reply> {
        let caller = self.identify.await?.caller;
        let cx = Context::new(self.services, &caller, self.idempotency_key, self.action)?;
        function(&cx, params).await?.into_reply()
    }

    /// The function is given a transaction, which is committed if it succeeds.
    pub async fn write<P, A: Answer>(
        self,
        params: &P,
        function: impl AsyncFn(&Context<'_>, &mut Tx<'_>, &P) -> Result<A>,
    ) -> Result<Reply> {
        self.call(params, async |cx, params| {
            cx.write(async |tx| function(cx, tx, params).await).await
        })
        .await
    }

    /// The function is given the answers to its questions, which were read with the credential.
    pub async fn verdict<P: Asks, A: Answer>(
        self,
        params: &P,
        function: impl AsyncFn(&Context<'_>, &P, P::Found) -> Result<A>,
    ) -> Result<Reply> {
        let ask = || params.ask(self.services);
        let (Identified { caller, took_longer }, mut found) = try_join!(self.identify, ask())?;
        if took_longer {
            found = ask().await?;
        }
        let cx = Context::new(self.services, &caller, self.idempotency_key, self.action)?;
        function(&cx, params, found).await?.into_reply()
    }
}
