//! `uniform`: one random particle a stage.

use super::Time;
use super::rounds::Rounds;
use crate::random::Random;

/// For a few particles it is quickest to draw every stage.
#[derive(Debug)]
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

    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) {
        let awake = list.drain(..).fold(self.awake, |awake, particle| awake | 1 << particle);
        let (mut owed, mut present) = (self.owed, *time);
        while awake != 0 && present.left() > 0 {
            let particle = self.random.below(self.n) as u32;
            present.pass(1, owed == 0, 0);
            owed = std::hint::select_unpredictable(owed == 0, (1 << self.n) - 1, owed) & !(1 << particle);
            if awake >> particle & 1 == 1 {
                self.awake = awake ^ 1 << particle;
                list.push(particle);
                break;
            }
        }
        (self.owed, *time) = (owed, present);
    }
}

/// Gives every particle a Poisson clock of rate 1, whose ticks are the stages.
///
/// One exponential draw gives both the time to the next tick of a particle that is awake, from which rounds are
/// counted, and the geometric number of stages up to it. So each of the two counts has exactly the right law.
#[derive(Debug)]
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
    pub(super) fn new(n: usize, random: Random) -> Self {
        let rates = Box::new([Rate::default(); 64]);
        Self { n, awake: Vec::new(), rounds: Rounds::new(n, 1.0, false), rates, random }
    }

    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) {
        for &particle in list.iter() {
            self.rounds.wake(particle, &mut self.random);
        }
        let awake = self.awake.len() + list.len();
        if awake == 0 {
            return;
        }
        let rate = &mut self.rates[awake % 64];
        if rate.awake != awake {
            let stages = -1.0 / libm::log1p(-(awake as f64) / self.n as f64);
            *rate = Rate { awake, time: 1.0 / awake as f64, stages };
        }
        let draw = self.random.exponential();
        let (stages, mut wait) = ((draw * rate.stages) as i64 as u64 + 1, draw * rate.time);
        let allowed = stages.min(time.left());
        if allowed < stages {
            wait *= allowed as f64 / stages as f64;
        }
        let begun = self.rounds.pass(wait, awake, self.n - awake, &mut self.random);
        // The last stage begins the round if no other is due in the time since the old one ended.
        let lag = begun.map_or(0, |since| ((allowed - 1) as i64 as f64 * since / wait) as i64 as u64);
        time.pass(allowed, begun.is_some(), lag);
        if allowed < stages {
            return list.clear();
        }
        if awake > 1 || list.is_empty() {
            self.awake.append(list);
            list.push(self.awake.swap_remove(self.random.below(awake)));
        }
        self.rounds.activate(list[0]);
    }
}
