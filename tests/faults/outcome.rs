//! Reads what the database, the mail folder and the model hold once the faults are over.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::calendar::{Day, day_of};
use crate::history::{BULK, Call, METERED, Pass};
use crate::model::{Arrival, Model};
use crate::support::{App, eventually, json, mail_in, rows};

/// The counts of what is stored about one subject, such as a link or a person.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Traces {
    pub grants: usize,
    pub use_count: usize,
    pub admissions: usize,
    pub agent_users: usize,
    pub requests: usize,
    pub approved_requests: usize,
    pub mails: usize,
    pub spent: BTreeMap<Day, i64>,
    pub holds: Vec<StoredHold>,
    pub events: HashMap<String, usize>,
}

impl Traces {
    pub fn events(&self, kind: &str) -> usize {
        self.events.get(kind).copied().unwrap_or(0)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct StoredHold {
    pub id: String,
    pub day: Day,
    pub amount: i64,
    pub settled: Option<i64>,
}

impl StoredHold {
    /// Returns the amount that the hold adds to its day's count.
    pub fn kept(&self) -> i64 {
        self.settled.unwrap_or(self.amount)
    }
}

#[derive(Default)]
pub struct Outcome {
    pub subjects: HashMap<String, Traces>,
    pub working_passes: HashSet<Pass>,
    /// The requests that reached the model, by the `start` of their call.
    pub arrivals: HashMap<u64, Vec<Arrival>>,
}

/// This query counts what is stored about each link or person, as rows of subject, kind and amount.
/// It ignores rows that only await background deletion: a deleted Genie's events, and the
/// admissions that a renewal revoked.
const TRACES: &str = "
    SELECT concat_ws(' ', subject, thing, sum(amount)) FROM (
        SELECT coalesce(email, label), 'grants', 1 FROM agent_access_grants
        UNION ALL SELECT coalesce(email, label), 'use_count', use_count FROM agent_access_grants
        UNION ALL SELECT label, 'admissions', 1
            FROM admissions JOIN agent_access_grants AS link ON link.id = grant_id
            WHERE admissions.id > admissions_after
        UNION ALL SELECT email, 'agent_users', 1 FROM agent_users JOIN profiles ON id = user_id
        UNION ALL SELECT email, 'requests', 1 FROM agent_access_requests
        UNION ALL SELECT email, 'approved_requests', 1
            FROM agent_access_requests WHERE solution = 'approved'
        UNION ALL SELECT coalesce(email, data #>> '{after,label}', data #>> '{before,label}'), type, 1
            FROM events WHERE agent_id IN (SELECT id FROM agents)
    ) AS trace (subject, thing, amount)
    WHERE subject NOT LIKE '{BULK}%' AND subject NOT LIKE '{METERED}%' GROUP BY subject, thing";

/// This query counts the uses and admissions of the Genies with limits.
const METERED_TRACES: &str = "
    SELECT concat_ws(' ', concat_ws('/', name, visitor), thing, sum(amount)) FROM (
        SELECT agent_id, NULL, 'use_count', use_count FROM agent_access_grants
        UNION ALL SELECT agent_id, email, 'admissions', 1 FROM admissions
    ) AS trace (genie, visitor, thing, amount) JOIN agents ON id = genie
    WHERE name LIKE '{METERED}%' GROUP BY name, visitor, thing";

/// This query lists each day's count of each Genie and visitor, in the Genie's unit. Spending that
/// is stored under anything but a profile's id shows up as an extra visitor.
const COUNTS: &str = "
    SELECT concat_ws(' ', concat_ws('/', name, coalesce(email, visitor_key)), day,
                     CASE unit WHEN 'tokens' THEN tokens ELSE spent END)
    FROM (SELECT agent_id, NULL AS visitor_key, day, spent, tokens FROM daily_totals
          UNION ALL SELECT agent_id, visitor_key, day, spent, tokens FROM daily_visitors) AS counts
    JOIN agents ON agents.id = agent_id LEFT JOIN profiles ON profiles.id::text = visitor_key
    WHERE name LIKE '{METERED}%'";

const HOLDS: &str = "
    SELECT concat_ws(' ', name || '/' || coalesce(email, visitor_key, 'nobody'), holds.id, day,
                     amount, coalesce(settled::text, 'open'))
    FROM holds JOIN agents ON agents.id = agent_id
    LEFT JOIN profiles ON profiles.id::text = visitor_key";

impl Outcome {
    pub fn read(app: &App, model: &Model, history: &[Call]) -> Self {
        let mut outcome = Self { arrivals: model.arrivals(), ..Self::default() };
        // The large owner's deliveries aren't awaited, because its webhook receivers never respond,
        // and its deleted Genies' mail stays pending until a background job deletes it.
        let awaited = format!("state = 'pending' AND recipient NOT LIKE '{BULK}%'");
        eventually("the mail queue to empty", || {
            // Leases that killed or disconnected workers hold on deliveries are released, to avoid
            // waiting for them to expire. A lease lasts 30 seconds, and a lease that was taken in
            // the last 2 seconds is left alone, because its worker is probably still sending.
            app.db.sql(&format!(
                "UPDATE deliveries SET leased_until = DEFAULT
                 WHERE {awaited} AND leased_until BETWEEN now() AND now() + '28 s'"
            ));
            (app.db.count(&format!("deliveries WHERE {awaited}")) == 0).then_some(())
        });
        for address in mailed_links(app).filter(|address| !address.starts_with(BULK)) {
            outcome.subjects.entry(address).or_default().mails += 1;
        }
        let select =
            |query: &str| app.db.sql(&query.replace("{BULK}", BULK).replace("{METERED}", METERED));
        for row in [TRACES, METERED_TRACES].into_iter().flat_map(select) {
            outcome.add(&row);
        }
        for row in select(COUNTS) {
            let [subject, date, amount] = words(&row);
            outcome.traces(subject).spent.insert(day_of(date), amount.parse().unwrap());
        }
        for row in select(HOLDS) {
            let [subject, id, date, amount, settled] = words(&row);
            let (id, day, amount) = (id.to_owned(), day_of(date), amount.parse().unwrap());
            let hold = StoredHold { id, day, amount, settled: settled.parse().ok() };
            outcome.traces(subject).holds.push(hold);
        }

        let passes: HashSet<_> = history.iter().filter_map(|call| call.pass.as_ref()).collect();
        let passes = Vec::from_iter(passes);
        let service = app.service();
        for passes in passes.chunks(100) {
            let checks: Vec<_> =
                passes.iter().map(|pass| json!({"id": pass.genie, "pass": pass.secret})).collect();
            let answer = service.call("check-many", json!({"checks": checks})).ok();
            for (&pass, verdict) in passes.iter().zip(rows(&answer["results"])) {
                if verdict["allowed"] == true {
                    outcome.working_passes.insert(pass.clone());
                }
            }
        }
        outcome
    }

    fn traces(&mut self, subject: &str) -> &mut Traces {
        self.subjects.entry(subject.to_owned()).or_default()
    }

    fn add(&mut self, row: &str) {
        let [subject, thing, amount] = words(row);
        let traces = self.traces(subject);
        *match thing {
            "grants" => &mut traces.grants,
            "use_count" => &mut traces.use_count,
            "admissions" => &mut traces.admissions,
            "agent_users" => &mut traces.agent_users,
            "requests" => &mut traces.requests,
            "approved_requests" => &mut traces.approved_requests,
            event => traces.events.entry(event.to_owned()).or_default(),
        } = amount.parse().unwrap();
    }
}

fn words<const N: usize>(row: &str) -> [&str; N] {
    Vec::from_iter(row.split(' ')).try_into().unwrap()
}

/// Lists the recipient of each mail that holds a link. `App::mail` isn't used, because it would
/// also wait for the webhooks that never answer.
fn mailed_links(app: &App) -> impl Iterator<Item = String> {
    let mail = mail_in(&app.mail_folder()).into_iter();
    mail.filter(|mail| mail.text.contains("#token=")).map(|mail| mail.to)
}
