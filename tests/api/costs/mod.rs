//! Tests what each API action costs in database round trips and in rows read. Run with
//! `--nocapture` to have each test print all of its measurements.

mod calls;
mod counters;
mod credentials;
mod distance;
mod flights;
mod growth;
mod proxy;
mod refusals;
mod rig;
mod round_trips;
mod row_budgets;
mod rows_read;
mod seed;
mod table;
