//! Declares to Diesel the SQL functions of our migrations, and then Postgres's built-in ones.

use diesel::dsl::sql;
use diesel::expression::{SqlLiteral, ValidGrouping, is_aggregate};
use diesel::pg::Pg;
use diesel::query_builder::{AstPass, QueryFragment};
use diesel::sql_types::*;
use diesel::{AppearsOnTable, Expression, QueryResult, declare_sql_function};

#[declare_sql_function]
extern "SQL" {
    fn access_of(genie: Uuid, address: Text) -> Record<(Nullable<Text>, Nullable<Timestamptz>)>;
    fn address_of(profile: Nullable<Uuid>) -> Nullable<Text>;
    fn analyze_grown_tables() -> Bool;
    fn ends_within(expires_at: Nullable<Timestamptz>, days: Integer) -> Bool;
    fn first_of_month(day: Date) -> Date;
    fn from_now(seconds: Double) -> Timestamptz;
    fn genie_of_token(token: Nullable<Binary>) -> Nullable<Uuid>;
    fn has_access(genie: Uuid, address: Text) -> Bool;
    fn has_given_up(profile: Nullable<Uuid>, address: Text, since: Timestamptz) -> Bool;
    fn hold_visitor(
        keys: Array<Text>,
        profile: Nullable<Uuid>,
        admission: Nullable<BigInt>,
    ) -> Bool;
    fn idempotency_lock(scope: Binary) -> BigInt;
    fn holds_expired_link(kind: Text, genie: Nullable<Uuid>, address: Nullable<Text>) -> Bool;
    fn in_unit(unit: Nullable<Text>, messages: BigInt, tokens: BigInt) -> BigInt;
    fn is_blocked(genie: Nullable<Uuid>, profile: Nullable<Uuid>, address: Nullable<Text>) -> Bool;
    fn is_failing(state: Text, last_error: Nullable<Text>) -> Bool;
    fn is_past_retention(day: Date) -> Bool;
    fn is_personal(email: Nullable<Text>, user_id: Nullable<Uuid>) -> Bool;
    fn last_deleted_event(genie: Uuid) -> BigInt;
    fn last_visit(genie: Uuid, keys: Array<Nullable<Text>>) -> Nullable<Timestamptz>;
    fn last_visit_of_addressee(
        genie: Uuid,
        address: Nullable<Text>,
        profile: Nullable<Uuid>,
    ) -> Nullable<Timestamptz>;
    fn link_state(expires_at: Nullable<Timestamptz>, max_uses: Integer, use_count: Integer)
    -> Text;
    fn lock_mailboxes(addresses: Array<Text>) -> Bool;
    fn lock_mailboxes_of(profile: Uuid, own: Array<Text>) -> Bool;
    fn lock_people(profiles: Array<Uuid>, addresses: Array<Nullable<Text>>) -> Bool;
    fn lock_visitor(
        genie: Nullable<Uuid>,
        profile: Nullable<Uuid>,
        claimed: Nullable<Text>,
    ) -> Bool;
    fn mailbox_of(address: Text) -> Binary;
    fn manages(manager: Nullable<Uuid>, owner: Uuid) -> Bool;
    fn month_total(genie: Uuid, unit: Text, month: Date) -> BigInt;
    fn note_visits(genies: Array<Uuid>, keys: Array<Text>, ids: Array<Nullable<Text>>) -> Bool;
    fn guard_gap(genie: Uuid, unit: Text) -> Nullable<Text>;
    fn recorded_id(genie: Uuid, key: Text, is_owner: Bool) -> Nullable<Text>;
    fn profile_with(address: Nullable<Text>) -> Nullable<Uuid>;
    fn request_status(solution: Nullable<Text>) -> Text;
    fn require_quota(
        name: Text,
        subjects: Array<Uuid>,
        most: Integer,
        seconds: Double,
        refusal: Text,
    ) -> Bool;
    fn seconds_until(moment: Nullable<Timestamptz>) -> Double;
    fn spend_quota(
        name: Text,
        whose: Uuid,
        wanted: Integer,
        most: Integer,
        seconds: Double,
    ) -> Nullable<Double>;
    fn tally_lock(genie: Uuid) -> BigInt;
    fn unaliased(token: Binary) -> Binary;
    /// Whether `expires_at` is null, or later than this statement's start. The `OR` in this SQL
    /// function also keeps Postgres from using an index on `expires_at`, which spans all Genies.
    fn unexpired(expires_at: Nullable<Timestamptz>) -> Bool;
    fn utc_today() -> Date;
    fn visitor_keys(
        profile: Nullable<Uuid>,
        address: Nullable<Text>,
        admission: Nullable<BigInt>,
    ) -> Array<Nullable<Text>>;
    fn visitor_lock(key: Text) -> BigInt;
    fn was_left(email: Nullable<Text>, user_id: Nullable<Uuid>) -> Bool;
    fn without_personal_data(data: Jsonb) -> Jsonb;

    fn array_to_string(texts: Array<Nullable<Text>>, separator: Text) -> Text;
    fn clock_timestamp() -> Timestamptz;
    fn coalesce<T: SqlType + SingleValue>(first: T, second: T) -> T;
    fn current_setting(name: Text) -> Text;
    fn currval(sequence: Text) -> BigInt;
    #[sql_name = "date_mii"]
    fn days_before(day: Date, days: Integer) -> Date;
    fn greatest<T: SqlType + SingleValue>(first: T, second: T) -> T;
    fn hashtextextended(text: Text, seed: BigInt) -> BigInt;
    fn least<T: SqlType + SingleValue>(first: T, second: T) -> T;
    #[sql_name = "textregexeq"]
    fn matches_regex(text: Text, pattern: Text) -> Bool;
    fn nextval(sequence: Text) -> BigInt;
    fn octet_length(bytes: Nullable<Binary>) -> Nullable<Integer>;
    fn pg_advisory_xact_lock(key: BigInt) -> Bool;
    fn set_config(name: Text, value: Text, is_local: Bool) -> Text;
    fn substr(bytes: Nullable<Binary>, from: Integer, count: Integer) -> Nullable<Binary>;
    fn to_regclass(name: Text) -> Nullable<Oid>;
    fn unnest(texts: Array<Text>) -> Text;
}

/// Postgres's physical row id, which [`IsAmong`] can use in place of a primary key.
pub fn ctid() -> SqlLiteral<BigInt> {
    sql("ctid")
}

/// The SQL condition `Key = ANY (ARRAY (Q))`: the column `Key` is among the values that the query
/// `Q` selects. Unlike `IN`, it makes Postgres run `Q` first and then look each value up. A `LIMIT`
/// in `Q` can also cap the rows of a `DELETE`, which has no `LIMIT` of its own.
pub struct IsAmong<Key, Q>(pub Key, pub Q);

impl<Key: QueryFragment<Pg>, Q: QueryFragment<Pg>> QueryFragment<Pg> for IsAmong<Key, Q> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        self.0.walk_ast(out.reborrow())?;
        out.push_sql(" = ANY (ARRAY (");
        self.1.walk_ast(out.reborrow())?;
        out.push_sql("))");
        Ok(())
    }
}

impl<Key, Q> Expression for IsAmong<Key, Q> {
    type SqlType = Bool;
}

impl<Key: AppearsOnTable<Table>, Q, Table> AppearsOnTable<Table> for IsAmong<Key, Q> {}

impl<Key, Q, Grouping> ValidGrouping<Grouping> for IsAmong<Key, Q> {
    type IsAggregate = is_aggregate::Never;
}
