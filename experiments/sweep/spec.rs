//! A sweep's TOML file, read into lists of values that remember their lines.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::presets;
use crate::Result;
use crate::input::{names, text};
use crate::job::options::whole;

/// The options of `run` that a spec can vary, and `repeats`.
const KEYS: &[&str] = &[
    "protocol",
    "shape",
    "machine",
    "dismantle",
    "n",
    "start",
    "ports",
    "scheduler",
    "engine",
    "max-stages",
    "max-seconds",
    "seed",
    "repeats",
];
/// The keys that only the top level may have.
const SECTIONS: &[&str] = &["block", "report"];
/// The most combinations of parameters in a plan, and so the most values of one key.
pub(super) const MAX_COMBINATIONS: usize = 1_000_000;
const MAX_BYTES: usize = 4 << 20;

/// A sweep as its user wrote it.
pub(crate) struct Spec {
    /// As `amoebot sweep` was given it.
    pub(crate) source: String,
    pub(crate) name: String,
    pub(crate) text: String,
    pub(crate) json: serde_json::Value,
    /// The folder under which the files that it names are.
    pub(super) base: PathBuf,
    pub(super) blocks: Vec<Block>,
}

/// One product of parameters. Each value is kept as the text that the option of `run` would take.
#[derive(Clone, Default)]
pub(super) struct Block {
    /// Where it begins, unless it is the whole file.
    pub(super) line: Option<usize>,
    keys: HashMap<&'static str, Rc<[Value]>>,
}

pub(super) struct Value {
    pub(super) line: usize,
    pub(super) text: String,
}

impl Block {
    /// The values of `key`, which are none if it is left to its default.
    pub(super) fn values(&self, key: &str) -> &[Value] {
        self.keys.get(key).map_or(&[], |values| values)
    }

    /// The size of the product.
    pub(super) fn combinations(&self) -> f64 {
        self.keys.values().map(|values| values.len() as f64).product()
    }
}

impl Spec {
    /// A preset, or a file.
    pub(crate) fn load(source: &str) -> Result<Self> {
        if let Ok(text) = presets::find(source) {
            return Self::parse(source.to_owned(), source.to_owned(), text.to_owned(), PathBuf::new());
        }
        let known: Vec<_> = presets::summaries().map(|(name, _)| name).collect();
        let path = names::file("preset", source, Path::new(""), &known)?;
        let text = text::read(&path)?;
        let path = std::path::absolute(path)?;
        let name = path.file_stem().unwrap_or_default().display().to_string();
        let base = path.parent().unwrap_or(&path).to_owned();
        Self::parse(source.to_owned(), name, text, base).map_err(|cause| format!("{source}: {cause}").into())
    }

    /// What to give `amoebot sweep` for it from any folder.
    pub(crate) fn absolute_source(&self) -> String {
        self.base.join(Path::new(&self.source).file_name().unwrap_or_default()).display().to_string()
    }

    fn parse(source: String, name: String, text: String, base: PathBuf) -> Result<Self> {
        if text.len() > MAX_BYTES {
            return Err(format!("it is larger than the limit of {} MiB on specs", MAX_BYTES >> 20).into());
        }
        let toml = without_title(&text);
        let table = DeTable::parse(&toml).map_err(|error| match toml.contains(['“', '”', '‘', '’']) {
            true => format!("{error}TOML needs straight quotes, and this file has curly ones"),
            false => error.to_string().trim_end().to_owned(),
        })?;
        let reader = Reader { line_ends: toml.match_indices('\n').map(|(at, _)| at).collect() };
        let top = reader.block(table.get_ref(), Block::default())?;
        let blocks = match table.get_ref().get("block") {
            None if top.keys.is_empty() => return Err("it sets no parameter; try protocol = \"line-formation\"".into()),
            None => vec![top],
            Some(blocks) => reader.blocks(blocks, &top)?,
        };
        let json = serde_json::to_value(toml.parse::<toml::Table>()?)?;
        Ok(Self { source, name, text, json, base, blocks })
    }
}

