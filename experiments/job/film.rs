//! One run in front of a camera.

use std::time::Instant;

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
        let (mut finish, film) = self.program.experiment.runner.film(&self.setup(seed)?, plan.clone())?;
        if finish.record.run.outcome == Outcome::Failed {
            // A panic leaves no counters, but the camera saw how far the run came.
            finish.record.run.counters.stages = film.last_stage().into();
        }
        finish.record.run = self.named(seed, finish.record.run);
        Ok((finish, film))
    }
}

/// Makes the run that `watch` steps. A panic is its outcome `failed`, and leaves the camera with what it has seen.
pub(crate) fn sparing_the_camera(watch: impl FnOnce() -> Finish) -> Finish {
    let began = Instant::now();
    guard::catching(watch).unwrap_or_else(|panic| Finish::failed(panic, began.elapsed()))
}
