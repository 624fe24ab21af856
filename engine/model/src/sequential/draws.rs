//! The random choices of a run: who acts in each stage, and how its coins fall.
//!
//! Neither depends on what the particles did before, so a stepper that leaves out idle activations still gives the
//! very run that a plain one gives.

use std::sync::Arc;

use super::processor::{Kernel, dispatch};
use super::{PortSet, Refusal};
use crate::shared::order::Order as Drawn;
use crate::shared::random::{Purpose, Random, Seeds};
use crate::{Port, Scheduler, Script};

/// Stages drawn at a time: enough to hide the call, few enough to stay in the first cache.
pub(super) const BATCH: usize = 1024;
/// Generators that run side by side: so many that the compiler makes a vector loop of them.
const LANES: usize = 64;

/// The active particle of each stage in turn. Every index that it gives is below `n`.
#[derive(Clone)]
pub(super) struct Turns {
    order: Order,
    n: u32,
    batch: Vec<u32>,
    used: usize,
}

#[derive(Clone)]
enum Order {
    RoundRobin {
        next: u32,
    },
    /// One round at a time, shuffled if there is a generator.
    Rounds(Option<Random>),
    Uniform(Box<Lanes>),
    Drawn(Drawn),
    Script {
        script: Arc<Script>,
        done: u64,
    },
}

impl Turns {
    /// `n` may change only if it `varies`.
    pub(super) fn new(scheduler: Scheduler, n: u32, varies: bool, seeds: Seeds) -> Result<Self, Refusal> {
        let mut random = Random::new(seeds.draws, Purpose::Schedule);
        let order = match scheduler {
            Scheduler::RoundRobin if varies => Order::Rounds(None),
            Scheduler::RoundRobin => Order::RoundRobin { next: 0 },
            Scheduler::Permutation => Order::Rounds(Some(random)),
            Scheduler::Uniform => Order::Uniform(Box::new(Lanes::new(&mut random))),
            other => Order::Drawn(Drawn::new(other, n as usize, seeds).ok_or(Refusal::Concurrent(other))?),
        };
        Ok(Self { order, n, batch: Vec::new(), used: 0 })
    }

    /// No more turns may be taken than the script's limit allows.
    pub(super) fn scripted(script: &Arc<Script>, n: u32) -> Result<Self, Refusal> {
        if !script.stages.iter().all(|stage| matches!(stage.active[..], [index] if index < n as usize)) {
            return Err(Refusal::Script);
        }
        Ok(Self { order: Order::Script { script: script.clone(), done: 0 }, n, batch: Vec::new(), used: 0 })
    }

    pub(super) fn n(&self) -> usize {
        self.n as usize
    }

    /// The particles of the next stages: at least one, and at most `most` or [`BATCH`].
    #[inline]
    pub(super) fn peek(&mut self, most: u64) -> &[u32] {
        while self.used == self.batch.len() {
            self.refill();
        }
        let rest = &self.batch[self.used..];
        &rest[..most.min(rest.len().min(BATCH) as u64) as usize]
    }

    /// Goes on by `stages` of those that [`peek`](Self::peek) has shown.
    #[inline]
    pub(super) fn pass(&mut self, stages: usize) {
        self.used += stages;
    }

    /// The particle of the next stage.
    pub(super) fn take(&mut self) -> u32 {
        let index = self.peek(1)[0];
        self.pass(1);
        index
    }

    /// One more particle. Under an order that goes by rounds, its first turn is in the next.
    pub(super) fn add(&mut self) {
        self.resize(self.n + 1);
    }

    /// The last particle takes the place of `particle`.
    pub(super) fn remove(&mut self, particle: usize) {
        self.resize(self.n - 1);
        self.batch.drain(..std::mem::take(&mut self.used));
        self.batch.retain(|&index| index != particle as u32);
        self.batch.iter_mut().filter(|index| **index == self.n).for_each(|index| *index = particle as u32);
    }