/// Blanks the lines above the first key that can be neither TOML nor a key with a slip in it.
fn without_title(text: &str) -> String {
    let is_remark = |line: &&str| line.trim().is_empty() || line.trim_start().starts_with('#');
    let is_code = |line: &&str| {
        let first = line.trim_start().split([' ', '\t', ':', '=']).next().unwrap_or_default();
        let sets = line.split_once('=').is_some_and(|(key, value)| {
            !first.is_empty() && key.trim() == first || DeTable::parse(&format!("key = {value}")).is_ok()
        });
        sets || first.starts_with('[') || KEYS.contains(&&*first.replace('_', "-"))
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

    fn blocks(&self, blocks: &Spanned<DeValue>, top: &Block) -> Result<Vec<Block>, String> {
        let misused = || format!("line {}: begin each block with [[block]]", self.line(blocks.span()));
        let blocks = blocks.get_ref().as_array().filter(|blocks| !blocks.is_empty()).ok_or_else(misused)?;
        let read = |block: &Spanned<DeValue>| {
            let table = block.get_ref().as_table().ok_or_else(misused)?;
            self.block(table, Block { line: Some(self.line(block.span())), ..top.clone() })
        };
        blocks.iter().map(read).collect()
    }

    /// Sets the keys of `table` in `block`.
    fn block(&self, table: &DeTable, mut block: Block) -> Result<Block, String> {
        let known = [KEYS, if block.line.is_none() { SECTIONS } else { &[] }].concat();
        let mut seen = Vec::new();
        for (key, value) in table {
            let line = self.line(key.span());
            let Some(&key) = known.iter().find(|&&known| known == key.get_ref().replace('_', "-")) else {
                return Err(format!("line {line}: {}", names::unknown("key", key.get_ref(), &known)));
            };
            if SECTIONS.contains(&key) {
                continue;
            }
            let mut values = Vec::new();
            for item in value.get_ref().as_array().map_or(std::slice::from_ref(value), |items| items) {
                let line = self.line(item.span());
                let texts = texts(key, item.get_ref()).map_err(|cause| format!("line {line}: {key}: {cause}"))?;
                values.extend(texts.into_iter().map(|text| Value { line, text }));
                if values.len() > MAX_COMBINATIONS {
                    return Err(format!("line {line}: {key} has more than the limit of {MAX_COMBINATIONS} values"));
                }
            }
            match values.len() {
                _ if seen.contains(&key) => return Err(format!("line {line}: {key} is set twice")),
                0 => return Err(format!("line {line}: {key} is an empty list, so there would be no runs")),
                2.. if key == "repeats" => return Err(format!("line {line}: repeats takes one number")),
                _ => block.keys.insert(key, values.into()),
            };
            seen.push(key);
        }
        Ok(block)
    }
}

/// The values that one item of a list stands for.
fn texts(key: &str, item: &DeValue) -> Result<Vec<String>, String> {
    match item {
        DeValue::Table(table) if ["n", "max-stages", "seed"].contains(&key) => {
            Ok(range(table)?.iter().map(u64::to_string).collect())
        }
        _ => Ok(vec![scalar(item)?]),
    }
}

fn scalar(item: &DeValue) -> Result<String, String> {
    match item {
        DeValue::String(text) => Ok(text.trim().to_owned()),
        DeValue::Float(number) => Ok(number.as_str().to_owned()),
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
            .map(|number| number.to_string())
            .map_err(|cause| cause.to_string()),
        other => Err(format!("expected a name or a number, not this {}", other.type_str())),
    }
}

/// `{ from, to, step }` or `{ from, to, factor }`. Both ends count, and a geometric range rounds each value.
fn range(table: &DeTable) -> Result<Vec<u64>, String> {
    const PARTS: [&str; 4] = ["from", "to", "step", "factor"];
    if let Some(key) = table.keys().find(|key| !PARTS.contains(&key.get_ref().as_ref())) {
        return Err(names::unknown("part of a range", key.get_ref(), &PARTS));
    }
    let [from, to, step, factor] = PARTS.map(|part| table.get(part).map(|value| scalar(value.get_ref())).transpose());
    let (from, to) = from?.zip(to?).ok_or("a range needs `from` and `to`, as in { from = 10, to = 100, step = 10 }")?;
    let (from, to) = (whole(&from)?, whole(&to)?);
    if from > to {
        return Err(format!("the range from {from} to {to} is empty"));
    }
    let mut values: Vec<u64> = match (step?, factor?) {
        (Some(_), Some(_)) => return Err("a range has a `step` or a `factor`, not both".into()),
        (step, None) => match step.map_or(Ok(1), |step| whole(&step))? {
            0 => return Err("the step must be at least 1".into()),
            step => (from..=to).step_by(step as usize).take(MAX_COMBINATIONS + 1).collect(),
        },
        (None, Some(factor)) => {
            let factor = factor.parse().ok().filter(|factor: &f64| (1.001..=1e9).contains(factor) && from > 0);
            let factor = factor.ok_or("a geometric range needs a factor of at least 1.001, and must not begin at 0")?;
            let terms = std::iter::successors(Some(from as f64), |term| Some(term * factor));
            terms.map(f64::round).take_while(|&term| term <= to as f64).map(|term| term as u64).collect()
        }
    };
    values.dedup();
    Ok(values)
}
