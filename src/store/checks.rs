//! Looks up who is making an API call, and whether a visitor may use a Genie. Neither is cached.
//! Concurrent lookups are batched into the statements `callers_and_*.sql` and `check_*.sql`.

use super::prelude::*;
use crate::db::batch::{Batched, Batcher, answer_at, unanswered};
use crate::domain::ids::VisitorId;
use crate::rules::verdict::{Access, Via, Way};
use crate::rules::visitors::Person;

/// One API call's part of a batched query: a user profile to find, and access checks to make.
pub struct Lookup {
    name: Option<ProfileName>,
    questions: Vec<Question>,
}

/// The parts of an API caller's credential by which their user profile can be found.
#[derive(Default)]
pub struct ProfileName {
    /// The hash of the API key or session token that an API caller presented.
    pub secret: Option<Digest>,
    pub id: Option<Uuid>,
    /// The email address in the claims of the JWT that an API caller presented.
    pub claimed: Option<Email>,
}

#[macro_rules_derive(SqlRow!)]
#[derive(Queryable)]
pub struct FoundProfile {
    /// The permission scope of the API key that the caller authenticated with, if they used one.
    pub key_scope: Option<String>,
    /// Whether the email address that the caller's JWT claims belongs to no profile.
    pub is_address_free: Option<bool>,
    /// The API caller's user profile, which is returned even if its personal data has been erased.
    pub profile: Option<Profile>,
}

impl FoundProfile {
    pub fn present(self) -> Option<Profile> {
        self.profile.filter(|profile| profile.erased_at.is_none())
    }
}

/// A check of whether a visitor may use a Genie. The visitor is identified by `pass` (their access
/// token's hash), or else by `visitor`, or else by `user_id`. With none, they are anonymous.
#[derive(Clone, Default)]
pub struct Question {
    pub genie: Option<GenieId>,
    pub user_id: Option<Uuid>,
    pub pass: Option<Digest>,
    pub visitor: Option<VisitorId>,
    /// Whether to also look up the account email of the visitor who holds the access token `pass`.
    pub wants_person: bool,
    /// Whether to also look up the visitor id that the Genie's app was last given for the visitor.
    pub wants_recorded_id: bool,
}

/// The result of each access check, in the order asked. It is `None` if there is no such Genie.
type Accesses = Vec<Option<Access>>;

impl Batcher<Lookup> {
    pub async fn profile(&self, name: ProfileName) -> Result<FoundProfile> {
        self.ask(Lookup { name: Some(name), questions: Vec::new() }).await?.0.ok_or_else(unanswered)
    }

    pub async fn verdicts(&self, questions: Vec<Question>) -> Result<Accesses> {
        Ok(self.ask(Lookup { name: None, questions }).await?.1)
    }

    pub async fn verdict(&self, question: Question) -> Result<Option<Access>> {
        Ok(self.verdicts(vec![question]).await?.pop().flatten())
    }
}

impl Batched for Lookup {
    type Answer = (Option<FoundProfile>, Accesses);

    async fn answer_all(conn: &Conn, lookups: &[&Self]) -> Result<Vec<Self::Answer>> {
        let names: Vec<_> = lookups.iter().filter_map(|lookup| lookup.name.as_ref()).collect();
        let questions = lookups.iter().flat_map(|lookup| &lookup.questions);
        let about_passes = questions.clone().all(|it| it.pass.is_some() && !it.wants_person);
        // To save a query, some access checks run in the one that finds the API callers: all checks
        // if `about_passes` is true, or else those with no access token and no visitor id.
        let goes_with_callers = |it: &Question| {
            !names.is_empty() && (about_passes || (it.pass.is_none() && it.visitor.is_none()))
        };
        let (with_callers, rest): (Vec<_>, Vec<_>) =
            questions.partition(|it| goes_with_callers(it));
        let (of_passes, rest): (Vec<_>, Vec<_>) =
            rest.into_iter().partition(|it| it.pass.is_some());
        let (of_visitors, of_profiles): (Vec<_>, Vec<_>) =
            rest.into_iter().partition(|it| it.visitor.is_some());
        // The API callers' profiles are read first. If a profile was created just now and is found,
        // the access checks that follow then also see the access that was stored with it.
        let ((profiles, with_callers), by_profile, by_pass, by_visitor) = try_join!(
            callers(conn, &names, &with_callers),
            check_profiles(conn, &of_profiles, None),
            check_passes(conn, &of_passes, None),
            check_visitors(conn, &of_visitors),
        )?;

        let mut profiles = profiles.into_iter();
        let [mut with_callers, mut by_profile, mut by_pass, mut by_visitor] =
            [with_callers, by_profile, by_pass, by_visitor].map(Vec::into_iter);
        let mut verdict = |question: &Question| match question {
            _ if goes_with_callers(question) => with_callers.next()?,
            Question { pass: Some(_), .. } => by_pass.next()?,
            Question { visitor: Some(_), .. } => by_visitor.next()?,
            _ => by_profile.next()?,
        };
        let answer = |lookup: &&Self| {
            let profile = lookup.name.as_ref().and_then(|_| profiles.next()?);
            (profile, lookup.questions.iter().map(&mut verdict).collect())
        };
        Ok(lookups.iter().map(answer).collect())
    }
}

