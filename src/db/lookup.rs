//! Batched reads. The questions of every kind in a batch are answered by one statement, from one
//! snapshot. So a question never sees less than one that was asked before it: a profile that a
//! credential's look-up finds has its access found too.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;

use diesel::deserialize::FromSqlRow;
use diesel::query_dsl::CompatibleType;
use diesel::result::Error::DeserializationError;
use diesel::row::{Row, RowIndex};
use diesel::sql_types::{BigInt, Nullable};

use super::batch::{Batched, Batcher, answer_at, unanswered};
use super::connection::RawRow;
use super::prelude::*;
use super::{Line, Pool};
use crate::domain::error::Result;

/// A question that one `SELECT` answers for many askers.
pub trait Lookup: Sized + Send + 'static {
    /// The SQL type of `Row`.
    type Columns: CompatibleType<Self::Row, Pg>;
    type Row: FromSqlRow<<Self::Columns as CompatibleType<Self::Row, Pg>>::SqlType, Pg>;
    /// The default is the answer to a question that has no row.
    type Answer: Default + Send + 'static;

    /// Selects the position of a row's question, counting from 1, and then the row.
    fn query<'a>(questions: &'a [&'a Self]) -> Statement<'a>;

    fn add(answer: &mut Self::Answer, row: Self::Row);
}

#[derive(Clone)]
pub struct Lookups(Batcher<Asked>);

impl Lookups {
    pub fn start(db: &Pool, line: Line) -> Self {
        Self(Batcher::start(db, line, 1))
    }

    pub async fn ask<Q: Lookup>(&self, question: Q) -> Result<Q::Answer> {
        self.ask_all(vec![question]).await?.pop().ok_or_else(unanswered)
    }

    pub async fn ask_all<Q: Lookup>(&self, questions: Vec<Q>) -> Result<Vec<Q::Answer>> {
        if questions.is_empty() {
            return Ok(Vec::new());
        }
        let asked = Asked {
            kind: TypeId::of::<Q>(),
            count: questions.len(),
            questions: Box::new(questions),
            gather: gather::<Q>,
        };
        Ok(*self.0.ask(asked).await?.downcast().map_err(|_| unanswered())?)
    }
}

/// Asks one question outside any batch.
pub async fn alone<Q: Lookup>(conn: &Conn, question: &Q) -> Result<Q::Answer> {
    let (questions, mut answer) = ([question], Q::Answer::default());
    let read = |row: &RawRow| read_after::<Q>(row, 0).map(|row| Q::add(&mut answer, row));
    conn.for_each_row(Q::query(&questions), read).await?;
    Ok(answer)
}

/// One call's questions, which are of one kind.
struct Asked {
    kind: TypeId,
    count: usize,
    questions: Box<dyn Any + Send>,
    gather: for<'a> fn(&[&'a Asked]) -> Gathered<'a>,
}

/// All of a batch's questions of one kind, and the place for their answers.
type Gathered<'a> = (Box<dyn Questions + 'a>, Box<dyn Answers>);

fn gather<'a, Q: Lookup>(batch: &[&'a Asked]) -> Gathered<'a> {
    let of_kind = batch.iter().filter_map(|asked| asked.questions.downcast_ref::<Vec<Q>>());
    let questions: Vec<&Q> = of_kind.flatten().collect();
    let answers = Found::<Q>(questions.iter().map(|_| Q::Answer::default()).collect());
    (Box::new(questions), Box::new(answers))
}

impl Batched for Asked {
    type Answer = Box<dyn Any + Send>;

    async fn answer_all(conn: &Conn, batch: &[&Self]) -> Result<Vec<Self::Answer>> {
        // In a fixed order, so that the same kinds always make the same statement.
        let kinds: BTreeMap<_, _> = batch.iter().map(|asked| (asked.kind, asked.gather)).collect();
        let (mut questions, mut answers) = (Vec::new(), BTreeMap::new());
        for (index, (kind, gather)) in kinds.into_iter().enumerate() {
            let (of_kind, found) = gather(batch);
            questions.push(of_kind);
            answers.insert(kind, (format!("question_{index}"), found));
        }

        let names = answers.values().map(|(name, _)| name.as_str());
        let statement = side_by_side(questions.iter().map(|of_kind| of_kind.query()).zip(names));
        let read =
            |row: &RawRow| answers.values_mut().try_for_each(|(name, to)| to.read(row, name));
        conn.for_each_row(statement, read).await?;

        let take = |asked: &&Self| Some(answers.get_mut(&asked.kind)?.1.take(asked.count));
        batch.iter().map(take).collect::<Option<_>>().ok_or_else(unanswered)
    }
}

/// Each row has the columns of one query, the first under its name, and null in all the others.
/// `OFFSET 0` has each query planned as it would be alone.
fn side_by_side<'a, 'n>(queries: impl Iterator<Item = (Statement<'a>, &'n str)>) -> Statement<'a> {
    let mut joined = sql("SELECT * FROM");
    for (index, (query, name)) in queries.enumerate() {
        let table = format!("(SELECT * FROM ({{}}) AS found OFFSET 0) AS {name}_rows ({name})");
        let text = if index == 0 {
            format!("{{}} {table}")
        } else {
            format!("{{}} FULL JOIN {table} ON false")
        };
        joined = compose(text, [Box::new(joined), Box::new(query)]);
    }
    joined
}

trait Questions {
    fn query(&self) -> Statement<'_>;
}

impl<Q: Lookup> Questions for Vec<&Q> {
    fn query(&self) -> Statement<'_> {
        Q::query(self)
    }
}

trait Answers {
    /// Takes the row in, if it has a position under `name`.
    fn read(&mut self, row: &RawRow, name: &str) -> Result<()>;
    /// The answers to the next call's questions.
    fn take(&mut self, count: usize) -> Box<dyn Any + Send>;
}

struct Found<Q: Lookup>(Vec<Q::Answer>);

impl<Q: Lookup> Answers for Found<Q> {
    fn read(&mut self, row: &RawRow, name: &str) -> Result<()> {
        let at = row.idx(name).ok_or_else(unanswered)?;
        let position =
            FromSqlRow::<Nullable<BigInt>, Pg>::build_from_row(&row.partial_row(at..at + 1));
        if let Some(position) = position.map_err(DeserializationError)? {
            Q::add(answer_at(&mut self.0, position)?, read_after::<Q>(row, at)?);
        }
        Ok(())
    }

    fn take(&mut self, count: usize) -> Box<dyn Any + Send> {
        Box::new(self.0.drain(..count).collect::<Vec<_>>())
    }
}

fn read_after<Q: Lookup>(row: &RawRow, column: usize) -> Result<Q::Row> {
    let rest = row.partial_row(column + 1..row.field_count());
    Ok(Q::Row::build_from_row(&rest).map_err(DeserializationError)?)
}