    fn resize(&mut self, n: u32) {
        self.n = n;
        match self.order {
            Order::Rounds(_) => {}
            Order::Uniform(_) => self.used = self.batch.len(),
            _ => unreachable!("a run in which particles come and go is refused under this order"),
        }
    }

    fn refill(&mut self) {
        let (n, batch) = (self.n, &mut self.batch);
        self.used = 0;
        match &mut self.order {
            Order::RoundRobin { next } => {
                batch.clear();
                while batch.len() < BATCH {
                    let end = n.min(*next + BATCH as u32);
                    batch.extend(*next..end);
                    *next = end % n;
                }
            }
            Order::Rounds(random) => {
                batch.clear();
                batch.extend(0..n);
                random.iter_mut().for_each(|random| random.shuffle(batch));
            }
            Order::Drawn(order) => {
                batch.clear();
                batch.resize_with(BATCH, || order.draw());
            }
            Order::Script { script, done } => {
                batch.clear();
                batch.push(script.stage(*done).active[0] as u32);
                *done += 1;
            }
            Order::Uniform(lanes) => dispatch(Uniform { lanes, n, batch }),
        }
    }
}

/// Fills a batch with uniform draws below `n`.
struct Uniform<'a> {
    lanes: &'a mut Lanes,
    n: u32,
    batch: &'a mut Vec<u32>,
}

impl Kernel for Uniform<'_> {
    type Output = ();

    #[inline(always)]
    fn work<const COPY: u8>(self) {
        let Self { lanes, n, batch } = self;
        batch.resize(BATCH, 0);
        // Lemire's method: without these few words, each particle has exactly as many as any other.
        let surplus = n.wrapping_neg() % n;
        if lanes.fill(batch, n) < surplus {
            batch.retain(|word| word.wrapping_mul(n) >= surplus);
        }
        for word in batch {
            *word = ((u64::from(*word) * u64::from(n)) >> 32) as u32;
        }
    }
}

/// Many xoshiro128++ generators, stored word by word.
#[derive(Clone)]
struct Lanes([[u32; LANES]; 4]);

impl Lanes {
    fn new(random: &mut Random) -> Self {
        Self([[(); LANES]; 4].map(|words| words.map(|()| random.bits() as u32)))
    }

    /// Fills `words`, and gives the least low half of their products with `n`.
    #[inline(always)]
    fn fill(&mut self, words: &mut [u32], n: u32) -> u32 {
        let ([a, b, c, d], mut least) = (&mut self.0, u32::MAX);
        for words in words.as_chunks_mut::<LANES>().0 {
            for lane in 0..LANES {
                words[lane] = a[lane].wrapping_add(d[lane]).rotate_left(7).wrapping_add(a[lane]);
                least = least.min(words[lane].wrapping_mul(n));
                let shifted = b[lane] << 9;
                c[lane] ^= a[lane];
                d[lane] ^= b[lane];
                b[lane] ^= c[lane];
                a[lane] ^= d[lane];
                c[lane] ^= shifted;
                d[lane] = d[lane].rotate_left(11);
            }
        }
        least
    }
}

/// The coins of one activation: a function of the seed and the stage alone.
///
/// They come from Wang Yi's wyrand, whose state is a counter, so that any stage's number costs one multiplication.
#[derive(Clone)]
pub(super) struct Coins {
    counter: u64,
    /// Whether a toss could have come out in more than one way. Such an activation is never idle.
    pub(super) mattered: bool,
}

impl Coins {
    const STRIDE: u64 = 0x2d35_8dcc_aa6c_78a5;

    /// What [`Coins::new`] needs of a run's seed.
    pub(super) fn key(seed: u64) -> u64 {
        Random::new(seed, Purpose::Coins).bits()
    }

    #[inline(always)]
    pub(super) fn new(key: u64, stage: u64) -> Self {
        Self { counter: key.wrapping_add(stage.wrapping_mul(Self::STRIDE)), mattered: false }
    }

    /// The next stage's coins. These must be untossed.
    #[inline(always)]
    pub(super) fn of_next_stage(&self) -> Self {
        Self::new(self.counter, 1)
    }