/// Checks one visitor's access to a Genie on `conn`, unbatched. If `token` is a share link's, that
/// link's Genie is checked. For an anonymous visitor it returns `None` without a query.
pub async fn ask_alone(
    conn: &Conn,
    question: Question,
    token: Option<&Digest>,
) -> Result<Option<Access>> {
    let mut verdicts = match question {
        Question { pass: Some(_), .. } => check_passes(conn, &[&question], token).await?,
        Question { user_id: Some(_), .. } => check_profiles(conn, &[&question], token).await?,
        _ => Vec::new(),
    };
    Ok(verdicts.pop().flatten())
}

/// A result row of an access check: a Genie, and one of a visitor's unexpired means of access to it
/// (owning it, being added as a user, or having redeemed a share link), if they have any.
#[macro_rules_derive(SqlRow!)]
#[derive(Queryable)]
pub(super) struct WayRow {
    position: i32,
    owner_id: Option<Uuid>,
    is_public: Option<bool>,
    kind: Option<String>,
    way_id: Option<i64>,
    grant_id: Option<i64>,
    expires_at: Option<Timestamp>,
}

/// The columns of `check_passes.sql` that say who holds a pass (a visitor's access token).
#[macro_rules_derive(SqlRow!)]
#[derive(Default, Queryable)]
struct PassRow {
    is_known: bool,
    profile: Option<Uuid>,
    profile_address: Option<Email>,
    address: Option<Email>,
    counts_for_address: Option<bool>,
    admitted_at: Option<Timestamp>,
    handovers: Option<i32>,
    recorded_id: Option<String>,
}

/// Finds API callers' profiles and runs the access checks `questions` in the same statement. Either
/// all of `questions` must identify their visitor by an access token, or none of them may.
async fn callers(
    conn: &Conn,
    names: &[&ProfileName],
    questions: &[&Question],
) -> Result<(Vec<Option<FoundProfile>>, Accesses)> {
    let mut rows: Vec<(FoundProfile, WayRow)> = match (names, questions) {
        ([name], [question]) if question.pass.is_none() => conn.rows(one(name, question)).await?,
        _ => Vec::new(),
    };
    // The faster statement for a single check returns no row if the Genie doesn't exist. The API
    // caller must still be found then, so the general statement runs in that case too.
    if rows.is_empty() && !names.is_empty() {
        rows = conn.rows(many(names, questions)).await?;
    }
    let mut profiles = column(names, |_| None);
    let ways = rows.into_iter().map(|(caller, way)| {
        if let Some(profile) = answer_at(&mut profiles, way.position.into()) {
            *profile = Some(caller);
        }
        (way, PassRow::default())
    });
    let verdicts = verdicts(questions.len(), ways);
    Ok((profiles, verdicts))
}

fn one<'a>(name: &'a ProfileName, question: &Question) -> Sql<'a> {
    let query = match &name.secret {
        Some(secret) => Sql::new(include_str!("sql/check_one_by_secret.sql")).bind(secret),
        None => Sql::new(include_str!("sql/check_one_by_id.sql")).bind(name.id).bind(&name.claimed),
    };
    query.bind(question.genie).bind(question.user_id)
}

fn many<'a>(names: &'a [&ProfileName], questions: &'a [&Question]) -> Sql<'a> {
    let statement = |text| {
        Sql::new(text)
            .bind(column(names, |name| name.secret.as_ref()))
            .bind(column(names, |name| name.id))
            .bind(column(names, |name| name.claimed.as_ref()))
            .bind(i32::try_from(names.len().max(questions.len())).unwrap_or(i32::MAX))
            .bind(column(questions, |question| question.genie))
    };
    match questions.first() {
        Some(Question { pass: Some(_), .. }) => {
            statement(include_str!("sql/callers_and_passes.sql"))
                .bind(column(questions, |question| question.pass.as_ref()))
        }
        _ => statement(include_str!("sql/callers_and_profiles.sql"))
            .bind(column(questions, |question| question.user_id)),
    }
}

