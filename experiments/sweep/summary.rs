//! How the runs of a folder ended.

use std::collections::BTreeMap;
use std::fmt;

use amoebot_tables::{Count, Outcome, Run};

/// How many runs of each outcome are shown with their commands.
const EXAMPLES: usize = 3;

/// The number of runs by outcome, and a few of those that are not done. `Display` shows both.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    outcomes: BTreeMap<Outcome, (u64, Vec<String>)>,
    has_faults: bool,
}

impl Summary {
    pub(crate) fn add(&mut self, run: &Run) {
        let (count, examples) = self.outcomes.entry(run.outcome).or_default();
        *count += 1;
        self.has_faults |= run.is_fault();
        if let Some(reason) = run.reason.as_ref().filter(|_| examples.len() < EXAMPLES) {
            examples.push(format!("  {reason}\n    {}", run.command));
        }
    }

    /// How many ended in this way.
    pub fn ended(&self, outcome: Outcome) -> u64 {
        self.outcomes.get(&outcome).map_or(0, |(count, _)| *count)
    }

    /// How many there are.
    pub fn runs(&self) -> u64 {
        self.outcomes.values().map(|(count, _)| count).sum()
    }

    /// Whether some run shows a [fault](Outcome::is_fault) in a protocol. To be stuck after a crash is none.
    pub fn has_faults(&self) -> bool {
        self.has_faults
    }
}

/// A number for people.
pub(crate) fn brief(count: u64) -> String {
    Count::from(count).brief()
}

/// Such as `1 run` or `1,200 runs`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", brief(count), if count == 1 { "" } else { "s" })
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&counted(self.runs(), "run"))?;
        for ((outcome, (count, _)), index) in self.outcomes.iter().zip(0..) {
            write!(f, "{} {} {outcome}", if index == 0 { ':' } else { ',' }, brief(*count))?;
        }
        for (outcome, (count, examples)) in self.outcomes.iter().filter(|(_, (_, examples))| !examples.is_empty()) {
            write!(f, "\n{outcome}:\n{}", examples.join("\n"))?;
            if let more @ 1.. = count - examples.len() as u64 {
                write!(f, "\n  and {} more: see the columns reason and command of runs.parquet", brief(more))?;
            }
        }
        Ok(())
    }
}
