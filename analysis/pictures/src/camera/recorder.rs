//! Keeps a bounded choice of a run's configurations, without knowing how long the run will be.
//!
//! Each stage in which something changes belongs to a *reel*: there are two for each phase, one for the stages in which
//! a particle settles and one for the rest. A reel keeps every stage at first. When the budget is spent, the largest
//! reel drops every other frame. So idle stages cost nothing, and a short phase stays whole beside one of 10^8 stages.

use std::ops::RangeInclusive;

/// The budget, in changes to one particle. It comes to a few megabytes of page at most.
const BUDGET: usize = 500_000;
/// What a frame costs besides its changes.
const FRAME_COST: usize = 25;
/// What the windows may cost, on top of the budget.
const WINDOW_BUDGET: usize = 2_000_000;

/// What a camera must keep, besides its own choice.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// Stages whose configurations are all kept.
    pub windows: Vec<RangeInclusive<u64>>,
}

/// A frame whose particles are still of the protocol's own types.
pub(super) struct Take<L> {
    pub stage: u64,
    pub phase: usize,
    pub settles: bool,
    /// The number of eventful stages up to this one.
    pub events: u64,
    /// Its place on its reel, unless it is kept whatever happens.
    tick: Option<u64>,
    pub changes: Vec<(usize, L)>,
}

impl<L> Take<L> {
    fn reel(&self) -> usize {
        2 * self.phase + usize::from(self.settles)
    }

    fn cost(&self) -> usize {
        self.changes.len() + FRAME_COST
    }
}

#[derive(Clone, Copy, Default)]
struct Reel {
    ticks: u64,
    /// It keeps the ticks that have none of these bits.
    mask: u64,
}

/// `L` is all that is shown of one particle.
pub(super) struct Recorder<L> {
    plan: Plan,
    now: Vec<L>,
    /// The particles that have changed since the last take.
    changed: Vec<usize>,
    is_changed: Vec<bool>,
    /// The stage under way, without its changes.
    open: Take<L>,
    takes: Vec<Take<L>>,
    reels: Vec<Reel>,
    /// What may still be spent on reels, and on windows.
    spare: usize,
    window_spare: usize,
    /// The first stage of a window that did not fit.
    pub overflow: Option<u64>,
}