    #[inline(always)]
    fn bits(&mut self) -> u64 {
        let product = u128::from(self.counter) * u128::from(self.counter ^ 0x8bb8_4b93_962e_acc9);
        // A further toss in the same stage comes from a far-off part of the stream.
        self.counter = self.counter.wrapping_add(0xd134_2543_de82_ef95);
        (product >> 64) as u64 ^ product as u64
    }

    #[inline(always)]
    pub(super) fn roll(&mut self, wanted: PortSet) -> Option<Port> {
        self.mattered |= !wanted.is_empty();
        let port = Port::ALL[(((self.bits() >> 8) * 6) >> 56) as usize];
        wanted.contains(port).then_some(port)
    }

    #[inline(always)]
    pub(super) fn chance(&mut self, probability: f64) -> bool {
        // Strictly between 0 and 1: positive floats are ordered like their bits.
        self.mattered |= probability.to_bits().wrapping_sub(1) < 1f64.to_bits() - 1;
        ((self.bits() >> 11) as i64 as f64) < probability * (1u64 << 53) as f64
    }
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::Xoshiro128PlusPlus;
    use rand_xoshiro::rand_core::{Rng, SeedableRng};

    use super::*;

    fn first(scheduler: Scheduler, n: u32, stages: usize) -> Vec<u32> {
        let mut turns = Turns::new(scheduler, n, false, Seeds { run: 1, draws: 1 }).unwrap();
        (0..stages).map(|_| turns.take()).collect()
    }

    /// Pearson's statistic for `values` against the uniform distribution on `0..kinds`.
    fn chi_squared(values: impl Iterator<Item = usize>, kinds: usize) -> f64 {
        let mut counts = vec![0.0; kinds];
        values.for_each(|value| counts[value] += 1.0);
        let expected = counts.iter().sum::<f64>() / kinds as f64;
        counts.iter().map(|count| (count - expected).powi(2) / expected).sum()
    }

    #[test]
    fn each_lane_is_the_librarys_xoshiro() {
        let Lanes(state) = Lanes::new(&mut Random::new(5, Purpose::Schedule));
        let mut words = [0; 10 * LANES];
        Lanes(state).fill(&mut words, 1);
        for lane in 0..LANES {
            let seed: Vec<u8> = state.iter().flat_map(|word| word[lane].to_le_bytes()).collect();
            let mut library = Xoshiro128PlusPlus::from_seed(seed.try_into().unwrap());
            assert!(words.iter().skip(lane).step_by(LANES).all(|&word| word == library.next_u32()));
        }
    }

    #[test]
    fn uniform_has_no_bias_where_a_quarter_of_the_words_are_surplus() {
        let draws = first(Scheduler::Uniform, 3 << 30, 30_000);
        assert!(chi_squared(draws.iter().map(|&draw| draw as usize % 3), 3) < 14.0);
    }

    #[test]
    fn every_round_of_the_fair_orders_has_each_particle_once() {
        for (scheduler, n) in [(Scheduler::RoundRobin, 7), (Scheduler::RoundRobin, 1500), (Scheduler::Permutation, 7)] {
            for round in first(scheduler, n, 10_500).chunks_mut(n as usize) {
                assert!(scheduler == Scheduler::Permutation || round.is_sorted());
                round.sort();
                assert!(round.iter().copied().eq(0..n));
            }
        }
    }

    #[test]
    fn dice_are_independent_within_a_stage_and_between_stages() {
        let key = Coins::key(1);
        let roll = |coins: &mut Coins| coins.roll(PortSet::ALL).unwrap().index();
        let triples = (0..100_000).map(|pair| {
            let (mut this, mut next) = (Coins::new(key, 2 * pair), Coins::new(key, 2 * pair + 1));
            roll(&mut this) * 36 + roll(&mut this) * 6 + roll(&mut next)
        });
        // 215 degrees of freedom: the mean is 215 and the standard deviation 21.
        assert!((150.0..290.0).contains(&chi_squared(triples, 216)));
    }
}
