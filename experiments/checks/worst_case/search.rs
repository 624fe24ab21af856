//! A local search for a costly run. Each chain begins at a generated start and changes one thing at a time.

use std::sync::Arc;

use amoebot_model::{Direction, Labelling, Layout, Pick, Ports, Role, Scheduler, Start};
use amoebot_tables::{Count, Outcome, Run};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::catalogue::Keep;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::run::{Counter, Job, Origin};

/// A case lists every active particle of every stage. This bounds that list, and so the length of a run.
const MOST_ENTRIES: u64 = 20_000_000;
/// At first a chain accepts a change that loses up to this share of the cost, and at the end only one that loses none.
const TOLERANCE: f64 = 0.02;

/// One deterministic run. The order of the particles is part of the schedule: `round-robin` and `slow` go by it.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) start: Start,
    pub(super) scheduler: Scheduler,
}

/// A candidate, and how its run ended.
#[derive(Clone)]
pub(super) struct Finding {
    pub(super) candidate: Candidate,
    pub(super) run: Run,
}

impl Finding {
    /// Whether the protocol missed its goal, which is worse than any cost.
    pub(super) fn is_violation(&self) -> bool {
        self.run.outcome.is_fault()
    }
}

/// What one chain did.
#[derive(Default)]
pub(super) struct Chain {
    pub(super) worst: Option<Finding>,
    pub(super) runs: u64,
    /// Runs that were given up as too long to save.
    pub(super) too_long: u64,
}

pub(super) struct Search {
    /// Gives the program, the number of particles and the seed.
    pub(super) job: Job,
    pub(super) counter: Counter,
    pub(super) control: Control<'static>,
}

impl Search {
    fn is_sequential(&self) -> bool {
        self.job.program.experiment.model.is_sequential()
    }

    /// The seed of every run. A case of the sequential model has the coins and the object of seed 0.
    pub(super) fn run_seed(&self) -> u64 {
        if self.is_sequential() { 0 } else { self.job.seed() }
    }

    /// The longest run that is tried, in stages of `synchronous`.
    pub(super) fn most_stages(&self) -> u64 {
        MOST_ENTRIES / self.job.particles as u64
    }

    pub(super) fn cost(&self, run: &Run) -> u64 {
        self.counter.of(&run.counters).and_then(Count::to_u64).unwrap_or(0)
    }

    /// Orders findings from harmless to worst.
    pub(super) fn badness(&self, finding: &Finding) -> (bool, u64) {
        (finding.is_violation(), self.cost(&finding.run))
    }

    /// A generated start under the plainest scheduler of its model. A layout that has no start of this size gives way to a blob.
    pub(super) fn generated(&self, layout: Layout, seed: u64) -> Result<Candidate> {
        let n = self.job.particles;
        let layout = if layout.check(n).is_ok() { layout } else { Layout::Blob };
        let ports =
            if matches!(layout, Layout::Symmetric2 | Layout::Symmetric3) { Ports::Symmetric } else { Ports::Random };
        Ok(Candidate {
            start: Start::generate(layout, n, ports, seed).map_err(Error::impossible)?,
            scheduler: if self.is_sequential() { Scheduler::RoundRobin } else { Scheduler::Synchronous },
        })
    }

    /// The job that runs `candidate`.
    pub(super) fn job(&self, Candidate { start, scheduler }: &Candidate) -> Job {
        let stretch = match *scheduler {
            Scheduler::Slow(_, delay) | Scheduler::Starve(_, delay) => u64::from(delay) + 1,
            Scheduler::RoundRobin | Scheduler::Permutation => start.n() as u64,
            _ => 1,
        };
        let job = self.job.with(|options| options.scheduler(*scheduler).max_stages(self.most_stages() * stretch));
        Job { origin: Arc::new(Origin::of_start(start.clone())), ..job }
    }

