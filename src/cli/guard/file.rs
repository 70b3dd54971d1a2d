//! Reads the `--config` file. Each `[[guard]]` table is turned into command-line arguments, which
//! the flags' own parser then reads. No error quotes a value, because it may be a misplaced key.

use std::collections::HashMap;
use std::error::Error as _;
use std::fmt::Display;
use std::fs;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use clap::{Arg, ArgAction, Args, Command, FromArgMatches};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::flags::{Entry, Flags};
use super::source::{self, KEY_VARIABLE, Source, all};
use crate::config::{UPSTREAM_KEY, Variables, parse};
use crate::domain::text;
use crate::guard::proxy::NamedKey;
use crate::http::request::typo_hint;

const TABLE: &str = "guard";
const REQUIRED: [(&str, &str); 2] =
    [("upstream", "http://127.0.0.1:7860"), ("listen", "127.0.0.1:8081")];
const FORM: &str = "each app needs a line [[guard]], with its `upstream` and `listen` below it";

type Value<'a> = Spanned<DeValue<'a>>;
/// A function that returns the API key in the named variable, or `None` if the variable is unset.
type FindKey<'a> = &'a dyn Fn(&str) -> Result<Option<String>>;

pub fn read(path: &Path) -> Result<Vec<Entry>> {
    let name = path.display().to_string();
    let bytes = fs::read(path).with_context(|| format!("cannot read {name}"))?;
    let text = text::decode(&bytes).filter(|text| !text.contains('\0'));
    let text = text.with_context(|| format!("{name} has an unknown encoding; save it as UTF-8"))?;
    let variables = Variables::load()?;
    let find_key = |variable: &str| variables.optional(variable, parse::upstream_key);
    File { name: &name, text: &text, find_key: &find_key }.entries()
}

struct File<'a> {
    name: &'a str,
    text: &'a str,
    find_key: FindKey<'a>,
}

