//! A sweep's TOML file, read into lists of values that remember their lines.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use amoebot_tables::Value as Cell;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::presets;
use super::range::{self, scalar};
use crate::error::{Error, Result};
use crate::input::{names, text};
use crate::run::{Form, OPTIONS, RunOptions};

/// The keys that only the top level may have.
const SECTIONS: &[&str] = &["block", "report"];
/// The most combinations of parameters in a plan, and so the most values of one key.
pub(super) const MAX_COMBINATIONS: usize = 1_000_000;
const MAX_BYTES: usize = 4 << 20;

/// The runs of a sweep, as a TOML text: each option of a run takes one value or a list, and the sweep is their product.
#[derive(Clone)]
pub struct Spec {
    /// As `amoebot sweep` takes it.
    pub(crate) source: String,
    pub(super) name: String,
    pub(super) text: String,
    pub(super) json: serde_json::Value,
    /// The folder under which the files that it names are.
    pub(super) base: PathBuf,
    pub(super) blocks: Vec<Block>,
}

/// What a spec can give values.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    /// By its index in [`OPTIONS`].
    Option(usize),
    /// A protocol's parameter.
    Set(String),
    Repeats,
}

/// One product of values.
#[derive(Clone, Default)]
pub(super) struct Block {
    /// Where it begins, unless it is the whole file.
    pub(super) line: Option<usize>,
    /// Those that are not left to their defaults.
    pub(super) keys: BTreeMap<Key, Arc<[Value]>>,
}

pub(super) struct Value {
    pub(super) line: usize,
    /// As the command line would take it.
    pub(super) text: String,
    /// Whether it is a term of a geometric range, which is rounded where a whole number is needed.
    pub(super) rounds: bool,
}

impl Value {
    pub(super) fn fault(&self, error: Error) -> Error {
        error.at(format_args!("line {}", self.line))
    }
}

impl Block {
    /// The size of the product.
    pub(super) fn combinations(&self) -> f64 {
        self.keys.values().map(|values| values.len() as f64).product()
    }
}

impl Spec {
    /// A preset, such as `paper`, or a file. The files that it names are relative to its folder.
    pub fn load(source: &str) -> Result<Self> {
        if let Ok(text) = presets::find(source) {
            return Self::read(source.to_owned(), source.to_owned(), text.to_owned(), PathBuf::new());
        }
        let known: Vec<_> = presets::summaries().map(|(name, _)| name).collect();
        let path = names::file("preset", source, Path::new(""), &known)?;
        let text = text::read(&path)?;
        let path = std::path::absolute(path).map_err(Error::io)?;
        let name = path.file_stem().unwrap_or_default().display().to_string();
        let base = path.parent().unwrap_or(&path).to_owned();
        Self::read(source.to_owned(), name, text, base).map_err(|error| error.at(source))
    }

    /// A text that is in no file. Its `name` heads the report. The files that it names are relative to the working folder.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let (source, base) = (format!("{name}.toml"), std::env::current_dir().map_err(Error::io)?);
        Self::read(source.clone(), name.to_owned(), text.to_owned(), base).map_err(|error| error.at(source))
    }

    /// So many `repeats` of each of `runs`. The `seed` of each is the master seed of its repeats.
    pub fn of_runs(name: &str, runs: impl IntoIterator<Item = RunOptions>, repeats: u64) -> Result<Self> {
        let block = |options: RunOptions| {
            let value = |value| match value {
                Cell::Whole(number) => i64::try_from(number).map_or(number.to_string().into(), toml::Value::from),
                Cell::Real(number) => number.into(),
                Cell::Text(text) => text.into(),
            };
            let mut block: toml::Table = options.given().map(|(option, cell)| (option.key(), value(cell))).collect();
            block.extend((!options.set.is_empty()).then(|| ("set".into(), options.set.into())));
            block
        };
        let blocks = toml::Table::from_iter([("block".into(), Vec::from_iter(runs.into_iter().map(block)).into())]);
        Self::parse(name, &format!("repeats = {repeats}\n\n{blocks}"))
    }

    /// The spec that has another `text` in the same file.
    pub(super) fn with_text(&self, text: &str) -> Result<Self> {
        Self::read(self.source.clone(), self.name.clone(), text.to_owned(), self.base.clone())
    }

    /// What to give `amoebot sweep` for it from any folder.
    pub(super) fn absolute_source(&self) -> String {
        self.base.join(Path::new(&self.source).file_name().unwrap_or_default()).display().to_string()
    }

    fn read(source: String, name: String, text: String, base: PathBuf) -> Result<Self> {
        if text.len() > MAX_BYTES {
            return Err(Error::invalid(format_args!(
                "it is larger than the limit of {} MiB on specs",
                MAX_BYTES >> 20
            )));
        }
        let toml = without_title(&text);
        let table = DeTable::parse(&toml).map_err(|error| match toml.contains(['“', '”', '‘', '’']) {
            true => Error::invalid(format_args!("{error}TOML needs straight quotes, and this file has curly ones")),
            false => Error::invalid(error.to_string().trim_end()),
        })?;
        let reader = Reader { line_ends: toml.match_indices('\n').map(|(at, _)| at).collect() };
        let top = reader.block(table.get_ref(), Block::default())?;
        let blocks = match table.get_ref().get("block") {
            None if top.keys.is_empty() => {
                return Err(Error::invalid("it sets no parameter; try protocol = \"line-formation\""));
            }
            None => vec![top],
            Some(blocks) => reader.blocks(blocks, &top)?,
        };
        let json =
            serde_json::to_value(toml.parse::<toml::Table>().map_err(Error::invalid)?).map_err(Error::invalid)?;
        Ok(Self { source, name, text, json, base, blocks })
    }
}