    /// In the sequential model, those to choose from. `unfair` has rounds of its own, which a case does not keep.
    fn sequential_schedulers(&self) -> Option<&'static [Scheduler]> {
        use Scheduler::{Permutation, RoundRobin, Unfair};
        const ALL: &[Scheduler] =
            &[RoundRobin, Permutation, Unfair(Pick::First), Unfair(Pick::Last), Unfair(Pick::Random)];
        self.is_sequential().then_some(if self.counter == Counter::Rounds { &ALL[..2] } else { ALL })
    }

    /// Runs `candidate`. Gives nothing if the run was too long or was interrupted.
    pub(super) fn try_out(&self, candidate: Candidate) -> Result<Option<Finding>> {
        let run = self.job(&candidate).run(self.run_seed(), Keep::Measures, None, &self.control)?.record.run;
        if run.outcome == Outcome::Failed && run.steps == 0 {
            return Err(Error::impossible(format_args!("the protocol failed: {}", run.reason.unwrap_or_default())));
        }
        let stages = run.counters.stages.to_u64().unwrap_or(u64::MAX);
        let fits = run.outcome != Outcome::Limit && stages.min(run.steps) <= self.most_stages();
        Ok(fits.then_some(Finding { candidate, run }))
    }

    /// Makes `runs` runs, beginning with the start `Layout::NAMES[number]`. It ends early at a violation.
    pub(super) fn chain(&self, number: usize, runs: u64, mut go_on: impl FnMut() -> bool) -> Result<Chain> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.job.seed());
        (0..number).for_each(|_| random.jump());
        let first = self.generated(Layout::NAMES[number].0, random.random())?;
        let (mut chain, mut present) = (Chain::default(), None::<Finding>);
        while chain.runs < runs && !chain.worst.as_ref().is_some_and(Finding::is_violation) && go_on() {
            let base = present.as_ref().map_or(&first, |finding| &finding.candidate);
            let candidate =
                if chain.runs == 0 { base.clone() } else { vary(base, self.sequential_schedulers(), &mut random) };
            chain.runs += 1;
            let Some(finding) = self.try_out(candidate)? else {
                chain.too_long += u64::from(!self.control.is_cancelled());
                continue;
            };
            if chain.worst.as_ref().is_none_or(|worst| self.badness(&finding) > self.badness(worst)) {
                chain.worst = Some(finding.clone());
            }
            let share = 1.0 - TOLERANCE * random.random::<f64>() * (1.0 - chain.runs as f64 / runs as f64);
            let cost = |finding: &Finding| self.cost(&finding.run) as f64;
            if present.as_ref().is_none_or(|present| cost(&finding) >= share * cost(present)) {
                present = Some(finding);
            }
        }
        Ok(chain)
    }
}

/// Moves a particle, relabels one, exchanges two in the order, or changes the scheduler.
fn vary(base: &Candidate, sequential: Option<&[Scheduler]>, random: &mut Xoshiro256PlusPlus) -> Candidate {
    let n = base.start.n();
    let mut below = |bound: usize| random.random_range(0..bound as u32) as usize;
    loop {
        let mut particles: Vec<_> =
            base.start.particles(()).map(|particle| (particle.head, particle.labelling)).collect();
        let mut scheduler = base.scheduler;
        let (one, other) = (below(n), below(n));
        match below(8) {
            0..4 => {
                // Many draws name no free node, or would leave a gap or a hole. Moves must not become rare for that.
                let mut moved = (0..100).map(|_| {
                    let mut moved = particles.clone();
                    moved[below(n)].0 = particles[below(n)].0.step(Direction::ALL[below(6)]);
                    moved
                });
                particles = moved.find(|moved| Start::labelled(moved.clone()).is_ok()).unwrap_or(particles.clone());
            }
            4 | 5 => particles[one].1 = Labelling::new(below(12)),
            6 => particles.swap(one, other),
            _ if let Some(choices) = sequential => scheduler = choices[below(choices.len())],
            _ => {
                let delay = 1 << below(7);
                scheduler = match below(6) {
                    0 => Scheduler::Synchronous,
                    1 => Scheduler::RoundRobin,
                    2 => Scheduler::Starve(Role::OF_PROTOCOLS[below(Role::OF_PROTOCOLS.len())].0, delay),
                    _ => Scheduler::Slow(one as u32 + 1, delay),
                };
            }
        }
        if let Ok(start) = Start::labelled(particles)
            && (start != base.start || scheduler != base.scheduler)
        {
            return Candidate { start, scheduler };
        }
    }
}
