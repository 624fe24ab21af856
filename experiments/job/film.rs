//! One run in front of a camera.

use amoebot_pictures::{Film, Plan};
use amoebot_print::with_commas;
use amoebot_tables::Outcome;

use super::{Job, guard};
use crate::Result;
use crate::catalogue::Finish;

/// A frame of more particles than this would be neither small nor smooth.
const MAX_FILMED: usize = 100_000;

impl Job {
    /// Steps the run and films it. If the protocol panics, the film ends with the last stage that did not.
    pub(crate) fn film(&self, seed: u64, plan: &Plan) -> Result<(Finish, Film)> {
        if self.particles > MAX_FILMED {
            return Err(format!("a film has at most {} particles", with_commas(MAX_FILMED as u64)).into());
        }
        let (runner, mut setup) = (&self.program.experiment.runner, self.setup(seed)?);
        let (mut finish, film) = match guard::catching(|| runner.film(&setup, plan.clone())) {
            Ok(filmed) => filmed?,
            Err(panic) => {
                let sound = self.before_failure(seed)?.ok_or_else(|| panic.clone())?;
                setup.settings.max_stages = sound.record.run.counters.stages.to_u64();
                let (mut finish, film) = guard::catching(|| runner.film(&setup, plan.clone()))??;
                (finish.record.run.outcome, finish.record.run.reason) = (Outcome::Failed, Some(panic));
                (finish, film)
            }
        };
        finish.record.run = self.named(seed, finish.record.run);
        Ok((finish, film))
    }
}
