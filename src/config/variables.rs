//! Reads settings from the environment or `.env`, and adds the variable's name to any parse error.

use std::collections::HashMap;
use std::env::{self, VarError};
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::env_file;

type Parser<T> = fn(&str) -> Result<T>;

pub struct Variables {
    file: HashMap<String, String>,
}

impl Variables {
    pub fn load() -> Result<Self> {
        let file = env_file::read(Path::new(".env")).context("cannot read .env")?;
        Ok(Self { file })
    }

    pub fn optional<T>(&self, name: &str, parse: Parser<T>) -> Result<Option<T>> {
        self.text(name)?.map(|text| check(name, &text, parse)).transpose()
    }

    pub fn or<T>(&self, name: &str, default: &str, parse: Parser<T>) -> Result<T> {
        check(name, self.text(name)?.as_deref().unwrap_or(default), parse)
    }

    /// Parses an environment variable as a list whose items are separated by commas or spaces.
    pub fn list<T>(&self, name: &str, parse: Parser<T>) -> Result<Vec<T>> {
        let text = self.text(name)?.unwrap_or_default();
        let items = text.split([',', ' ']).filter(|item| !item.is_empty());
        items.map(|item| check(name, item, parse)).collect()
    }

    /// Returns a variable's trimmed value, or `None` if it is empty. The environment overrides
    /// `.env` even when empty, so that `NAME= genie-access` unsets a value from the file.
    fn text(&self, name: &str) -> Result<Option<String>> {
        let text = match env::var(name) {
            Ok(text) => text,
            Err(VarError::NotPresent) => self.file.get(name).cloned().unwrap_or_default(),
            Err(VarError::NotUnicode(_)) => bail!("{name} is invalid: it must be UTF-8 text"),
        };
        Ok(Some(text.trim().to_owned()).filter(|text| !text.is_empty()))
    }
}

fn check<T>(name: &str, text: &str, parse: Parser<T>) -> Result<T> {
    parse(text).with_context(|| format!("{name} is invalid"))
}
