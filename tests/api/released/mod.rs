//! Tests that the current binary works on data that earlier releases wrote. The `README.md` in this
//! directory explains how that data was recorded.

mod answers;
mod contents;
mod encoding;
mod events;
mod left_running;
mod names;
mod outbox;
mod recording;
mod renewing;
mod revoking;
mod upgraded;
mod using;
mod visitors;
