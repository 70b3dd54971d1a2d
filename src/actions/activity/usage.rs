use crate::actions::prelude::*;
use crate::domain::budget::{Month, Unit};
use crate::domain::numbers::{Between, PageSize};
use crate::domain::paging::KeyCursor;
use crate::store::usage::{self, Report, Usage};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct GetUsage {
    /// The Genie's id.
    id: GenieId,
    /// The number of UTC days of usage statistics to report, ending today. The default is 30.
    days: Option<Between<1, 90>>,
    /// The unit whose counts to report. The default is the Genie's.
    unit: Option<Unit>,
    /// A UTC calendar month, such as 2030-01. With it, `visitors` pages through everyone who spent
    /// anything in that month. With only `limit` or `cursor`, the month is the current one.
    month: Option<Month>,
    /// The most visitors on a page, by default 100. A page that isn't the last may have fewer.
    limit: Option<PageSize>,
    /// The `nextCursor` of the previous page.
    cursor: Option<KeyCursor>,
}

pub async fn usage(cx: &Context<'_>, conn: &Conn, params: &GetUsage) -> Result<Usage> {
    let GetUsage { id: genie, days, unit, month, limit, ref cursor } = *params;
    let is_paged = month.is_some() || limit.is_some() || cursor.is_some();
    let page = is_paged.then(|| (limit.map_or(100, PageSize::get), cursor.as_ref()));
    let days = days.map_or(30, Between::get);
    usage::of(conn, cx.actor()?, Report { genie, days, unit, month, page }).await
}
