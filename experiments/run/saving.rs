//! A simulation, up to its present stage, as a case.

use std::sync::Arc;
use std::time::Instant;

use amoebot_model::{Case, Script, ScriptedStage};

use super::steered::SteeredCase;
use super::{Origin, Request, RunOptions, Simulation};
use crate::catalogue::{Act, MAX_STEPS};
use crate::control::Control;
use crate::error::{Error, Result};

impl Simulation {
    /// The text of a case that repeats it, and the options that must be given with that. `drawn` is the text of its
    /// start, if that is in no file.
    pub(crate) fn to_case(&self, drawn: Option<&str>) -> Result<(String, RunOptions)> {
        let (job, steering) = (&self.job, &self.steering);
        if !steering.is_whole {
            return Err(Error::impossible(format_args!("a case holds at most {MAX_STEPS} activations and changes")));
        }
        let mut options = job.all_options(job.seed());
        if let Some(text) = self.to_listed_case() {
            return Ok((text, RunOptions { protocol: None, ..options.program() }));
        } else if job.origin.script().is_some() {
            return Err(Error::impossible("this run has gone round the loop of its case, which repeats it already"));
        }
        let played = job.origin.steered.as_deref();
        played.inspect(|case| options.start.clone_from(&case.options.start));
        let max_stages = if self.outcome().is_some() { options.max_stages } else { Some(self.stage()) };
        let case = SteeredCase {
            options: RunOptions { case: None, max_seconds: None, max_stages, ..options },
            start: played.map_or(drawn, |case| case.start.as_deref()).map(str::to_owned),
            steps: steering.done().to_vec().into(),
            results_version: job.program.experiment.results_version,
        };
        Ok((case.to_json(), RunOptions::new()))
    }

    /// A case that lists every stage, if no scheduler has chosen one and playing it gives this very configuration. It
    /// does not if coins were tossed, since such a case holds no seed.
    fn to_listed_case(&self) -> Option<String> {
        let (job, given) = (&self.job, self.job.origin.script());
        let mut steps = self.steering.done().iter().peekable();
        let stage = |done: u64| match steps.next_if(|step| step.after == done).map(|step| &step.act) {
            Some(&Act::Activate(particle)) => Some(ScriptedStage { active: vec![particle], winners: Vec::new() }),
            Some(Act::Set(_)) => None,
            None => given.as_ref()?.stages.get(done as usize).cloned(),
        };
        let script = Script { stages: (0..self.stage()).map(stage).collect::<Option<_>>()?, cycle: 0 };
        let start = Arc::unwrap_or_clone(job.setup(job.seed(), Instant::now(), &Control::new()).ok()?.start);
        let text = Case { protocol: job.program.protocol.clone(), note: String::new(), start, script }.to_json();

        let origin = Arc::new(Origin::of_case(Case::from_json(&text).ok()?));
        let player = Request::new(job.program.clone(), origin, RunOptions::new()).held().admit().ok()?;
        let mut played = Self::begin(player.into()).ok()?;
        played.step(u64::MAX);
        (played.particles() == self.particles() && played.state_texts() == self.state_texts()).then_some(text)
    }
}