async fn check_profiles(
    conn: &Conn,
    questions: &[&Question],
    token: Option<&Digest>,
) -> Result<Accesses> {
    if questions.is_empty() {
        return Ok(Vec::new());
    }
    let query = Sql::new(include_str!("sql/check_profiles.sql"))
        .bind(column(questions, |question| question.genie))
        .bind(column(questions, |question| question.user_id))
        .bind(token);
    let ways = conn.rows(query).await?;
    Ok(verdicts(questions.len(), ways.into_iter().map(|way| (way, PassRow::default()))))
}

async fn check_passes(
    conn: &Conn,
    questions: &[&Question],
    token: Option<&Digest>,
) -> Result<Accesses> {
    if questions.is_empty() {
        return Ok(Vec::new());
    }
    if let ([Question { genie, pass, wants_person: false, .. }], None) = (questions, token) {
        let query = Sql::new(include_str!("sql/check_one_pass.sql")).bind(genie).bind(pass);
        return Ok(verdicts(1, conn.optional(query).await?.map(|way| (way, PassRow::default()))));
    }
    let query = Sql::new(include_str!("sql/check_passes.sql"))
        .bind(column(questions, |question| question.genie))
        .bind(column(questions, |question| question.pass.as_ref()))
        .bind(token)
        .bind(questions.iter().any(|question| question.wants_person))
        .bind(questions.iter().any(|question| question.wants_recorded_id));
    Ok(verdicts(questions.len(), conn.rows(query).await?))
}

async fn check_visitors(conn: &Conn, questions: &[&Question]) -> Result<Accesses> {
    if questions.is_empty() {
        return Ok(Vec::new());
    }
    let query = Sql::new(include_str!("sql/check_visitors.sql"))
        .bind(column(questions, |question| question.genie))
        .bind(column(questions, |question| question.visitor.as_ref().map(|id| &id.0)));
    Ok(verdicts(questions.len(), conn.rows(query).await?))
}

/// Combines the rows that describe one user's means of access to one Genie.
pub(super) fn access_by(ways: impl Iterator<Item = WayRow>) -> Option<Access> {
    let mut access = None;
    ways.for_each(|way| way.add_to(&mut access, PassRow::default()));
    access
}

fn verdicts(questions: usize, rows: impl IntoIterator<Item = (WayRow, PassRow)>) -> Accesses {
    let mut verdicts: Accesses = (0..questions).map(|_| None).collect();
    for (way, pass) in rows {
        if let Some(verdict) = answer_at(&mut verdicts, way.position.into()) {
            way.add_to(verdict, pass);
        }
    }
    verdicts
}

impl WayRow {
    fn add_to(&self, verdict: &mut Option<Access>, pass: PassRow) {
        let Some((owner_id, is_public)) = self.owner_id.zip(self.is_public) else { return };
        let (ways, is_known_pass, recorded_id) = (Vec::new(), pass.is_known, pass.recorded_id);
        let without_ways =
            Access { owner_id, is_public, ways, person: None, is_known_pass, recorded_id };
        let access = verdict.get_or_insert(without_ways);
        let (via, admission_id) = match self.kind.as_deref() {
            Some("owner") => (Via::Owner, None),
            Some("user") => (Via::User, None),
            Some("link") => (Via::Grant, self.way_id),
            Some("public") => (Via::Public, None),
            // A null `kind` means no access, and so does a value added by a later release.
            _ => return,
        };
        let Self { expires_at, grant_id, .. } = *self;
        // A `public` row only identifies a user of a public Genie. It isn't added to `ways`, which
        // lists only the access that the visitor would also have if the Genie were private.
        if via != Via::Public {
            access.ways.push(Way { via, expires_at, grant_id, admission_id });
        }
        let proved = pass.address.clone().filter(|_| pass.counts_for_address == Some(true));
        // A user who redeemed someone else's invite link isn't given the invitee's email address.
        let email = pass.profile.map_or(pass.address, |_| pass.profile_address.or(proved.clone()));
        access.person = pass.is_known.then_some(Person {
            profile: pass.profile,
            email,
            proved,
            handovers: pass.handovers,
            admission_id,
            admitted_at: pass.admitted_at,
        });
    }
}
