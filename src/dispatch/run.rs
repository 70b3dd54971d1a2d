//! The ways to run an action.

use super::reply::{Answer, Reply};
use crate::access::{Context, Tx};
use crate::domain::error::Result;

pub async fn read<P, A: Answer>(
    cx: &Context<'_>,
    params: &P,
    action: impl AsyncFn(&Context<'_>, &P) -> Result<A>,
) -> Result<Reply> {
    action(cx, params).await?.into_reply()
}

pub async fn write<P, A: Answer>(
    cx: &Context<'_>,
    params: &P,
    action: impl AsyncFn(&mut Tx<'_>, &P) -> Result<A>,
) -> Result<Reply> {
    cx.transaction(async |tx| action(tx, params).await?.into_reply()).await
}
