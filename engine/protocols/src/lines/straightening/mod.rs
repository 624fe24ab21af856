//! Straightening: the leaders' trees become straight lines, by one of two rules.
//!
//! The serial rule is `serial`. The parallel rule is `survey` and then `flow`.

mod flow;
mod post;
mod serial;
mod survey;

use std::fmt;
use std::str::FromStr;

pub(super) use self::flow::Flow;
pub(super) use self::post::Post;
pub(super) use self::serial::Serial;
pub(super) use self::survey::Survey;
use super::ports::{Frame, PortSet};
use super::{Activation, Phase};

/// How the trees become lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Straightening {
    /// Each line grows by one node at a time, which takes about n² rounds.
    #[default]
    Serial,
    /// Many particles move at once, which takes O(n) rounds. Several leaders fall back on the serial rule.
    Parallel,
}

impl Straightening {
    /// Every rule.
    pub const ALL: [Self; 2] = [Self::Serial, Self::Parallel];

    /// Begins the phase in one of so many leaders, whose next round of the council is `odd` or not.
    pub(super) fn lead(self, frame: Frame, children: PortSet, leaders: u8, odd: bool, now: &mut Activation) -> Phase {
        match (self, leaders) {
            (Self::Parallel, 1) => Survey::lead(frame, children, now),
            _ => Serial::lead(frame, children, leaders, odd, now),
        }
    }

    /// Begins the phase in any other particle, whose parent is in direction 0, if its mail asks for that.
    pub(super) fn call(frame: Frame, children: PortSet, now: &mut Activation) -> Option<Phase> {
        Survey::call(frame, children, now).or_else(|| Serial::call(frame, children, now))
    }
}

impl FromStr for Straightening {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|known| known.to_string() == name);
        known.ok_or_else(|| format!("unknown straightening `{name}`: it is `serial` or `parallel`"))
    }
}

impl fmt::Display for Straightening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Serial => "serial",
            Self::Parallel => "parallel",
        })
    }
}
