//! What a run will cost the computer, roughly. `docs/reference/performance.md` says how near these figures come.

use amoebot_forward::{Effort, Forecast};
use amoebot_model::Scheduler;
use amoebot_print::with_commas;

use super::{Engine, Job};
use crate::catalogue::Model;
use crate::error::{Error, Result};
use crate::memory;

pub(super) const ACTIVATIONS_PER_SECOND: f64 = 3e7;
/// The bytes in the journal of a run's rows and of its measures over time, and how many of its counts can be long.
const ROWS: u64 = 700;
const SERIES: u64 = 2500;
const LONG_COUNTS: u64 = 20;
/// The bytes of a tile of the sequential model's grid.
const TILE: u64 = 4700;
/// Below this many bytes nobody asks whether a run fits.
const SMALL: u64 = 16 << 20;

impl Job {
    /// The seconds that it takes on one core, unless nothing is known of its protocol.
    pub(crate) fn seconds(&self) -> Option<f64> {
        let experiment = &self.program.experiment;
        let is_known = experiment.is_known_to_end() || experiment.runner.duration(self.particles).is_some();
        is_known.then_some(self.work / ACTIVATIONS_PER_SECOND)
    }

    /// The same for so many `runs` of one sweep, which jump over their machines' work only once.
    pub(crate) fn seconds_of(&self, runs: u64) -> Option<f64> {
        let each = self.seconds()?;
        let shared = self.effort().map_or(0.0, |effort| effort.seconds.min(each));
        Some(shared + runs as f64 * (each - shared))
    }

    fn effort(&self) -> Option<Effort> {
        effort(self.forecast?, self.engine())
    }

    /// The most bytes that it holds at once.
    pub(crate) fn memory(&self) -> u64 {
        let plain = self.engine() == Engine::Reference || matches!(self.options.scheduler, Some(Scheduler::Unfair(_)));
        let stepped =
            self.program.experiment.runner.bytes_each(plain, self.origin.is_thin()) as u64 * self.particles as u64;
        let stepped = stepped + TILE * self.origin.lone_tiles(self.particles) as u64;
        self.effort().map_or(stepped, |effort| effort.bytes.max(stepped))
    }

    /// The most bytes that its rows take on the disk, which is while a sweep's journal is being sorted.
    pub(crate) fn disk(&self) -> u64 {
        let experiment = &self.program.experiment;
        let digits =
            self.forecast.filter(|_| self.engine() == Engine::FastForward).map_or(0.0, |it| it.activations_log10);
        let series = if experiment.model == Model::Concurrent { 0 } else { SERIES };
        2 * (ROWS + series + LONG_COUNTS * digits as u64)
    }

    /// Refuses a run that the memory of this process cannot hold now.
    pub(crate) fn check_memory(&self) -> Result<()> {
        let needed = self.memory();
        match (needed > SMALL).then(memory::room).flatten().filter(|room| room.bytes < needed) {
            None => Ok(()),
            Some(room) => Err(Error::impossible(format_args!(
                "{} at n = {} needs about {} of memory, and {} leaves {}",
                self.program.title(),
                with_commas(self.n()),
                bytes(needed),
                room.limit,
                bytes(room.bytes)
            ))),
        }
    }
}

/// What the jumps over the machines take on `engine`, if it makes them and can.
pub(super) fn effort(forecast: Forecast, engine: Engine) -> Option<Effort> {
    match engine {
        Engine::FastForward => forecast.exact,
        Engine::Logarithmic => Some(forecast.logarithmic),
        _ => None,
    }
}

/// A size for people.
pub(crate) fn bytes(bytes: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")];
    let (unit, name) = units.into_iter().find(|&(unit, _)| bytes as f64 >= unit).unwrap_or((1e3, "kB"));
    let number = bytes as f64 / unit;
    format!("{number:.*} {name}", usize::from(number < 10.0))
}
