//! `bernoulli` and `symmetric`: in each stage a coin is tossed for each particle, or for each orbit.

use super::Time;
use super::rounds::Rounds;
use crate::shared::random::Random;
use crate::shared::start::Orbits;

#[derive(Clone, Debug)]
pub(crate) struct Coins {
    coins: usize,
    /// The coins that have a particle awake, each named by its first particle.
    awake: Vec<u32>,
    /// The orbits unless they are single particles, and which of their members are awake.
    orbits: Option<(Orbits, Vec<bool>)>,
    rounds: Rounds,
    /// An exponential draw times this, rounded down, is the number of failed tosses before a success.
    mean_wait: f64,
    random: Random,
}

impl Coins {
    pub(super) fn new(n: usize, probability: f64, orbits: Option<&Orbits>, mut random: Random) -> Self {
        let mean_wait = -1.0 / libm::log1p(-probability);
        let order = orbits.map_or(1, Orbits::order);
        let orbits = orbits.filter(|_| order > 1).map(|orbits| (orbits.clone(), vec![false; n]));
        Self {
            coins: n / order,
            awake: Vec::new(),
            orbits,
            rounds: Rounds::new(n, mean_wait, true, &mut random),
            mean_wait,
            random,
        }
    }

    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) -> bool {
        for mut coin in list.drain(..) {
            if let Some((orbits, awake)) = &mut self.orbits {
                let is_news = !orbits.members(coin as usize).any(|member| awake[member]);
                awake[coin as usize] = true;
                if !is_news {
                    continue;
                }
                coin = orbits.first(coin as usize) as u32;
            }
            self.rounds.wake(coin, &mut self.random);
            self.awake.push(coin);
        }
        if self.awake.is_empty() {
            return true;
        }
        // The tosses of all these coins, stage after stage, are one sequence, and its failures are jumped over.
        let (failures, awake) = (self.failures(), self.awake.len() as u64);
        if !self.wait(failures / awake + 1, awake as usize, time) {
            return false;
        }
        // From the back, so that a removal moves only a coin that has been tossed.
        let mut next = Some(awake - 1 - failures % awake);
        while let Some(place) = next {
            let coin = self.awake.swap_remove(place as usize);
            self.rounds.activate(coin);
            match &mut self.orbits {
                Some((orbits, awake)) => {
                    let woken = orbits.members(coin as usize).filter(|&member| std::mem::take(&mut awake[member]));
                    list.extend(woken.map(|member| member as u32));
                }
                None => list.push(coin),
            }
            next = place.checked_sub(self.failures() + 1);
        }
        self.awake.is_empty()
    }

    pub(super) fn repeat(&mut self, particle: u32, times: u64, time: &mut Time) -> u64 {
        let coin = self.orbits.as_ref().map_or(particle, |(orbits, _)| orbits.first(particle as usize) as u32);
        self.rounds.wake(coin, &mut self.random);
        time.repeat(times, |time| {
            let stages = self.failures() + 1;
            let in_time = self.wait(stages, 1, time);
            self.rounds.activate(coin);
            in_time
        })
    }

    /// Lets `stages` pass while so many coins are `awake`. Says whether they all came before the limit.
    #[inline(always)]
    fn wait(&mut self, stages: u64, awake: usize, time: &mut Time) -> bool {
        let allowed = stages.min(time.left());
        let begun = self.rounds.pass(allowed as i64 as f64, awake, self.coins - awake, &mut self.random);
        time.pass(allowed, begun.is_some(), begun == Some(1.0));
        allowed == stages
    }

    #[inline]
    fn failures(&mut self) -> u64 {
        (self.random.exponential() * self.mean_wait) as i64 as u64
    }
}
