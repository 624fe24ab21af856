//! What is kept of one run. `docs/reference/tables.md` describes every column.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Count, Value};

/// One run's rows in all four tables.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// Its row of `runs`.
    pub run: Run,
    /// Its rows of `phases`, in the order in which the phases begin.
    pub phases: Vec<Phase>,
    /// Its rows of `messages`: only the phases and kinds in which something happened.
    pub messages: Vec<Traffic>,
    /// Its rows of `series`, by stage.
    pub series: Vec<Sample>,
}

/// A row of `runs`. Serde sees the fields of format 1 alone, and the journal adds the others.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Run {
    /// Joins the tables. It follows from the master seed, the parameters and the repeat: see [`short_id`](crate::short_id).
    pub run_id: u64,
    /// As `--protocol` takes it, with its parameter.
    pub protocol: String,
    /// A name or a path, if the protocol forms a shape.
    pub shape: Option<String>,
    /// `godel` or `unary`, if the protocol forms a shape.
    pub machine: Option<String>,
    /// `place` or `vanish`, if the protocol forms a shape.
    pub dismantle: Option<String>,
    /// `serial` or `parallel`, if the protocol forms lines. Older rows leave it out, and are all `serial`.
    #[serde(skip)]
    pub straightening: Option<String>,
    /// A name or a path.
    pub start: String,
    /// How the ports are labelled.
    pub ports: String,
    /// As `--scheduler` takes it, with its parameter.
    pub scheduler: String,
    /// The number of particles.
    pub n: u64,
    /// Runs that differ only in scheduler, machine, engine or limits share it, and so their start and labels.
    pub seed: u64,
    /// The engine that ran: never `auto`.
    pub engine: String,
    /// The stage limit, if there was one.
    pub max_stages: Option<u64>,
    /// Which repetition of its parameters this is, from 0.
    pub repeat: u64,
    /// How it ended.
    pub outcome: Outcome,
    /// Why, unless it is done.
    pub reason: Option<String>,
    /// The number of leaders at the end, if the protocol elected any.
    pub leaders: Option<u64>,
    /// What it cost.
    pub counters: Counters,
    /// How often each particle was active, on average. Older rows leave it out.
    #[serde(skip)]
    pub time: Option<Time>,
    /// The particles that had crashed when it ended, by index.
    #[serde(skip)]
    pub crashed: Vec<u64>,
    /// What kind of numbers the counters are.
    pub counts: Counts,
    /// If the counters are estimated, a bound on the relative error of the stages and rounds as means.
    pub relative_error: Option<f64>,
    /// The activations that the engine computed.
    pub steps: u64,
    /// The wall time of the simulation alone.
    pub seconds: f64,
    /// The shell command that repeats this run alone.
    pub command: String,
    /// Changes whenever some seed of this protocol and machine gives other numbers. The first is 1.
    #[serde(skip)]
    pub results_version: u64,
    /// Further columns, by name: the protocol's parameters, and the options that most runs leave out, such as
    /// `duration` for `--stages`. No name is that of a fixed column. A protocol that is written `compression:4` has
    /// its one parameter here too, except in rows of format 1.
    #[serde(skip)]
    pub parameters: BTreeMap<String, Value>,
}

impl Run {
    /// Whether it shows a [fault](Outcome::is_fault) in a protocol. To be stuck after a crash is none.
    pub fn is_fault(&self) -> bool {
        self.outcome.is_fault() && (self.outcome != Outcome::Stuck || self.crashed.is_empty())
    }
}

/// The activations of a run, idle ones included, divided by its particles.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Time {
    /// The number itself, unless it is too large or only its logarithm is known.
    pub value: Option<f64>,
    /// Its common logarithm, or 0 if it is 0.
    pub log10: f64,
}

impl Time {
    /// That of so many `activations` of `n` particles.
    pub fn counted(activations: u128, n: usize) -> Self {
        let value = activations as f64 / n as f64;
        Self { value: Some(value), log10: if activations == 0 { 0.0 } else { value.log10() } }
    }

    /// That of so many stages, in each of which this `share` of the particles is active.
    pub fn of(count: &Count, share: f64) -> Self {
        let log10 = Some(count.log10() + share.log10()).filter(|log10| log10.is_finite()).unwrap_or(0.0);
        let large = || (count.has_digits() && log10 < 300.0).then(|| 10f64.powf(log10));
        Self { value: count.to_u64().map(|count| count as f64 * share).or_else(large), log10 }
    }
}

/// The measures of a run or of a phase.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counters {
    /// Stages, up to the last activation that is not idle.
    pub stages: Count,
    /// Rounds begun.
    pub rounds: Count,
    /// Successful expansions, and contractions.
    pub moves: Count,
    /// Messages sent.
    pub messages: Count,
    /// Activations that were not idle. Older rows leave it out.
    #[serde(skip)]
    pub work: Option<Count>,
}

impl Counters {
    /// Whether these give all that was `stored` of a run.
    pub fn reproduce(&self, stored: &Self) -> bool {
        let work = stored.work.as_ref().and(self.work.clone());
        Self { work, ..self.clone() } == *stored
    }
}

/// A row of `phases`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Phase {
    /// The protocol's name for it.
    pub phase: String,
    /// Its share of the run's counters.
    pub counters: Counters,
}

/// A row of `messages`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Traffic {
    /// The phase of the senders.
    pub phase: String,
    /// The protocol's name for this kind of message.
    pub kind: String,
    /// All that were sent.
    pub sent: Count,
    /// Those replaced before they were read.
    pub overwritten: Count,
    /// Those that reached no mail slot.
    pub lost: Count,
}

/// A row of `series`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// The stage after which it was taken; 0 is the start.
    pub stage: u64,
    /// The protocol's name for what was measured.
    pub measure: String,
    /// The measurement.
    pub value: f64,
}

/// An enum that the tables store as one of a few words.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($(#[$meta:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum $name { $($(#[$meta])* $variant,)* }

        impl $name {
            /// The word in the tables.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $word,)* }
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(word: &str) -> Result<Self, String> {
                match word {
                    $($word => Ok(Self::$variant),)*
                    _ => Err(format!("{word:?} is none of {:?}", [$($word),*])),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

words! {
    /// How a run ended.
    // The journal stores a variant by its number, so a new one goes last.
    #[non_exhaustive]
    Outcome {
        /// It reached its goal, confirmed from the positions alone.
        Done = "done",
        /// The level lacks the symmetry of the leaders (Proposition 1).
        Unformable = "unformable",
        /// It passed its stage limit or its time limit.
        Limit = "limit",
        /// It fell silent short of its goal.
        Stuck = "stuck",
        /// It panicked, or the engine could not carry it out.
        #[default]
        Failed = "failed",
        /// The shape's program is wrong for the number of leaders that was elected, or they have too few particles.
        Refused = "refused",
        /// It missed its goal by a chance that its algorithm or its model allows, such as a beep that failed.
        Unlucky = "unlucky",
    }
}

words! {
    /// What kind of numbers a run's counters are.
    Counts {
        /// What stepping this seed gives.
        #[default]
        Exact = "exact",
        /// A draw from the distribution of stepping.
        Sampled = "sampled",
        /// A mean, with its error.
        Estimated = "estimated",
    }
}

impl Outcome {
    /// Whether it shows a fault in a protocol. Limits and levels that do not exist are results like any other.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Stuck | Self::Failed)
    }
}
