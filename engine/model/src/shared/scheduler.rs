//! The schedulers, by name.

use std::fmt;
use std::str::FromStr;

use crate::{Role, UnknownName};

/// Who is active in each stage. All are fair, but for `Unfair` and perhaps `Own`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Scheduler {
    /// Everybody.
    #[default]
    Synchronous,
    /// One particle, in index order from particle 0.
    RoundRobin,
    /// One particle, drawn uniformly.
    Uniform,
    /// One particle, in an order that is shuffled for each round.
    Permutation,
    /// Each particle independently with this probability. A stage counts even if nobody is drawn.
    Bernoulli(f64),
    /// Each orbit of the start's rotation independently with probability one half.
    Symmetric,
    /// A particle with work to do is held back this many stages and then acts. Idle particles are always active.
    Laggard(u32),
    /// Like `Laggard`, but only particles of this role are held back.
    Starve(Role, u32),
    /// Like `Laggard`, but only the first so many particles are held back.
    Slow(u32, u32),
    /// One particle, drawn at its own rate. The rates are log-uniform from 1 to this number.
    Rates(f64),
    /// One particle, drawn uniformly from those that have had fewer than so many turns since any other's last.
    Bounded(u32),
    /// Those whose head is on a line of constant x, which crosses the system eastwards again and again.
    Front,
    /// One of the particles that are not idle. Only the sequential model has this.
    Unfair(Pick),
    /// The [`Schedule`](crate::Schedule) that a program has added under this name.
    Own(&'static str),
}

/// Which of the particles that are not idle the scheduler `unfair` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pick {
    /// That of the lowest index.
    First,
    /// That of the highest.
    Last,
    /// Any, uniformly.
    Random,
}

impl Pick {
    /// Every choice, with its name.
    pub const NAMES: &[(Self, &str)] = &[(Self::First, "first"), (Self::Last, "last"), (Self::Random, "random")];
}

crate::shared::names::named!(Pick, "rule of `unfair`");

/// Why a text names no scheduler.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum SchedulerError {
    #[error(transparent)]
    Unknown(#[from] UnknownName),
    #[error(
        "bernoulli:P needs a probability P from {} to 1, such as bernoulli:0.5, not {text:?}",
        Scheduler::MIN_PROBABILITY
    )]
    Probability { text: String },
    #[error("the delay F must be a whole number of stages from 0 to {}, not {text:?}", Scheduler::MAX_DELAY)]
    Delay { text: String },
    #[error("slow:K:F needs a whole number K of particles, as in slow:3:10, not {text:?}")]
    Count { text: String },
    #[error("rates:S needs a spread S from 1 to {}, such as rates:10, not {text:?}", Scheduler::MAX_DELAY)]
    Spread { text: String },
    #[error("bounded:K needs a whole number K from 1 to {}, such as bounded:2, not {text:?}", Scheduler::MAX_DELAY)]
    Bound { text: String },
}

impl Scheduler {
    /// How each scheduler is written.
    pub const FORMS: &[&str] = &[
        "synchronous",
        "round-robin",
        "uniform",
        "permutation",
        "bernoulli:P",
        "symmetric",
        "laggard:F",
        "starve:ROLE:F",
        "slow:K:F",
        "rates:S",
        "bounded:K",
        "front",
        "unfair:RULE",
    ];
    /// The least probability of `bernoulli`. This bound and the next keep the count of stages within 64 bits.
    pub const MIN_PROBABILITY: f64 = 1e-6;
    /// The longest delay of `laggard`, `starve` and `slow`, and the largest number of `rates` and `bounded`.
    pub const MAX_DELAY: u32 = 1_000_000;
    /// The delay of `starve:ROLE`.
    const STARVATION: u32 = 100;

    /// Whether the seed has any effect on the schedule.
    pub fn is_random(self) -> bool {
        use Scheduler::*;
        matches!(self, Uniform | Permutation | Bernoulli(_) | Symmetric | Rates(_) | Bounded(_) | Unfair(Pick::Random))
    }

    /// Whether exactly one particle is active in each stage.
    pub fn is_sequential(self) -> bool {
        use Scheduler::*;
        matches!(self, RoundRobin | Uniform | Permutation | Rates(_) | Bounded(_) | Unfair(_))
    }

    /// Whether it can be expected to treat alike the particles that a rotation of the start maps onto each other.
    pub fn is_impartial(self) -> bool {
        use Scheduler::*;
        matches!(self, Synchronous | Symmetric | Laggard(_) | Starve(..) | Slow(..))
    }

    /// The mean share of `n` particles that is active in a stage, unless that depends on what they do.
    pub fn active_share(self, n: usize) -> Option<f64> {
        match self {
            Self::Synchronous => Some(1.0),
            Self::Bernoulli(probability) => Some(probability),
            Self::Symmetric => Some(0.5),
            _ => self.is_sequential().then(|| 1.0 / n as f64),
        }
    }

