//! Counting rounds under a random scheduler, without drawing the activations of sleepers.
//!
//! Every particle's next activation is an independent exponential wait away. Of the sleepers that a round has not
//! looked at, only the longest wait matters, and it is drawn at once when the round begins. A sleeper that wakes is
//! then either the one with that wait, or has a shorter one, which has or has not run out.

use crate::shared::random::Random;

/// For each particle, whether it is marked in the present round.
#[derive(Clone, Debug)]
pub(super) struct Marks {
    rounds: Vec<u16>,
    round: u16,
}

impl Marks {
    /// All are marked.
    pub(super) fn new(n: usize) -> Self {
        Self { rounds: vec![0; n], round: 0 }
    }

    #[inline]
    pub(super) fn has(&self, particle: u32) -> bool {
        self.rounds[particle as usize] == self.round
    }

    /// Marks `particle`, and says whether that is new.
    #[inline]
    pub(super) fn set(&mut self, particle: u32) -> bool {
        std::mem::replace(&mut self.rounds[particle as usize], self.round) != self.round
    }

    /// Marks `particle` or leaves it unmarked, without a branch.
    #[inline]
    fn set_if(&mut self, particle: u32, marked: bool) {
        self.rounds[particle as usize] = self.round * u16::from(marked);
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        if self.round == u16::MAX {
            self.rounds.fill(0);
            self.round = 0;
        }
        self.round += 1;
    }
}

/// The present round.
#[derive(Clone, Debug)]
pub(super) struct Rounds {
    /// Those that are known to have been active in it.
    active: Marks,
    /// How many particles are awake and have not been.
    owed: usize,
    /// How many have slept since it began.
    sleepers: usize,
    /// The longest wait of those sleepers.
    longest: f64,
    /// When that wait is over: in discrete time, at the end of its stage.
    over: f64,
    /// The time since it began.
    elapsed: f64,
    mean_wait: f64,
    /// Whether time comes in whole stages.
    discrete: bool,
    /// An exponential draw and its logarithm, made a round ahead so that nothing has to wait for them.
    ahead: (f64, f64),
    /// The last number of sleepers that was needed, its reciprocal and its logarithm.
    count: (usize, f64, f64),
}

impl Rounds {
    /// For particles that are numbered below `n`.
    pub(super) fn new(n: usize, mean_wait: f64, discrete: bool, random: &mut Random) -> Self {
        let (ahead, count) = (with_logarithm(random.exponential()), (1, 1.0, 0.0));
        Self {
            active: Marks::new(n),
            owed: 0,
            sleepers: 0,
            longest: 0.0,
            over: 0.0,
            elapsed: 0.0,
            mean_wait,
            discrete,
            ahead,
            count,
        }
    }

    #[inline(always)]
    pub(super) fn wake(&mut self, particle: u32, random: &mut Random) {
        if self.active.has(particle) {
            return;
        }
        self.sleepers -= 1;
        let was_active = if self.longest <= self.elapsed {
            true
        } else if random.below(self.sleepers + 1) == 0 {
            self.draw_longest(self.longest, random);
            false
        } else {
            self.wait(self.longest, random) <= self.elapsed
        };
        self.active.set_if(particle, was_active);
        self.owed += usize::from(!was_active);
    }

    /// Lets `time` pass. If a round begins in it, gives the time from its beginning to the end of `time`.
    #[inline(always)]
    pub(super) fn pass(&mut self, time: f64, awake: usize, asleep: usize, random: &mut Random) -> Option<f64> {
        let end = larger(self.over, self.elapsed);
        self.elapsed += time;
        if self.owed > 0 || end >= self.elapsed {
            return None;
        }
        self.active.clear();
        (self.elapsed, self.owed, self.sleepers) = (self.elapsed - end, awake, asleep);
        self.draw_longest(f64::INFINITY, random);
        Some(self.elapsed)
    }

    #[inline]
    pub(super) fn activate(&mut self, particle: u32) {
        self.owed -= usize::from(self.active.set(particle));
    }

    /// One wait, given that it is shorter than `bound`. The exponential law forgets, so a remainder will do.
    #[inline]
    fn wait(&self, bound: f64, random: &mut Random) -> f64 {
        let wait = random.exponential() * self.mean_wait;
        if wait < bound { wait } else { libm::fmod(wait, bound) }
    }

    fn draw_longest(&mut self, bound: f64, random: &mut Random) {
        self.longest = self.longest_wait(bound, random);
        self.over = if self.discrete { round_up(self.longest) } else { self.longest };
    }

    /// The longest of the sleepers' waits, given that it is shorter than `bound`.
    #[inline(always)]
    fn longest_wait(&mut self, bound: f64, random: &mut Random) -> f64 {
        if self.sleepers <= 8 {
            return (0..self.sleepers).map(|_| self.wait(bound, random)).fold(0.0, larger);
        }
        if self.count.0 != self.sleepers {
            self.count = (self.sleepers, 1.0 / self.sleepers as f64, libm::log(self.sleepers as f64));
        }
        // It is below t with probability (1 - exp(-t))^sleepers, and `flip` inverts that.
        let (draw, logarithm) = std::mem::replace(&mut self.ahead, with_logarithm(random.exponential()));
        let mut x = (draw * self.count.1, logarithm - self.count.2);
        if bound.is_finite() {
            x = with_logarithm(x.0 + flip(with_logarithm(bound / self.mean_wait)));
        }
        flip(x) * self.mean_wait
    }
}

#[inline]
pub(super) fn with_logarithm(x: f64) -> (f64, f64) {
    (x, libm::log(x))
}

/// `-ln(1 - exp(-x))`, which is its own inverse.
#[inline]
pub(super) fn flip((x, logarithm): (f64, f64)) -> f64 {
    if x > 0.25 {
        return -libm::log1p(-libm::exp(-x));
    }
    // This much of the series is right to 1e-14.
    let y = x * x;
    x / 2.0 - y * (1.0 / 24.0 - y * (1.0 / 2880.0 - y * (1.0 / 181_440.0 - y * (1.0 / 9_676_800.0)))) - logarithm
}

/// `f64::max` without its care for NaN.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// `f64::ceil`, which is a call on the baseline x86-64.
#[inline]
fn round_up(wait: f64) -> f64 {
    let whole = wait as i64;
    (whole + i64::from((whole as f64) < wait)) as f64
}
