//! The exhaustive check: every start of one size, under every schedule.

use std::path::Path;
use std::sync::Arc;

use amoebot_model::Case;
use amoebot_tables::Outcome;
use amoebot_verify::{Checker, Fairness, Labellings, Survey};
use serde_json::{Value, json};

use crate::catalogue::{Catalogue, Keep, Program, guard};
use crate::control::{Control, Progress};
use crate::error::{Error, Result};
use crate::run::{Origin, Request, RunOptions};

/// Up to this size all 12^n labellings take seconds.
const ALL_LABELLINGS: usize = 3;

/// How [`Catalogue::verify`] searches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// The port labellings. By default all of them up to n = 3, and then every choice of handedness.
    pub labellings: Option<Labellings>,
    /// The most bytes that the searches may hold: 2 GiB by default.
    pub memory: usize,
    /// Whether to use the symmetry and partial-order reductions, as by default.
    pub reductions: bool,
    /// Which schedules must end: the fair ones by default.
    pub fairness: Fairness,
}

impl Default for VerifyOptions {
    fn default() -> Self {
        Self { labellings: None, memory: Checker::default().memory, reductions: true, fairness: Fairness::Fair }
    }
}

/// What an exhaustive check found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every schedule of the fairness that was asked for ends, and ends in the goal.
    Holds,
    /// One does not.
    Violated(Violation),
    /// The memory ran out before a violation was found. That is no success.
    Incomplete,
}

/// A fault, with the shortest schedule that shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// What goes wrong.
    pub reason: String,
    /// The length of that schedule.
    pub stages: usize,
    /// The text of a file for [`RunOptions::case`].
    pub case: String,
}

/// The verdict of an exhaustive check, and how much it covered.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// What it found.
    pub verdict: Verdict,
    /// Whether nothing was left out for want of memory.
    pub complete: bool,
    /// The port labellings that it took.
    pub labellings: Labellings,
    /// The starts without a hole, up to translation.
    pub starts: u64,
    /// The pairs of a start and a labelling.
    pub labelled: u64,
    /// How many of those were searched. If it is complete, the rest are copies of these.
    pub searches: u64,
    /// How many searches found a violation.
    pub violations: u64,
    /// The configurations reached, summed over the searches.
    pub states: u64,
    /// The stages computed, summed over the searches.
    pub transitions: u64,
    protocol: String,
    n: usize,
    fairness: Fairness,
    pub(crate) title: String,
}

impl Verification {
    /// The violation, if it found one.
    pub(crate) fn violation(&self) -> Option<&Violation> {
        if let Verdict::Violated(violation) = &self.verdict { Some(violation) } else { None }
    }

    pub(crate) fn outcome(&self) -> &'static str {
        match self.verdict {
            Verdict::Holds => "holds",
            Verdict::Violated(_) => "violated",
            Verdict::Incomplete => "incomplete",
        }
    }

    /// By the keys of `verify --json`, with the text of the case.
    pub(crate) fn to_json(&self) -> Value {
        let (Self { complete, starts, labelled, searches, states, transitions, violations, .. }, found) =
            (self, self.violation());
        json!({
            "protocol": self.protocol, "n": self.n, "labellings": self.labellings.to_string(), "outcome": self.outcome(),
            "complete": complete, "starts": starts, "labelled": labelled, "searches": searches, "states": states,
            "transitions": transitions, "violations": violations, "reason": found.map(|it| &it.reason),
            "stages": found.map(|it| it.stages), "case": found.map(|it| &it.case),
            "fairness": Fairness::NAMES[self.fairness as usize].1,
        })
    }
}

impl Catalogue {
    /// Follows every schedule from every start of n particles that has no hole. Of `run`, only n and what the particles
    /// run count: the protocol, its parameters, the shape, the machine, the way to dismantle and the
    /// straightening.
    pub fn verify(&self, run: &RunOptions, options: &VerifyOptions, control: &Control) -> Result<Verification> {
        let n = run.n.ok_or_else(|| Error::invalid("an exhaustive check needs n"))?.try_into().unwrap_or(usize::MAX);
        let program = Arc::new(self.program(&run.choice(), Path::new(""))?);
        if let Some(shaping) = program.shaping.as_ref().filter(|_| (1..=Survey::MAX_PARTICLES).contains(&n)) {
            shaping.admit(n, 1)?;
        }
        let labellings =
            options.labellings.unwrap_or(if n <= ALL_LABELLINGS { Labellings::All } else { Labellings::Handedness });
        let checker = Checker {
            memory: options.memory,
            partial_order: options.reductions,
            symmetry: options.reductions,
            fairness: options.fairness,
            interrupt: Some(&control.cancel.0),
        };
        let mut tell = |survey: &Survey| control.tell(Progress::new("states", survey.states, None));
        let search = || program.experiment.runner.verify(&checker, n, labellings, &mut tell);
        let survey = guard::failing_with_scripts(|| control.pool()?.install(search))?;
        control.go_on()?;
        if survey.starts == 0 {
            return Err(Error::impossible(format_args!("no start of {n} particles has a symmetric labelling")));
        }
        let verdict = match survey.case(&program.protocol) {
            Some(case) => Verdict::Violated(violation(&program, case)),
            None if survey.verdict == amoebot_verify::Verdict::Holds => Verdict::Holds,
            None => Verdict::Incomplete,
        };
        let Survey { complete, starts, labelled, searches, violations, states, transitions, .. } = survey;
        Ok(Verification {
            verdict,
            complete,
            labellings,
            starts,
            labelled,
            searches,
            violations,
            states,
            transitions,
            n,
            fairness: options.fairness,
            title: program.title(),
            protocol: program.protocol.clone(),
        })
    }
}

/// The checker knows only that the goal was missed. If that is because the program is refused, playing the case says why.
fn violation(program: &Arc<Program>, mut case: Case) -> Violation {
    let job = Request::new(program.clone(), Arc::new(Origin::of_case(case.clone())), RunOptions::new()).admit();
    if let Ok(played) = job.and_then(|job| job.run(job.seed(), Keep::Measures, None, &Control::new()))
        && let amoebot_tables::Run { outcome: Outcome::Refused, reason: Some(reason), leaders: Some(k), .. } =
            played.record.run
    {
        case.note = format!("the shape is refused for {k} leaders: {reason}");
    }
    Violation { stages: case.script.stages.len(), case: case.to_json(), reason: case.note }
}
