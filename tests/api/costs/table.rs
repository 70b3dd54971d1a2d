//! Collects measured costs beside their budgets. The whole table is printed before any cost is
//! asserted on, so that one failure doesn't hide the others.

use std::fmt::Write;

use crate::support::Reply;

/// The measured cost of an API call, or a description of how the call failed.
pub type Cost = Result<usize, String>;

pub fn cost_of(reply: &Reply, figure: usize) -> Cost {
    match reply.status {
        200 | 201 => Ok(figure),
        status => Err(format!("answered {status}, {}", reply.body["error"]["message"])),
    }
}

#[derive(Default)]
pub struct Table {
    rows: Vec<String>,
    columns: Vec<String>,
    cells: Vec<(usize, usize, String)>,
    excesses: Vec<String>,
}

impl Table {
    pub fn record(&mut self, row: &str, column: &str, cost: &Cost, budget: Option<usize>) {
        let (shown, excess) = match (cost, budget) {
            (Err(failure), _) => ("failed".to_owned(), Some(failure.clone())),
            (Ok(figure), None) => (figure.to_string(), None),
            (Ok(figure), Some(budget)) => (
                format!("{figure}/{budget}"),
                (*figure > budget).then(|| format!("{figure}, over the budget of {budget}")),
            ),
        };
        let mark = if excess.is_some() { '!' } else { ' ' };
        let (y, x) = (place(&mut self.rows, row), place(&mut self.columns, column));
        self.cells.push((y, x, format!("{shown}{mark}")));
        self.excesses.extend(excess.map(|excess| format!("{row} ({column}): {excess}")));
    }

    #[track_caller]
    pub fn judge(self, title: &str) {
        let margin = self.rows.iter().map(String::len).max().unwrap();
        let mut page = format!("{title}\n{:margin$}", "");
        self.columns.iter().for_each(|column| write!(page, "{column:>13} ").unwrap());
        for (y, row) in self.rows.iter().enumerate() {
            write!(page, "\n{row:margin$}").unwrap();
            for x in 0..self.columns.len() {
                let cell = self.cells.iter().find(|cell| (cell.0, cell.1) == (y, x));
                write!(page, "{:>14}", cell.map_or("", |cell| &cell.2)).unwrap();
            }
        }
        println!("{page}");
        assert!(self.excesses.is_empty(), "{title}\n{}", self.excesses.join("\n"));
    }
}

fn place(names: &mut Vec<String>, name: &str) -> usize {
    names.iter().position(|known| known == name).unwrap_or_else(|| {
        names.push(name.to_owned());
        names.len() - 1
    })
}
