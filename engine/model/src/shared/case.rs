//! A start and a schedule, written out in full so that they can be played again.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::{Direction, Labelling, Node, Start, StartError};

const FORMAT: &str = "amoebot-case";
const VERSION: u64 = 1;

/// One stage of a [`Script`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScriptedStage {
    /// The indices of the active particles.
    pub active: Vec<usize>,
    /// Those that win the node for which they contend. Other contests follow the usual rule.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub winners: Vec<usize>,
}

/// A schedule that is given stage by stage.
///
/// A run that still has work to do at the end of the script ends as at a stage limit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Script {
    /// The stages, in order.
    pub stages: Vec<ScriptedStage>,
    /// How many of the last stages form a loop, if the script shows a livelock.
    /// The loop is played once, or until the stage limit if there is one.
    pub cycle: usize,
}

impl Script {
    /// The stage after `done` others, going round the loop if there is one.
    pub(crate) fn stage(&self, done: u64) -> &ScriptedStage {
        let (length, cycle) = (self.stages.len() as u64, self.cycle as u64);
        &self.stages[if done < length { done } else { length - cycle + (done - length) % cycle } as usize]
    }

    /// How many stages may be played.
    pub(crate) fn limit(&self, max_stages: Option<u64>) -> u64 {
        let length = self.stages.len() as u64;
        max_stages.map_or(length, |limit| if self.cycle > 0 { limit } else { limit.min(length) })
    }
}

/// One run, with nothing left to chance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    /// The protocol, as `--protocol` names it.
    pub protocol: String,
    /// What the case shows.
    pub note: String,
    /// The nodes and labellings.
    pub start: Start,
    /// The active sets and the winners of contests.
    pub script: Script,
}

/// Why a text is no case.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum CaseError {
    #[error("not a valid case file: {0}")]
    Syntax(#[from] serde_json::Error),
    #[error("not a case file: its \"format\" is not {FORMAT:?}")]
    Format,
    #[error("the case file has version {0}, and this program reads version {VERSION}")]
    Version(Value),
    #[error(transparent)]
    Start(#[from] StartError),
    #[error("particle {particle} has port0 {port0}, but directions are 0 to 5")]
    Direction { particle: usize, port0: u8 },
    #[error("stage {stage} names particle {particle}, but the particles are 0 to {last}")]
    NoSuchParticle { stage: usize, particle: usize, last: usize },
    #[error("stage {stage} activates particle {particle} twice")]
    Twice { stage: usize, particle: usize },
    #[error("stage {stage} lets particle {particle} win, but does not activate it")]
    InactiveWinner { stage: usize, particle: usize },
    #[error("the cycle has {cycle} stages, but the whole script has only {stages}")]
    Cycle { cycle: usize, stages: usize },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: String,
    #[serde(rename = "version")]
    _version: u64,
    protocol: String,
    #[serde(default)]
    note: String,
    #[serde(default)]
    cycle: usize,
    particles: Vec<Placed>,
    stages: Vec<ScriptedStage>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Placed {
    x: i32,
    y: i32,
    port0: u8,
    clockwise: bool,
}

impl Case {
    /// The text of a case file: JSON, with one particle or stage a line.
    pub fn to_json(&self) -> String {
        let particles = self.start.particles(()).map(|particle| {
            let (Node { x, y }, Labelling { port0, clockwise }) = (particle.head, particle.labelling);
            json!(Placed { x, y, port0: port0.index() as u8, clockwise }).to_string()
        });
        let stages = self.script.stages.iter().map(|stage| json!(stage).to_string());
        format!(
            "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\"protocol\":{},\"note\":{},\"cycle\":{},\n\
             \"particles\":[\n{}\n],\n\"stages\":[\n{}\n]}}\n",
            json!(self.protocol),
            json!(self.note),
            self.script.cycle,
            particles.collect::<Vec<_>>().join(",\n"),
            stages.collect::<Vec<_>>().join(",\n"),
        )
    }

    /// Reads and checks the text of a case file.
    pub fn from_json(text: &str) -> Result<Self, CaseError> {
        // The version comes first, so that a later format is not reported as a misspelt key.
        let mut keys: Map<String, Value> = serde_json::from_str(text)?;
        if keys.remove("format").unwrap_or_default() != FORMAT {
            return Err(CaseError::Format);
        }
        let version = keys.remove("version").unwrap_or_default();
        if version != VERSION {
            return Err(CaseError::Version(version));
        }
        let File { protocol, note, cycle, particles, stages, .. } = serde_json::from_str(text)?;
        if let Some(particle) = particles.iter().position(|placed| placed.port0 > 5) {
            return Err(CaseError::Direction { particle, port0: particles[particle].port0 });
        }
        let start = Start::labelled(particles.into_iter().map(|Placed { x, y, port0, clockwise }| {
            (Node::new(x, y), Labelling { port0: Direction::new(port0.into()), clockwise })
        }))?;
        if cycle > stages.len() {
            return Err(CaseError::Cycle { cycle, stages: stages.len() });
        }
        let mut last_active = vec![0; start.n()];
        for (ScriptedStage { active, winners }, stage) in stages.iter().zip(1..) {
            for &particle in active {
                let last = start.n() - 1;
                let seen = last_active.get_mut(particle).ok_or(CaseError::NoSuchParticle { stage, particle, last })?;
                if std::mem::replace(seen, stage) == stage {
                    return Err(CaseError::Twice { stage, particle });
                }
            }
            if let Some(&particle) = winners.iter().find(|&&winner| last_active.get(winner) != Some(&stage)) {
                return Err(CaseError::InactiveWinner { stage, particle });
            }
        }
        Ok(Self { protocol, note, start, script: Script { stages, cycle } })
    }
}
