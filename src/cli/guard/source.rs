//! Words an error about a guard's flags for the place where they were written.

use std::collections::HashMap;
use std::fmt::Display;

use anyhow::{Error, Result, anyhow, ensure};

/// The one key of the `--config` file that isn't a flag. It names the variable with an API key.
pub const KEY_VARIABLE: &str = "upstream-key-env";

pub enum Source {
    CommandLine,
    /// A `[[guard]]` table, which starts at `line`. `lines` has each key's line, by its flag's name.
    Table {
        file: String,
        line: usize,
        lines: HashMap<String, usize>,
    },
}

impl Source {
    pub fn is_command_line(&self) -> bool {
        matches!(self, Self::CommandLine)
    }

    /// Spells a flag's name as the user would write it here.
    pub fn name(&self, flag: &str) -> String {
        if self.is_command_line() { format!("--{flag}") } else { format!("`{flag}`") }
    }

    /// Spells a flag and its value as the user would write them here.
    pub fn setting(&self, flag: &str, value: &str) -> String {
        match self {
            Self::CommandLine => format!("--{flag} {value}"),
            Self::Table { .. } => format!("{flag} = \"{value}\""),
        }
    }

    /// Names this guard in an error about another guard.
    pub fn guard(&self) -> String {
        match self {
            Self::CommandLine => "the guard".to_owned(),
            Self::Table { line, .. } => format!("the guard at line {line}"),
        }
    }

    /// Makes an error that points to the line of `flag`, or to its table if the flag isn't there.
    pub fn mistake(&self, flag: &str, message: impl Display) -> Error {
        match self {
            Self::CommandLine => anyhow!("{message}"),
            Self::Table { file, line, lines } => {
                at(file, *lines.get(flag).unwrap_or(line), message)
            }
        }
    }
}

pub fn at(file: &str, line: usize, message: impl Display) -> Error {
    anyhow!("{file}, line {line}: {message}")
}

/// Collects the values of `results`, or else joins all of their errors, one on each line, so that
/// the user can mend several mistakes at once.
pub fn all<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut mistakes) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(mistake) => mistakes.push(format!("{mistake:#}")),
        }
    }
    ensure!(mistakes.is_empty(), mistakes.join("\n"));
    Ok(values)
}