/// The keys of a block: the options of a run, `set` and `repeats`.
fn keys() -> Vec<String> {
    OPTIONS.iter().map(|option| option.key()).chain(["set", "repeats"].map(String::from)).collect()
}

/// Blanks the lines above the first key that can be neither TOML nor a key with a slip in it.
fn without_title(text: &str) -> String {
    let is_remark = |line: &&str| line.trim().is_empty() || line.trim_start().starts_with('#');
    // A title may well begin with one of the commoner words.
    let is_key = |word: &str| {
        keys().contains(&word.replace('_', "-")) && !["case", "invert", "set", "stages", "threshold"].contains(&word)
    };
    let is_code = |line: &&str| {
        let first = line.trim_start().split([' ', '\t', ':', '=']).next().unwrap_or_default();
        let sets = line.split_once('=').is_some_and(|(key, value)| {
            !first.is_empty() && key.trim() == first || DeTable::parse(&format!("key = {value}")).is_ok()
        });
        sets || first.starts_with('[') || is_key(first)
    };
    let titles = text.lines().take_while(|line| is_remark(line) || !is_code(line)).count();
    "\n".repeat(titles) + text.splitn(titles + 1, '\n').nth(titles).unwrap_or_default()
}

struct Reader {
    line_ends: Vec<usize>,
}

impl Reader {
    fn line(&self, span: Range<usize>) -> usize {
        self.line_ends.partition_point(|&end| end < span.start) + 1
    }

    fn blocks(&self, blocks: &Spanned<DeValue>, top: &Block) -> Result<Vec<Block>> {
        let misused =
            || Error::invalid(format_args!("line {}: begin each block with [[block]]", self.line(blocks.span())));
        let blocks = blocks.get_ref().as_array().filter(|blocks| !blocks.is_empty()).ok_or_else(misused)?;
        let read = |block: &Spanned<DeValue>| {
            let table = block.get_ref().as_table().ok_or_else(misused)?;
            self.block(table, Block { line: Some(self.line(block.span())), ..top.clone() })
        };
        blocks.iter().map(read).collect()
    }

    /// Sets the keys of `table` in `block`.
    fn block(&self, table: &DeTable, mut block: Block) -> Result<Block> {
        let mut known = keys();
        known.extend(SECTIONS.iter().filter(|_| block.line.is_none()).map(|&section| section.to_owned()));
        let mut seen = Vec::new();
        for (written, value) in table {
            let (key, line) = (written.get_ref().replace('_', "-"), format!("line {}", self.line(written.span())));
            let refuse = |cause: &str| Err(Error::invalid(format_args!("{line}: {key} {cause}")));
            let index = known.iter().position(|known| *known == key);
            let index = index.ok_or_else(|| names::unknown("key", written.get_ref(), &known).at(&line))?;
            match (key.as_str(), value.get_ref()) {
                _ if seen.contains(&index) => return refuse("is set twice"),
                _ if SECTIONS.contains(&key.as_str()) => {}
                ("set", DeValue::Table(parameters)) => {
                    for (name, value) in parameters.iter().map(|(name, value)| (name.get_ref(), value)) {
                        block.keys.insert(Key::Set(name.to_string()), self.values(name, value, Form::Real)?);
                    }
                }
                ("set", _) => return refuse("takes a table, as in set = { lambda = [2, 4] }"),
                ("repeats", _) => match self.values(&key, value, Form::Text)? {
                    values if values.len() > 1 => return refuse("takes one number"),
                    values => _ = block.keys.insert(Key::Repeats, values),
                },
                _ => _ = block.keys.insert(Key::Option(index), self.values(&key, value, OPTIONS[index].form)?),
            }
            seen.push(index);
        }
        Ok(block)
    }

    /// The values that one value or a list stands for. Numbers may come as ranges.
    fn values(&self, key: &str, value: &Spanned<DeValue>, form: Form) -> Result<Arc<[Value]>> {
        let mut values = Vec::new();
        for item in value.get_ref().as_array().map_or(std::slice::from_ref(value), |items| items) {
            let line = self.line(item.span());
            let texts = match (item.get_ref(), form) {
                (DeValue::Table(table), Form::Whole | Form::Real) => range::expand(table, form),
                (item, _) => scalar(item).map(|text| vec![text]),
            };
            let texts = texts.map_err(|error| error.at(format_args!("line {line}: {key}")))?;
            let rounds = item.get_ref().get("factor").is_some();
            values.extend(texts.into_iter().map(|text| Value { line, text, rounds }));
            if values.len() > MAX_COMBINATIONS {
                let cause = format_args!("line {line}: {key} has more than the limit of {MAX_COMBINATIONS} values");
                return Err(Error::invalid(cause));
            }
        }
        if values.is_empty() {
            let line = self.line(value.span());
            return Err(Error::invalid(format_args!("line {line}: {key} is an empty list, so there would be no runs")));
        }
        Ok(values.into())
    }
}
