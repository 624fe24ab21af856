//! The columns of each table. Parquet, CSV and JSON all follow this one description.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde_json::{Map, Value as Json};

use crate::parameter::ParameterColumns;
use crate::{Count, Counters, Phase, Run, Sample, Time, Traffic, Value};

/// The results version of every run in a folder of format 1, which has no such column.
pub(crate) const FIRST_RESULTS_VERSION: u64 = 1;

/// One value of a row. A count fills three columns.
#[derive(Clone, Copy)]
pub(crate) enum Cell<'a> {
    Text(Option<&'a str>),
    Int(Option<u64>),
    Float(Option<f64>),
    Count(Option<&'a Count>),
}

/// The three columns of a count, as suffixes of its name.
pub(crate) const COUNT_SUFFIXES: [&str; 3] = ["", "_exact", "_log10"];

/// The `_log10` columns are always filled and JSON has no infinity, so a count of 0 is given 0.
pub(crate) fn finite_log10(count: &Count) -> f64 {
    count.log10().max(0.0)
}

/// One stored row. A column that the file lacks reads as null, so that later versions can add columns.
pub(crate) trait Source {
    fn text(&self, column: &str) -> Option<&str>;
    fn int(&self, column: &str) -> Option<u64>;
    fn float(&self, column: &str) -> Option<f64>;
    /// Those of the parameter columns that are not null.
    fn parameters(&self) -> BTreeMap<String, Value>;

    fn need<T>(column: &str, value: Option<T>) -> Result<T, String> {
        value.ok_or_else(|| format!("the column {column} has no value"))
    }

    fn string(&self, column: &str) -> Result<String, String> {
        Self::need(column, self.text(column)).map(str::to_owned)
    }

    fn number(&self, column: &str) -> Result<u64, String> {
        Self::need(column, self.int(column))
    }

    /// A count from its digits, which are known by the count's own name, or else from its logarithm.
    fn optional_count(&self, column: &str) -> Result<Option<Count>, String> {
        let logarithm = || self.float(&format!("{column}{}", COUNT_SUFFIXES[2])).map(Count::from_log10);
        self.text(column).map_or_else(|| Ok(logarithm()), |digits| digits.parse().map(Some))
    }

    fn count(&self, column: &str) -> Result<Count, String> {
        Self::need(column, self.optional_count(column)?)
    }

    /// One of a few words.
    fn parsed<T: FromStr<Err = String>>(&self, column: &str) -> Result<T, String> {
        Self::need(column, self.text(column))?.parse()
    }
}

/// A row of one of the tables. Each table begins with the column `run_id`, which is not among its cells.
pub(crate) trait Row: Default {
    const TABLE: &'static str;

    fn cells(&self, put: &mut impl FnMut(&'static str, Cell));
    fn read(source: &impl Source) -> Result<Self, String>;

    /// The fixed cells, and then those of the `parameters` columns, which only `runs` has.
    fn all_cells(&self, _parameters: &ParameterColumns, put: &mut impl FnMut(&str, Cell)) {
        self.cells(&mut |name, cell| put(name, cell));
    }

    fn file_name() -> String {
        format!("{}.parquet", Self::TABLE)
    }

    /// The names of all columns after `run_id`.
    fn header(parameters: &ParameterColumns) -> Vec<String> {
        let mut names = Vec::new();
        Self::default().all_cells(parameters, &mut |name, cell| match cell {
            Cell::Count(_) => names.extend(COUNT_SUFFIXES.map(|suffix| format!("{name}{suffix}"))),
            _ => names.push(name.to_owned()),
        });
        names
    }

    /// The values under the [`header`](Self::header).
    fn values(&self, parameters: &ParameterColumns) -> Vec<Json> {
        let mut values = Vec::new();
        self.all_cells(parameters, &mut |_, cell| match cell {
            Cell::Text(text) => values.push(text.into()),
            Cell::Int(int) => values.push(int.into()),
            Cell::Float(float) => values.push(float.into()),
            Cell::Count(count) => {
                let integer = count.and_then(Count::to_u64).and_then(|count| i64::try_from(count).ok());
                let digits = count.filter(|count| count.has_digits()).map(Count::to_string);
                values.extend([integer.into(), digits.into(), count.map(finite_log10).into()]);
            }
        });
        values
    }
}

impl Run {
    /// The run as `--json` prints it: its row, less the two columns that only place it in a sweep.
    pub fn to_json(&self) -> Map<String, Json> {
        let mut parameters = ParameterColumns::default();
        parameters.admit(&self.parameters);
        let row = Self::header(&parameters).into_iter().zip(self.values(&parameters));
        row.filter(|(name, _)| name != "repeat").collect()
    }

    /// The names of the columns that every table of runs has.
    pub fn fixed_columns() -> Vec<String> {
        [vec!["run_id".to_owned()], Self::header(&ParameterColumns::default())].concat()
    }

    /// Fills the column of an option or a parameter: a fixed one, or else one of [`parameters`](Self::parameters).
    pub fn set(&mut self, column: &str, value: Value) {
        match (column, value) {
            ("protocol", Value::Text(text)) => self.protocol = text,
            ("shape", Value::Text(text)) => self.shape = Some(text),
            ("machine", Value::Text(text)) => self.machine = Some(text),
            ("dismantle", Value::Text(text)) => self.dismantle = Some(text),
            ("straightening", Value::Text(text)) => self.straightening = Some(text),
            ("start", Value::Text(text)) => self.start = text,
            ("ports", Value::Text(text)) => self.ports = text,
            ("scheduler", Value::Text(text)) => self.scheduler = text,
            ("engine", Value::Text(text)) => self.engine = text,
            ("n", Value::Whole(number)) => self.n = number,
            ("seed", Value::Whole(number)) => self.seed = number,
            ("max_stages", Value::Whole(number)) => self.max_stages = Some(number),
            (_, value) => _ = self.parameters.insert(column.to_owned(), value),
        }
    }
}

impl Counters {
    /// Those of format 1. Later columns follow all of a table's earlier ones, which thus keep their places.
    fn cells(&self, put: &mut impl FnMut(&'static str, Cell)) {
        put("stages", Cell::Count(Some(&self.stages)));
        put("rounds", Cell::Count(Some(&self.rounds)));
        put("moves", Cell::Count(Some(&self.moves)));
        put("messages", Cell::Count(Some(&self.messages)));
    }

    fn read(source: &impl Source) -> Result<Self, String> {
        Ok(Self {
            stages: source.count("stages")?,
            rounds: source.count("rounds")?,
            moves: source.count("moves")?,
            messages: source.count("messages")?,
            work: source.optional_count("work")?,
        })
    }
}

impl Row for Run {
    const TABLE: &'static str = "runs";

    fn cells(&self, put: &mut impl FnMut(&'static str, Cell)) {
        put("protocol", Cell::Text(Some(&self.protocol)));
        put("shape", Cell::Text(self.shape.as_deref()));
        put("machine", Cell::Text(self.machine.as_deref()));
        put("dismantle", Cell::Text(self.dismantle.as_deref()));
        put("start", Cell::Text(Some(&self.start)));
        put("ports", Cell::Text(Some(&self.ports)));
        put("scheduler", Cell::Text(Some(&self.scheduler)));
        put("n", Cell::Int(Some(self.n)));
        put("seed", Cell::Int(Some(self.seed)));
        put("engine", Cell::Text(Some(&self.engine)));
        put("max_stages", Cell::Int(self.max_stages));
        put("repeat", Cell::Int(Some(self.repeat)));
        put("outcome", Cell::Text(Some(self.outcome.name())));
        put("reason", Cell::Text(self.reason.as_deref()));
        put("leaders", Cell::Int(self.leaders));
        self.counters.cells(put);
        put("counts", Cell::Text(Some(self.counts.name())));
        put("relative_error", Cell::Float(self.relative_error));
        put("steps", Cell::Int(Some(self.steps)));
        put("seconds", Cell::Float(Some(self.seconds)));
        put("command", Cell::Text(Some(&self.command)));
        put("results_version", Cell::Int(Some(self.results_version)));
        put("straightening", Cell::Text(self.straightening.as_deref()));
        put("work", Cell::Count(self.counters.work.as_ref()));
        put("time", Cell::Float(self.time.and_then(|time| time.value)));
        put("time_log10", Cell::Float(self.time.map(|time| time.log10)));
        put("crashed", Cell::Int(Some(self.crashed.len() as u64)));
        let victims = Vec::from_iter(self.crashed.iter().map(u64::to_string)).join(" ");
        put("crashed_particles", Cell::Text((!victims.is_empty()).then_some(&victims)));
    }

    fn all_cells(&self, parameters: &ParameterColumns, put: &mut impl FnMut(&str, Cell)) {
        self.cells(&mut |name, cell| put(name, cell));
        parameters.cells(&self.parameters, put);
    }

    fn read(source: &impl Source) -> Result<Self, String> {
        let optional = |column| source.text(column).map(str::to_owned);
        let victims = source.text("crashed_particles").unwrap_or_default().split_whitespace();
        Ok(Self {
            run_id: source.number("run_id")?,
            protocol: source.string("protocol")?,
            shape: optional("shape"),
            machine: optional("machine"),
            dismantle: optional("dismantle"),
            straightening: optional("straightening"),
            start: source.string("start")?,
            ports: source.string("ports")?,
            scheduler: source.string("scheduler")?,
            n: source.number("n")?,
            seed: source.number("seed")?,
            engine: source.string("engine")?,
            max_stages: source.int("max_stages"),
            repeat: source.number("repeat")?,
            outcome: source.parsed("outcome")?,
            reason: optional("reason"),
            leaders: source.int("leaders"),
            counters: Counters::read(source)?,
            time: source.float("time_log10").map(|log10| Time { value: source.float("time"), log10 }),
            crashed: victims
                .map(str::parse)
                .collect::<Result<_, _>>()
                .map_err(|_| "a crashed particle is no number")?,
            counts: source.parsed("counts")?,
            relative_error: source.float("relative_error"),
            steps: source.number("steps")?,
            seconds: source.float("seconds").unwrap_or(f64::NAN),
            command: source.string("command")?,
            results_version: source.int("results_version").unwrap_or(FIRST_RESULTS_VERSION),
            parameters: source.parameters(),
        })
    }
}

impl Row for Phase {
    const TABLE: &'static str = "phases";

    fn cells(&self, put: &mut impl FnMut(&'static str, Cell)) {
        put("phase", Cell::Text(Some(&self.phase)));
        self.counters.cells(put);
        put("work", Cell::Count(self.counters.work.as_ref()));
    }

    fn read(source: &impl Source) -> Result<Self, String> {
        Ok(Self { phase: source.string("phase")?, counters: Counters::read(source)? })
    }
}

impl Row for Traffic {
    const TABLE: &'static str = "messages";

    fn cells(&self, put: &mut impl FnMut(&'static str, Cell)) {
        put("phase", Cell::Text(Some(&self.phase)));
        put("kind", Cell::Text(Some(&self.kind)));
        put("sent", Cell::Count(Some(&self.sent)));
        put("overwritten", Cell::Count(Some(&self.overwritten)));
        put("lost", Cell::Count(Some(&self.lost)));
    }

    fn read(source: &impl Source) -> Result<Self, String> {
        Ok(Self {
            phase: source.string("phase")?,
            kind: source.string("kind")?,
            sent: source.count("sent")?,
            overwritten: source.count("overwritten")?,
            lost: source.count("lost")?,
        })
    }
}

impl Row for Sample {
    const TABLE: &'static str = "series";

    fn cells(&self, put: &mut impl FnMut(&'static str, Cell)) {
        put("stage", Cell::Int(Some(self.stage)));
        put("measure", Cell::Text(Some(&self.measure)));
        put("value", Cell::Float(Some(self.value)));
    }

    fn read(source: &impl Source) -> Result<Self, String> {
        let value = source.float("value").unwrap_or(f64::NAN);
        Ok(Self { stage: source.number("stage")?, measure: source.string("measure")?, value })
    }
}
