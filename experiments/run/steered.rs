//! The case of a run that was steered. It holds the run's options and what was done to it, and leaves the stages in
//! between to the seed. So it is short however long the run.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Job, OPTIONS, RunOptions};
use crate::catalogue::{Act, Step};
use crate::error::{Error, Result};
use crate::input::names;

const FORMAT: &str = "amoebot-steered-case";
const VERSION: u64 = 1;

pub(crate) struct SteeredCase {
    pub(crate) options: RunOptions,
    /// The text of the start file that those name, if that was drawn.
    pub(crate) start: Option<String>,
    pub(crate) steps: Arc<Vec<Step>>,
    /// That of the protocol, when the case was saved.
    pub(crate) results_version: u64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: String,
    #[serde(rename = "version")]
    _version: u64,
    results_version: u64,
    options: BTreeMap<String, String>,
    set: BTreeMap<String, String>,
    start: Option<String>,
    steps: Vec<Line>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "a step has `after`, and either `activate`, or `set` and `to`")]
enum Line {
    Activate { after: u64, activate: usize },
    Set { after: u64, set: String, to: String },
}

impl SteeredCase {
    /// The case in `text`, if that says that it is one of this kind.
    pub(crate) fn from_json(text: &str) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Head {
            format: String,
            version: Value,
        }
        match serde_json::from_str(text) {
            Ok(Head { format, version }) if format == FORMAT && version != VERSION => Err(Error::invalid(
                format_args!("the case file has version {version}, and this program reads version {VERSION}"),
            )),
            Ok(Head { format, .. }) if format == FORMAT => {
                let file =
                    serde_json::from_str(text).map_err(|cause| Error::invalid(cause).at("not a valid case file"));
                Self::checked(file?).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn checked(File { results_version, options: given, set, start, steps, .. }: File) -> Result<Self> {
        let mut options = RunOptions { set, ..RunOptions::new() };
        let known = || OPTIONS.iter().filter(|option| option.field != "case");
        for (key, value) in given {
            let unknown = || names::unknown("option", &key, &Vec::from_iter(known().map(|option| option.key())));
            let option = known().find(|option| option.key() == key).ok_or_else(unknown)?;
            (option.set)(&mut options, value.as_ref()).map_err(|error| error.at(&key))?;
        }
        let step = |line| match line {
            Line::Activate { after, activate } => Step { after, act: Act::Activate(activate) },
            Line::Set { after, set, to } => Step { after, act: Act::Set((set, to).into()) },
        };
        let steps = Vec::from_iter(steps.into_iter().map(step));
        let end = |step: &Step| step.after.saturating_add(matches!(step.act, Act::Activate(_)).into());
        match steps.windows(2).position(|pair| pair[1].after < end(&pair[0])) {
            Some(at) => Err(Error::invalid(format_args!("step {} comes before the end of step {}", at + 2, at + 1))),
            None => Ok(Self { options, start, steps: steps.into(), results_version }),
        }
    }

    /// JSON, with one step a line.
    pub(crate) fn to_json(&self) -> String {
        let options = Value::from_iter(self.options.given().map(|(option, value)| (option.key(), value.to_string())));
        let line = |Step { after, act }: &Step| match act.clone() {
            Act::Activate(activate) => json!(Line::Activate { after: *after, activate }).to_string(),
            Act::Set(change) => json!(Line::Set { after: *after, set: change.0, to: change.1 }).to_string(),
        };
        format!(
            "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\"results_version\":{},\n\"options\":{options},\n\
             \"set\":{},\n\"start\":{},\n\"steps\":[\n{}\n]}}\n",
            self.results_version,
            json!(self.options.set),
            json!(self.start),
            Vec::from_iter(self.steps.iter().map(line)).join(",\n"),
        )
    }

    /// Its options, with those that the user has `given` in their place. Its seed stays, and its limit is not raised.
    pub(super) fn under(&self, given: &RunOptions) -> RunOptions {
        let mut options = self.options.clone();
        for (option, value) in given.given() {
            (option.set)(&mut options, value.to_string().as_ref()).expect("the text of a value parses to that value");
        }
        options.set.extend(given.set.clone());
        let max_stages = given.max_stages.into_iter().chain(self.options.max_stages).min();
        RunOptions { max_stages, seed: self.options.seed, ..options }
    }

    /// Whether its steps can be taken in a run of `job`.
    pub(super) fn check(&self, job: &Job) -> Result<()> {
        let Job { program, particles, .. } = job;
        let (saved, present) = (self.results_version, program.experiment.results_version);
        if saved != present {
            return Err(Error::impossible(format_args!(
                "it was saved under results version {saved} of its protocol, and version {present} gives other runs"
            )));
        }
        let check = |Step { act, .. }: &Step| match act {
            Act::Activate(_) if program.experiment.model.has_circuits() => program.experiment.model.check_schedule(),
            &Act::Activate(particle)
                if program.experiment.model.has(|it| it.adds_and_removes) || particle < *particles =>
            {
                Ok(())
            }
            &Act::Activate(particle) => Err(no_such_particle(particle, *particles)),
            Act::Set(change) => job.check_change(&change.0, &change.1),
        };
        (1..)
            .zip(&*self.steps)
            .try_for_each(|(number, step)| check(step).map_err(|it| it.at(format_args!("step {number}"))))
    }
}

pub(super) fn no_such_particle(particle: usize, n: usize) -> Error {
    Error::invalid(format_args!("there is no particle {particle}: they are 0 to {}", n.saturating_sub(1)))
}

impl Job {
    /// Whether the parameter `name` can change while it runs. A schedule of the user's own could not be taken up again.
    pub(crate) fn is_live(&self, name: &str) -> bool {
        let is_given = self.origin.script().is_some() || self.own.is_some();
        let is_declared = self.program.entry.parameters.iter().any(|it| it.name == name && it.is_live);
        is_declared && self.program.experiment.model.is_sequential() && !is_given
    }

    pub(super) fn check_change(&self, name: &str, value: &str) -> Result<()> {
        self.program.changed(&[(name.to_owned(), value.to_owned())].into())?;
        let refusal = || Error::impossible(format_args!("{name} cannot be changed during this run"));
        self.is_live(name).then_some(()).ok_or_else(refusal)
    }
}
