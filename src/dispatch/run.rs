//! The ways to run an action.

use super::Action;
use super::idempotency::Repeatable;
use super::reply::{Answer, Reply};
use crate::access::{Context, Tx};
use crate::actions::admissions::admit_stranger;
use crate::domain::error::Result;

pub struct Run<'a> {
    pub cx: &'a Context<'a>,
    pub action: &'a Action,
    pub idempotency_key: Option<&'a str>,
}

impl Run<'_> {
    pub async fn read<P, A: Answer>(
        self,
        params: &P,
        function: impl AsyncFn(&Context<'_>, &P) -> Result<A>,
    ) -> Result<Reply> {
        function(self.cx, params).await?.into_reply()
    }

    pub async fn write<P, A: Answer>(
        self,
        params: &P,
        function: impl AsyncFn(&mut Tx<'_>, &P) -> Result<A>,
    ) -> Result<Reply> {
        let repeatable = match self.idempotency_key {
            Some(key) => Repeatable::new(key, self.action, self.cx.caller)?,
            None => None,
        };
        if let (Action::Redeem(redeem), None) = (self.action, &repeatable)
            && let Some(entry) = admit_stranger(self.cx, redeem).await?
        {
            return entry.into_reply();
        }
        let work = async |tx: &mut Tx<'_>| {
            if let Some(call) = &repeatable
                && let Some(reply) = call.first_success(tx).await?
            {
                return Ok(reply);
            }
            let reply = function(tx, params).await?.into_reply()?;
            if let Some(call) = &repeatable {
                call.remember(tx, &reply).await?;
            }
            Ok(reply)
        };
        self.cx.transaction(work).await
    }
}
