//! Translates allowances, spending and usage between the model's types and the API, and moves the
//! service's date.

use super::*;

/// What `usage` reports for one Genie, unit and month.
pub struct Usage {
    pub month_spent: u64,
    /// The amounts of the latest 30 days, whichever month was asked for.
    pub by_day: BTreeMap<Date, u64>,
    /// The month's amounts by visitor id, without the visitors who spent nothing.
    pub by_visitor: BTreeMap<String, u64>,
}

impl Driver<'_> {
    pub fn today(&self) -> Date {
        self.today
    }

    /// Makes `day` the service's date. A hold expires by the real clock, so the holds from before
    /// yesterday are made to have expired.
    pub(super) fn move_to(&mut self, day: Date) {
        self.today = day;
        self.app.db.sql(&format!(
            "CREATE OR REPLACE FUNCTION utc_today() RETURNS date
                 LANGUAGE sql STABLE AS $$SELECT date '{day}'$$;
             UPDATE holds SET expires_at = now() - interval '1 second' WHERE day < date '{day}' - 1"
        ));
    }

    pub(super) fn read_spending(&mut self, step: &Step, genie: GenieId, body: &Value) -> Answer {
        assert_eq!(body["allowed"], body["reason"].is_null(), "{body}");
        assert_eq!(body["allowed"], !body["via"].is_null(), "{body}");
        assert_eq!(body.get("hold_id").is_some(), matches!(step, Step::Hold { .. }), "{body}");
        let verdict = match body["reason"].as_str() {
            Some(reason) => Err(reason.to_owned()),
            None => Ok((view::via(body).unwrap(), expiry(body))),
        };
        let resets_on = given(&body["resets_at"]).map(|time| {
            assert!(text(&time).ends_with("T00:00:00Z"), "{body}");
            time_of(&time).date()
        });
        let visitor = given(&body["visitor"]).map(|id| number(&mut self.visitors, (genie, id)));
        Answer::Spent(Spending {
            verdict,
            remaining: body["remaining"].as_u64(),
            resets_on,
            visitor: visitor.map(VisitorId),
            hold: given(&body["hold_id"]).map(|id| HoldId(number(&mut self.holds, id))),
            unit: UNITS.into_iter().find(|&unit| body["unit"] == name_of_unit(unit)),
        })
    }

    pub fn real_id(&self, visitor: VisitorId) -> String {
        text(&self.visitors[visitor.0].1)
    }

    pub fn visitor_id_of_owner(&self, genie: GenieId) -> String {
        let params = self.about(genie, Subject::Profile(self.owners[&genie]));
        text(&self.service.call("balance", params).ok()["visitor"])
    }

    /// Reads `usage` for the month that has the day `month`, following every page of visitors.
    pub fn usage(&self, genie: GenieId, unit: Unit, month: Date) -> Usage {
        let (id, unit, month) = (&self.genies[genie.0], name_of_unit(unit), month.to_string());
        let mut params = json!({"id": id, "unit": unit, "month": month[..7], "limit": 3});
        let read = |params: &Value| self.owner_of(genie).call("usage", params.clone()).ok();
        let spent = |row: &Value| row["spent"].as_u64().unwrap();
        let day = |row: &Value| time_of(&json!(format!("{}T00:00:00Z", text(&row["day"])))).date();

        let mut page = read(&params);
        let mut usage = Usage {
            month_spent: page["month_spent"].as_u64().unwrap(),
            by_day: rows(&page["days"]).iter().map(|row| (day(row), spent(row))).collect(),
            by_visitor: BTreeMap::new(),
        };
        assert_eq!(usage.by_day.len(), 30, "{page}");
        loop {
            for row in rows(&page["visitors"]).iter().filter(|row| spent(row) > 0) {
                *usage.by_visitor.entry(text(&row["visitor"])).or_default() += spent(row);
            }
            let Some(cursor) = given(&page["nextCursor"]) else { return usage };
            params["cursor"] = cursor;
            page = read(&params);
        }
    }
}

/// Adds `allowance` and `allowance_period` to `params`, as far as they are given.
pub fn allowing(given: Given, mut params: Value) -> Value {
    let (amount, period) = match given {
        Given::Neither => (None, None),
        Given::Null(period) => (Some(Value::Null), period),
        Given::Amount(amount, period) => (Some(json!(amount)), period),
        Given::OnlyPeriod(period) => (None, Some(period)),
    };
    if let Some(amount) = amount {
        params["allowance"] = amount;
    }
    if let Some(period) = period {
        params["allowance_period"] = json!(name_of_period(period));
    }
    params
}

/// Reads the allowance of a listed grant or agent user. Without one, both fields must be absent.
pub fn allowance(row: &Value) -> Option<Allowance> {
    if row.get("allowance").is_none() && row.get("allowance_period").is_none() {
        return None;
    }
    let period = PERIODS.into_iter().find(|&it| row["allowance_period"] == name_of_period(it));
    let both = row["allowance"].as_u64().zip(period);
    let (amount, period) = both.unwrap_or_else(|| panic!("a strange allowance in {row}"));
    Some(Allowance { amount, period })
}

pub fn name_of_unit(unit: Unit) -> &'static str {
    match unit {
        Unit::Messages => "messages",
        Unit::Tokens => "tokens",
    }
}

fn name_of_period(period: Period) -> &'static str {
    match period {
        Period::Day => "day",
        Period::Month => "month",
        Period::Total => "total",
    }
}
