//! `uniform`: one random particle a stage.

use super::Time;
use super::rounds::Rounds;
use crate::shared::random::Random;

/// For a few particles it is quickest to draw every stage.
#[derive(Clone, Debug)]
pub(crate) struct Urn {
    n: usize,
    /// One bit for each particle that is awake.
    awake: u32,
    /// One bit for each that has yet to be active in this round.
    owed: u32,
    random: Random,
}

impl Urn {
    pub(super) const MOST: usize = 16;

    pub(super) fn new(n: usize, random: Random) -> Self {
        Self { n, awake: 0, owed: 0, random }
    }

    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) -> bool {
        list.drain(..).for_each(|particle| self.awake |= 1 << particle);
        if self.awake != 0
            && let (1, particle) = self.draw(self.awake, 1, time)
        {
            self.awake ^= 1 << particle;
            list.push(particle);
        }
        self.awake == 0
    }

    /// Draws until those `awake` have come up so many `times`, or the limit. Gives how often they did, and the last.
    pub(super) fn draw(&mut self, awake: u32, times: u64, time: &mut Time) -> (u64, u32) {
        let (mut owed, mut present, mut random) = (self.owed, *time, self.random.clone());
        let (mut hits, mut particle) = (0, 0);
        while hits < times && present.left() > 0 {
            particle = random.below(self.n) as u32;
            present.pass(1, owed == 0, true);
            owed = std::hint::select_unpredictable(owed == 0, (1 << self.n) - 1, owed) & !(1 << particle);
            hits += u64::from(awake >> particle & 1);
        }
        (self.owed, *time, self.random) = (owed, present, random);
        (hits, particle)
    }
}

/// Gives every particle a Poisson clock of rate 1, whose ticks are the stages.
///
/// One exponential draw gives both the time to the next tick of a particle that is awake, from which rounds are
/// counted, and the geometric number of stages up to it. So each of the two counts has exactly the right law.
#[derive(Clone, Debug)]
pub(crate) struct Uniform {
    n: usize,
    awake: Vec<u32>,
    rounds: Rounds,
    /// By the number of particles awake, modulo the length. It changes often, and by little.
    rates: Box<[Rate; 64]>,
    random: Random,
}

/// What an exponential draw is multiplied by while so many particles are awake.
#[derive(Clone, Copy, Debug, Default)]
struct Rate {
    awake: usize,
    time: f64,
    stages: f64,
}

impl Uniform {
    pub(super) fn new(n: usize, mut random: Random) -> Self {
        let rates = Box::new([Rate::default(); 64]);
        Self { n, awake: Vec::new(), rounds: Rounds::new(n, 1.0, false, &mut random), rates, random }
    }

    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) -> bool {
        let drawn = self.draw(list, time);
        list.extend(drawn);
        self.is_empty()
    }

    /// Takes those that have `woken`, and moves `time` to the next stage in which one that is awake is active.
    /// Gives that one, unless there is none or the limit came first.
    pub(crate) fn draw(&mut self, woken: &mut Vec<u32>, time: &mut Time) -> Option<u32> {
        for &particle in &*woken {
            self.rounds.wake(particle, &mut self.random);
            self.awake.push(particle);
        }
        woken.clear();
        if self.awake.is_empty() || !self.wait(self.awake.len(), time) {
            return None;
        }
        let particle = self.awake.swap_remove(self.random.below(self.awake.len()));
        self.rounds.activate(particle);
        Some(particle)
    }

    /// Whether it holds nobody.
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.awake.is_empty()
    }

    pub(super) fn repeat(&mut self, particle: u32, times: u64, time: &mut Time) -> u64 {
        self.rounds.wake(particle, &mut self.random);
        time.repeat(times, |time| {
            let in_time = self.wait(1, time);
            self.rounds.activate(particle);
            in_time
        })
    }

    /// Waits for a tick of one of so many clocks. Says whether it came before the limit.
    #[inline(always)]
    fn wait(&mut self, awake: usize, time: &mut Time) -> bool {
        let rate = &mut self.rates[awake % 64];
        if rate.awake != awake {
            let stages = -1.0 / libm::log1p(-(awake as f64) / self.n as f64);
            *rate = Rate { awake, time: 1.0 / awake as f64, stages };
        }
        let draw = self.random.exponential();
        time.pass_ticks(draw * rate.stages, draw * rate.time, |wait| {
            self.rounds.pass(wait, awake, self.n - awake, &mut self.random)
        })
    }
}