impl<L: Copy> Recorder<L> {
    pub fn new(plan: Plan, phases: usize, start: Vec<L>) -> Self {
        Self {
            plan,
            changed: (0..start.len()).collect(),
            is_changed: vec![true; start.len()],
            now: start,
            open: Take { stage: 0, phase: 0, settles: false, events: 0, tick: None, changes: Vec::new() },
            takes: Vec::new(),
            reels: vec![Reel::default(); 2 * phases],
            spare: BUDGET,
            window_spare: WINDOW_BUDGET,
            overflow: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.now.is_empty()
    }

    pub fn now(&self, particle: usize) -> &L {
        &self.now[particle]
    }

    /// Says that the changes which follow are of `stage`, and so that the stage before is complete.
    #[inline]
    pub fn enter(&mut self, stage: u64, phase: usize) {
        if stage == self.open.stage {
            return;
        }
        let reel = &mut self.reels[self.open.reel()];
        let (tick, is_due) = (reel.ticks, reel.ticks & reel.mask == 0);
        reel.ticks += 1;
        // The configuration stood from the open stage until just before the new one.
        let is_wanted = |window: &RangeInclusive<u64>| *window.start() < stage && self.open.stage <= *window.end();
        if self.overflow.is_none() && self.plan.windows.iter().any(is_wanted) {
            match self.window_spare.checked_sub(self.take(None)) {
                Some(spare) => self.window_spare = spare,
                None => self.overflow = Some(self.open.stage),
            }
        } else if is_due {
            self.spare = self.spare.saturating_sub(self.take(Some(tick)));
            if self.spare == 0 {
                self.thin();
            }
        }
        (self.open.stage, self.open.phase, self.open.settles) = (stage, phase, false);
        self.open.events += 1;
    }

    /// The particle, to be changed in the stage under way.
    #[inline]
    pub fn change(&mut self, particle: usize) -> &mut L {
        if !std::mem::replace(&mut self.is_changed[particle], true) {
            self.changed.push(particle);
        }
        &mut self.now[particle]
    }

    /// Replaces a particle in the stage under way, or adds one after the last.
    pub fn put(&mut self, particle: usize, look: L) {
        if particle == self.now.len() {
            self.now.push(look);
            self.is_changed.push(false);
        }
        *self.change(particle) = look;
    }

    /// Says that a particle comes to its final place in the stage under way.
    pub fn settle(&mut self) {
        self.open.settles = true;
    }

    /// The takes, of which the last is the final configuration.
    pub fn finish(mut self) -> Vec<Take<L>> {
        self.take(None);
        self.takes
    }

    /// Keeps the open stage, and returns what that costs.
    fn take(&mut self, tick: Option<u64>) -> usize {
        self.changed.iter().for_each(|&particle| self.is_changed[particle] = false);
        let changes = self.changed.drain(..).map(|particle| (particle, self.now[particle])).collect();
        self.takes.push(Take { tick, changes, ..self.open });
        self.takes[self.takes.len() - 1].cost()
    }

    /// Halves the largest reels until a fifth of the budget is free.
    #[cold]
    fn thin(&mut self) {
        // However many particles there are, a run gets some dozens of frames.
        let budget = BUDGET.max(40 * self.now.len());
        loop {
            let mut costs = vec![0; self.reels.len()];
            // The first take of a reel is never dropped: it marks where a phase begins.
            for take in self.takes.iter().filter(|take| take.tick.is_some_and(|tick| tick > 0)) {
                costs[take.reel()] += take.cost();
            }
            self.spare = budget.saturating_sub(costs.iter().sum());
            if self.spare >= budget / 5 {
                return;
            }
            let largest = (0..costs.len()).max_by_key(|&reel| costs[reel]).unwrap_or(0);
            self.reels[largest].mask = self.reels[largest].mask << 1 | 1;
            self.drop_undue();
        }
    }

    /// Hands the changes of each take that its reel no longer wants to the next that is kept.
    fn drop_undue(&mut self) {
        let mut carried = Vec::new();
        for mut take in std::mem::take(&mut self.takes) {
            let is_merged = !carried.is_empty();
            carried.append(&mut take.changes);
            if take.tick.is_none_or(|tick| tick & self.reels[take.reel()].mask == 0) {
                if is_merged {
                    carried.reverse();
                    carried.sort_by_key(|change| change.0);
                    carried.dedup_by_key(|change| change.0);
                }
                self.takes.push(Take { changes: std::mem::take(&mut carried), ..take });
            }
        }
        for (particle, _) in carried {
            self.change(particle);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const N: u64 = 7;

    /// In every third stage, one particle is set to the stage's number. The second of three phases is long.
    fn record(stages: u64, windows: Vec<RangeInclusive<u64>>) -> Recorder<u64> {
        let mut recorder = Recorder::new(Plan { windows }, 3, vec![0; N as usize]);
        for stage in (3..=stages).step_by(3) {
            recorder.enter(stage, usize::from(stage > 300) + usize::from(stage > stages - 300));
            *recorder.change((stage % N) as usize) = stage;
            if stage % 30_000 == 0 {
                recorder.settle();
            }
        }
        recorder
    }

    #[test]
    fn a_long_run_fits_the_budget_and_every_frame_is_right() {
        let takes = record(3_000_000, vec![1_000_001..=1_000_010]).finish();
        assert!((BUDGET / 3..BUDGET + 1000).contains(&takes.iter().map(Take::cost).sum()));
        let mut now = [0; N as usize];
        for take in &takes {
            take.changes.iter().for_each(|&(particle, value)| now[particle] = value);
            let latest = |particle| (0..=take.stage).rev().find(|stage| stage % 3 == 0 && stage % N == particle);
            assert!((0..N).map(|particle| latest(particle).unwrap_or(0)).eq(now), "stage {}", take.stage);
        }
        let count = |test: &dyn Fn(&Take<u64>) -> bool| takes.iter().filter(|take| test(take)).count();
        assert_eq!(
            [count(&|take| take.phase == 0), count(&|take| take.phase == 2), count(&|take| take.settles)],
            [101, 100, 100]
        );
        assert_eq!(count(&|take| (999_999..=1_000_008).contains(&take.stage)), 4);
    }

    #[test]
    fn a_window_that_is_too_long_says_how_far_it_fits() {
        let stage = record(600_000, vec![0..=600_000]).overflow.unwrap();
        assert_eq!(record(600_000, vec![0..=stage - 1]).overflow, None);
    }
}
