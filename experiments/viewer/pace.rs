//! How fast a run is played.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::run::{Job, Simulation};

/// At the pace `auto`, a frame adds one part in so many to the stages of its phase so far.
const GROWTH: u64 = 30;
/// But a run whose length is roughly known takes at least so many frames.
const FEWEST_FRAMES: f64 = 900.0;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Pace {
    pub(super) stages: Stages,
    /// In a second.
    frames: u16,
}

/// Those of one frame.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Stages {
    /// Few as a phase begins, and ever more as it lasts.
    Auto,
    /// As many as the engine makes.
    Max,
    #[serde(untagged)]
    Each(u64),
}

impl Pace {
    /// A case that lists its stages is short, and each of them matters. So do the rounds of the circuit model.
    pub(super) fn usual(job: &Job) -> Self {
        let (stages, frames) = match job.origin.script() {
            Some(_) => (Stages::Each(1), 2),
            None if job.program.experiment.model.has_circuits() => (Stages::Each(1), 5),
            None => (Stages::Auto, 30),
        };
        Self { stages, frames }
    }

    /// The time from one frame to the next.
    pub(super) fn period(self) -> Duration {
        Duration::from_secs(1) / u32::from(self.frames.clamp(1, 120))
    }

    /// The stages of one step forwards or back.
    pub(super) fn step(self) -> u64 {
        if let Stages::Each(stages) = self.stages { stages.max(1) } else { 1 }
    }

    /// Those of the next frame of `simulation`.
    pub(super) fn frame(self, simulation: &Simulation) -> u64 {
        match self.stages {
            Stages::Each(_) => self.step(),
            Stages::Max => u64::MAX,
            Stages::Auto => {
                let job = &simulation.job;
                let is_sequential = job.options.scheduler.unwrap_or_default().is_sequential();
                let round = if is_sequential && job.origin.script().is_none() { job.particles as u64 } else { 1 };
                let of_machines = job.forecast.map(|forecast| 10f64.powf(forecast.activations_log10) * round as f64);
                let length = simulation.length().map(|stages| stages as f64).or(of_machines).unwrap_or(f64::INFINITY);
                let began = simulation.held.phases().1.pop().unwrap_or(0);
                let growing = round / 20 + simulation.stage().saturating_sub(began) / GROWTH;
                growing.min((length / FEWEST_FRAMES) as u64).max(1)
            }
        }
    }
}

impl Simulation {
    /// The stage at which it will be stopped, if there is one.
    pub(super) fn length(&self) -> Option<u64> {
        let job = &self.job;
        let of_case = || Some(job.origin.script()?.stages.len() as u64);
        job.options.last_stage().or_else(of_case).or_else(|| job.program.experiment.runner.duration(job.particles))
    }
}
