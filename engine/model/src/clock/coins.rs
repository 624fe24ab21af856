//! `bernoulli` and `symmetric`: in each stage a coin is tossed for each particle, or for each orbit.

use super::Time;
use super::rounds::Rounds;
use crate::random::Random;
use crate::start::Orbits;

#[derive(Debug)]
pub(crate) struct Coins<'a> {
    coins: usize,
    /// The coins that have a particle awake, each named by its first particle.
    awake: Vec<u32>,
    /// The orbits unless they are single particles, and which of their members are awake.
    orbits: Option<(&'a Orbits, Vec<bool>)>,
    rounds: Rounds,
    /// An exponential draw times this, rounded down, is the number of failed tosses before a success.
    mean_wait: f64,
    random: Random,
}

impl<'a> Coins<'a> {
    pub(super) fn new(n: usize, probability: f64, orbits: Option<&'a Orbits>, random: Random) -> Self {
        let mean_wait = -1.0 / libm::log1p(-probability);
        let order = orbits.map_or(1, Orbits::order);
        let orbits = orbits.filter(|_| order > 1).map(|orbits| (orbits, vec![false; n]));
        Self { coins: n / order, awake: Vec::new(), orbits, rounds: Rounds::new(n, mean_wait, true), mean_wait, random }
    }

    pub(super) fn next(&mut self, list: &mut Vec<u32>, time: &mut Time) {
        if let Some((orbits, awake)) = &mut self.orbits {
            list.retain_mut(|particle| {
                let is_news = !orbits.members(*particle as usize).any(|member| awake[member]);
                awake[*particle as usize] = true;
                *particle = orbits.first(*particle as usize) as u32;
                is_news
            });
        }
        self.toss(list, time);
        if let Some((orbits, awake)) = &mut self.orbits {
            for coin in 0..list.len() {
                let members = orbits.members(list[coin] as usize);
                let mut woken =
                    members.filter(|&member| std::mem::take(&mut awake[member])).map(|member| member as u32);
                list[coin] = woken.next().expect("a coin is tossed only for an orbit that is awake");
                woken.for_each(|member| list.push(member));
            }
        }
    }

    /// Reads the tosses of all coins that are awake, stage after stage, as one sequence, and jumps over its failures.
    #[inline]
    fn toss(&mut self, list: &mut Vec<u32>, time: &mut Time) {
        for &coin in list.iter() {
            self.rounds.wake(coin, &mut self.random);
        }
        let awake = self.awake.len() + list.len();
        if awake == 0 {
            return;
        }
        let failures = self.failures();
        let (stages, skipped) =
            if awake == 1 { (failures + 1, 0) } else { (failures / awake as u64 + 1, failures % awake as u64) };
        let allowed = stages.min(time.left());
        let begun = self.rounds.pass(allowed as i64 as f64, awake, self.coins - awake, &mut self.random);
        time.pass(allowed, begun.is_some(), u64::from(begun != Some(1.0)));
        if allowed < stages {
            return list.clear();
        }
        if awake > 1 || list.is_empty() {
            self.awake.append(list);
            // From the back, so that a removal moves only a coin that has been tossed.
            let mut next = Some(awake as u64 - 1 - skipped);
            while let Some(coin) = next {
                list.push(self.awake.swap_remove(coin as usize));
                next = coin.checked_sub(self.failures() + 1);
            }
        }
        list.iter().for_each(|&coin| self.rounds.activate(coin));
    }

    #[inline]
    fn failures(&mut self) -> u64 {
        (self.random.exponential() * self.mean_wait) as i64 as u64
    }
}