impl File<'_> {
    fn entries(&self) -> Result<Vec<Entry>> {
        let document = DeTable::parse(self.text).map_err(|error| self.syntax_mistake(&error))?;
        let entries = all(in_order(document.get_ref()).map(|(key, value)| {
            match (key.get_ref().as_ref(), value.get_ref().as_array()) {
                (TABLE, Some(tables)) => all(tables.iter().map(|table| self.entry(table))),
                (TABLE, None) => {
                    Err(self.mistake(key.span(), format!("{FORM}; note the two brackets")))
                }
                (other, _) => {
                    let message = format!("`{other}` is outside any guard; {FORM}");
                    Err(self.mistake(key.span(), message))
                }
            }
        }))?;
        let entries: Vec<Entry> = entries.into_iter().flatten().collect();
        ensure!(!entries.is_empty(), self.mistake(0..0, format!("there is no guard; {FORM}")));
        Ok(entries)
    }

    fn entry(&self, table: &Value) -> Result<Entry> {
        let keys = table.get_ref().as_table().ok_or_else(|| self.mistake(table.span(), FORM))?;
        let (mut lines, mut upstream_key) = (HashMap::new(), None);
        let arguments = all(in_order(keys).map(|(key, value)| {
            let (written, flag) = (key.get_ref(), key.get_ref().replace('_', "-"));
            if let Some(earlier) = lines.insert(flag.clone(), self.line(key.span())) {
                bail!(self.mistake(key.span(), format!("`{written}` is also at line {earlier}")));
            }
            if flag == KEY_VARIABLE {
                let found = self.upstream_key(value.get_ref());
                let mistake = |cause| self.mistake(key.span(), format!("`{written}` {cause:#}"));
                upstream_key = Some(found.map_err(mistake)?);
                return Ok(Vec::new());
            }
            let command = command();
            let arg = command.get_arguments().find(|arg| key_of(arg) == flag);
            self.arguments(arg.ok_or_else(|| self.unknown_key(key))?, written, value)
        }))?;
        all(REQUIRED.map(|(key, example)| {
            let message = format!("this guard needs a line such as {key} = \"{example}\"");
            lines.get(key).ok_or_else(|| self.mistake(table.span(), message))
        }))?;

        let flags = parse_flags(arguments.into_iter().flatten().collect());
        let flags = flags.map_err(|error| self.mistake(table.span(), error.kind()))?;
        let (file, line) = (self.name.to_owned(), self.line(table.span()));
        Ok(Entry { flags, key: upstream_key, source: Source::Table { file, line, lines } })
    }

    /// Converts one key's value into arguments for its flag `arg`, and checks each of them.
    fn arguments(&self, arg: &Arg, written: &str, value: &Value) -> Result<Vec<Argument>> {
        let is_repeatable = matches!(arg.get_action(), ArgAction::Append);
        let items = match value.get_ref().as_array().filter(|_| is_repeatable) {
            // An empty `allow` or `model` looks as if it permits nothing, but would permit everything.
            Some(items) if items.is_empty() => {
                let message =
                    format!("`{written}` is an empty list; fill it, or leave the line out");
                bail!(self.mistake(value.span(), message))
            }
            Some(items) => items.iter().collect(),
            None => vec![value],
        };
        let arguments = all(items.into_iter().map(|item| {
            let converted = Argument::of(arg, item.get_ref());
            converted.map_err(|cause| self.mistake(item.span(), format!("`{written}` {cause}")))
        }))?;
        Ok(arguments.into_iter().flatten().collect())
    }

    fn upstream_key(&self, value: &DeValue) -> Result<NamedKey> {
        const RULE: &str =
            "the name of a variable, such as \"OPENAI_API_KEY\", never the key itself";
        let is_name = |name: &&str| {
            name.starts_with(|c: char| !c.is_ascii_digit())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        let variable = value.as_str().filter(is_name).with_context(|| format!("must be {RULE}"))?;
        let found = (self.find_key)(variable).context("names a variable that can't be used")?;
        // Some providers' keys would be valid names, so only a name that can't be a key is quoted.
        let is_words =
            variable.contains('_') && variable.chars().all(|c| c.is_ascii_uppercase() || c == '_');
        let secret = found.with_context(|| match is_words {
            true => format!("names {variable}, which isn't set in the environment or in .env"),
            false => {
                format!("names nothing that is set in the environment or in .env. Give {RULE}")
            }
        })?;
        Ok(NamedKey { variable: variable.to_owned(), secret: secret.into() })
    }

    fn unknown_key(&self, key: &Spanned<DeString>) -> Error {
        let known: Vec<String> = command().get_arguments().map(key_of).collect();
        let known: Vec<&str> = known.iter().map(String::as_str).chain([KEY_VARIABLE]).collect();
        let written = key.get_ref();
        let advice = match typo_hint(written, &known) {
            hint if !hint.is_empty() => hint.trim_end().to_owned(),
            _ if written.to_lowercase().contains("key") => {
                format!("An API key goes in a variable, whose name goes in `{KEY_VARIABLE}`")
            }
            _ => format!("It takes: {}", known.join(", ")),
        };
        self.mistake(key.span(), format!("a guard has no `{written}`. {advice}"))
    }

    fn syntax_mistake(&self, error: &toml::de::Error) -> Error {
        let span = error.span().unwrap_or_default();
        let line = self.text.lines().nth(self.line(span.clone()) - 1).unwrap_or_default();
        if line.trim_start().starts_with("[guard]") {
            return self.mistake(span, format!("{FORM}; note the two brackets"));
        }
        let advice = match error.message() {
            _ if line.contains(['“', '”', '‘', '’', '„']) => {
                "; use straight quotes, not curly ones"
            }
            _ if line.contains(|c: char| !c.is_ascii() && text::is_invisible(c)) => {
                "; the line has a no-break space or an invisible character, so type it again"
            }
            "duplicate key" => {
                "; give a key once in each [[guard]], with a list for several values"
            }
            _ if line.split_once('=').is_some_and(|(_, value)| !value.contains(['"', '\''])) => {
                "; text needs quotes, as in listen = \"127.0.0.1:8081\""
            }
            _ => "",
        };
        self.mistake(span, format!("this isn't valid TOML: {}{advice}", error.message()))
    }

    fn mistake(&self, span: Range<usize>, message: impl Display) -> Error {
        source::at(self.name, self.line(span), message)
    }

    fn line(&self, span: Range<usize>) -> usize {
        self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1
    }
}