    /// A bound on the mean number of stages that one of `n` particles waits for its next activation.
    pub(crate) fn mean_wait(self, n: usize) -> u64 {
        match self {
            Self::Synchronous => 1,
            Self::RoundRobin | Self::Uniform | Self::Permutation => 2 * n as u64,
            Self::Bernoulli(probability) => probability.recip() as u64 + 1,
            Self::Symmetric => 2,
            Self::Laggard(delay) | Self::Starve(_, delay) | Self::Slow(_, delay) => u64::from(delay) + 1,
            Self::Rates(spread) => n as u64 * (spread as u64 + 1),
            Self::Bounded(_) | Self::Front | Self::Unfair(_) | Self::Own(_) => 2 * n as u64,
        }
    }

    /// For how many stages `particle` is held back if it plays `role` and has work to do.
    #[inline]
    pub(crate) fn delay(self, particle: usize, role: Role) -> u32 {
        match self {
            Self::Laggard(delay) => delay,
            Self::Starve(starved, delay) if starved == role => delay,
            Self::Slow(count, delay) if particle < count as usize => delay,
            _ => 0,
        }
    }
}

/// A whole number, which may be written like `1e3`.
fn whole(text: &str) -> Option<u32> {
    let number: f64 = text.parse().ok()?;
    (f64::from(number as u32) == number).then_some(number as u32)
}

impl FromStr for Scheduler {
    type Err = SchedulerError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let delay = |text: &str| {
            let delay = whole(text).filter(|&delay| delay <= Self::MAX_DELAY);
            delay.ok_or_else(|| SchedulerError::Delay { text: text.to_owned() })
        };
        let (name, argument) = text.split_once(':').unwrap_or((text, ""));
        Ok(match (name, name == text) {
            ("synchronous", true) => Self::Synchronous,
            ("round-robin", true) => Self::RoundRobin,
            ("uniform", true) => Self::Uniform,
            ("permutation", true) => Self::Permutation,
            ("symmetric", true) => Self::Symmetric,
            ("front", true) => Self::Front,
            ("unfair", _) => Self::Unfair(argument.parse()?),
            ("rates", _) => {
                let spread = argument.parse().ok().filter(|spread| (1.0..=Self::MAX_DELAY.into()).contains(spread));
                Self::Rates(spread.ok_or_else(|| SchedulerError::Spread { text: argument.to_owned() })?)
            }
            ("bounded", _) => {
                let bound = whole(argument).filter(|bound| (1..=Self::MAX_DELAY).contains(bound));
                Self::Bounded(bound.ok_or_else(|| SchedulerError::Bound { text: argument.to_owned() })?)
            }
            ("bernoulli", _) => {
                let probability = argument.parse().ok().filter(|p| (Self::MIN_PROBABILITY..=1.0).contains(p));
                Self::Bernoulli(probability.ok_or_else(|| SchedulerError::Probability { text: argument.to_owned() })?)
            }
            ("laggard", _) => Self::Laggard(delay(argument)?),
            ("starve", _) => match argument.split_once(':') {
                Some((role, stages)) => Self::Starve(role.parse()?, delay(stages)?),
                None => Self::Starve(argument.parse()?, Self::STARVATION),
            },
            ("slow", _) => {
                let (count, stages) = argument.split_once(':').unwrap_or((argument, ""));
                Self::Slow(
                    whole(count).ok_or_else(|| SchedulerError::Count { text: count.to_owned() })?,
                    delay(stages)?,
                )
            }
            _ => Err(UnknownName { what: "scheduler", name: text.to_owned(), choices: Self::FORMS.to_vec() })?,
        })
    }
}

impl fmt::Display for Scheduler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Synchronous => f.write_str("synchronous"),
            Self::RoundRobin => f.write_str("round-robin"),
            Self::Uniform => f.write_str("uniform"),
            Self::Permutation => f.write_str("permutation"),
            Self::Bernoulli(probability) => write!(f, "bernoulli:{probability}"),
            Self::Symmetric => f.write_str("symmetric"),
            Self::Laggard(delay) => write!(f, "laggard:{delay}"),
            Self::Starve(role, delay) => write!(f, "starve:{role}:{delay}"),
            Self::Slow(count, delay) => write!(f, "slow:{count}:{delay}"),
            Self::Rates(spread) => write!(f, "rates:{spread}"),
            Self::Bounded(bound) => write!(f, "bounded:{bound}"),
            Self::Front => f.write_str("front"),
            Self::Unfair(pick) => write!(f, "unfair:{pick}"),
            Self::Own(name) => f.write_str(name),
        }
    }
}