fn in_order<'t, 'i>(
    table: &'t DeTable<'i>,
) -> impl Iterator<Item = (&'t Spanned<DeString<'i>>, &'t Value<'i>)> {
    let mut pairs: Vec<_> = table.iter().collect();
    pairs.sort_by_key(|(key, _)| key.span().start);
    pairs.into_iter()
}

fn command() -> Command {
    Flags::augment_args(Command::new(TABLE).no_binary_name(true))
}

fn key_of(arg: &Arg) -> String {
    arg.get_long().unwrap_or(arg.get_id().as_str()).to_owned()
}

#[derive(Clone)]
enum Argument {
    Flag(String),
    Positional(String),
}

impl Argument {
    /// Converts one value for the flag `arg`, or says why the flag would refuse the value. A switch
    /// that is `false` gives no argument.
    fn of(arg: &Arg, value: &DeValue) -> Result<Option<Self>> {
        let is_switch = matches!(arg.get_action(), ArgAction::SetTrue);
        let is_number = arg.get_value_names().is_some_and(|names| names == ["N"]);
        let text = match value {
            DeValue::Boolean(is_on) if is_switch => {
                return Ok(is_on.then(|| Self::Flag(format!("--{}", key_of(arg)))));
            }
            _ if is_switch => bail!("must be true or false, without quotes"),
            DeValue::Integer(number) if is_number => {
                let number = i64::from_str_radix(number.as_str(), number.radix());
                number.ok().context("is too large")?.to_string()
            }
            _ if is_number => bail!("must be a whole number, without quotes"),
            DeValue::String(text) => text.trim().to_owned(),
            _ if matches!(arg.get_action(), ArgAction::Append) => {
                bail!("must be text in quotes, or a list of such texts")
            }
            _ => bail!("must be one text in quotes"),
        };
        let argument = match arg.get_long() {
            Some(long) => Self::Flag(format!("--{long}={text}")),
            None => Self::Positional(text),
        };
        // The argument is parsed alone, apart from a stand-in for the required upstream, so that a
        // refusal can be tied to its line.
        let upstream = arg.get_long().map(|_| Self::Positional("localhost".to_owned()));
        let alone = [argument.clone()].into_iter().chain(upstream).collect();
        parse_flags(alone).map_err(|error| anyhow!("is invalid: {}", rule_broken(arg, &error)))?;
        Ok(Some(argument))
    }
}

fn parse_flags(arguments: Vec<Argument>) -> Result<Flags, clap::Error> {
    let (mut flags, mut positional) = (Vec::new(), vec!["--".to_owned()]);
    for argument in arguments {
        match argument {
            Argument::Flag(text) => flags.push(text),
            Argument::Positional(text) => positional.push(text),
        }
    }
    Flags::from_arg_matches(&command().try_get_matches_from(flags.into_iter().chain(positional))?)
}

/// Says why the flag `arg` refused a value. Clap's own message would quote the value and the flag.
fn rule_broken(arg: &Arg, error: &clap::Error) -> String {
    let choices = arg.get_possible_values();
    let choices: Vec<&str> = choices.iter().map(|choice| choice.get_name()).collect();
    match error.source() {
        Some(rule) => rule
            .to_string()
            .replace(UPSTREAM_KEY, &format!("the variable that `{KEY_VARIABLE}` names")),
        None if choices.is_empty() => "it can't be empty".to_owned(),
        None => format!("it must be one of: {}", choices.join(", ")),
    }
}

#[cfg(test)]
mod tests;
