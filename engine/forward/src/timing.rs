//! From the work of the machines to stages and rounds, for each scheduler.
//!
//! A machine's work is a chain of activations, each of which is ready as soon as the one before it is over.

use amoebot_model::{Scheduler, Start};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::Error;
use crate::body::Body;
use crate::cost::{ACTIVATIONS, HANDOFFS, SHUFFLED, SHUFFLED_UNIT};
use crate::dice::{Dice, POINT, divide, log10, round, scale};

/// What the stages and rounds of a run are. Moves and messages are exact in every case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Counts {
    /// What stepping gives, digit for digit.
    Exact,
    /// A draw from the distribution that stepping draws from.
    Sampled,
    /// A mean.
    Estimated {
        /// A bound on the error of that mean, as a share of it.
        error: f64,
    },
}

/// A complete line.
pub(crate) struct Line {
    /// Its particles' indices, from the rear.
    pub(crate) particles: Vec<usize>,
    /// The stage in which its leader learnt that all lines are complete, and the rounds begun by then.
    pub(crate) ready: (u64, u64),
}

/// A point of every chain: the first activation of one of the four phases, or the very last activation.
struct Milestone {
    activations: BigInt,
    handoffs: BigInt,
    shuffled: BigInt,
    /// Who acts there, by its place in the line.
    worker: usize,
}

const LAST: usize = 4;

/// The stages, and the rounds begun, before the first stage of each of the machines' phases and at the end.
pub(crate) type Moments = [(BigInt, BigInt); LAST + 1];

pub(crate) fn supports(scheduler: Scheduler) -> bool {
    use Scheduler::{Bernoulli, Laggard, Permutation, RoundRobin, Symmetric, Synchronous, Uniform};
    matches!(scheduler, Synchronous | RoundRobin | Uniform | Permutation | Bernoulli(_) | Symmetric | Laggard(_))
}

struct Timing<'a> {
    milestones: [Milestone; LAST + 1],
    lines: &'a [Line],
    /// When the first line is ready.
    origin: (u64, u64),
    n: usize,
    dice: Dice,
}

pub(crate) fn time(
    body: &Body,
    lines: &[Line],
    start: &Start,
    scheduler: Scheduler,
    seed: u64,
) -> Result<(Moments, Counts), Error> {
    let milestones = std::array::from_fn(|phases| {
        let through = |entry| body.bill.through(phases, entry);
        let activations = if phases == 0 { BigInt::one() } else { through(ACTIVATIONS) };
        let worker = phases.checked_sub(1).map_or(0, |phase| body.last_workers[phase]);
        Milestone { activations, handoffs: through(HANDOFFS), shuffled: through(SHUFFLED), worker }
    });
    let origin = lines.iter().map(|line| line.ready).min().expect("there is a line");
    let mut timing = Timing { milestones, lines, origin, n: start.n(), dice: Dice::new(seed) };
    Ok(match scheduler {
        Scheduler::Synchronous | Scheduler::Laggard(0) | Scheduler::Bernoulli(1.0) => {
            (timing.delayed(1), Counts::Exact)
        }
        Scheduler::Laggard(delay) => timing.laggard(u64::from(delay) + 1),
        Scheduler::RoundRobin => (timing.round_robin(), Counts::Exact),
        Scheduler::Permutation => timing.permutation(),
        Scheduler::Uniform => (timing.uniform(), Counts::Sampled),
        Scheduler::Bernoulli(probability) => (timing.bernoulli(probability, start.n(), lines), Counts::Sampled),
        // Several machines are images of each other here, and so they move as one.
        Scheduler::Symmetric => (timing.bernoulli(0.5, start.n() / start.symmetry(), &lines[..1]), Counts::Sampled),
        other => return Err(Error::Scheduler(other)),
    })
}

/// A phase begins with the first machine that gets there, and the run ends with the last.
fn front(milestone: usize, arrivals: impl Iterator<Item = BigInt>) -> BigInt {
    if milestone == LAST { arrivals.max() } else { arrivals.min() }.expect("there is a line")
}

/// A phase's moment is the stage before its first.
fn moment(milestone: usize, stage: BigInt) -> BigInt {
    stage - u32::from(milestone < LAST)
}

impl Timing<'_> {
    /// The moments, if `stage` says when a line reaches a milestone and a round takes `period` stages from `origin`.
    fn periodic(&self, stage: impl Fn(&Line, &Milestone) -> BigInt, origin: (u64, u64), period: u64) -> Moments {
        std::array::from_fn(|i| {
            let stages = moment(i, front(i, self.lines.iter().map(|line| stage(line, &self.milestones[i]))));
            let rounds = origin.1 + (&stages - origin.0).div_ceil(&period.into());
            (stages, rounds)
        })
    }

    /// Every activation takes `period` stages, and ends a round.
    fn delayed(&self, period: u64) -> Moments {
        self.periodic(|line, milestone| line.ready.0 + &milestone.activations * period, self.origin, period)
    }

    /// Machines that set out in different stages shift the ends of the rounds, once for each machine at each end.
    fn laggard(&self, period: u64) -> (Moments, Counts) {
        let moments = self.delayed(period);
        if self.lines.iter().all(|line| line.ready == self.origin) {
            return (moments, Counts::Exact);
        }
        let error = ratio(&(2 * self.lines.len()).into(), &moments[LAST].1);
        (moments, Counts::Estimated { error })
    }

    /// A new round is needed whenever the next worker's index is not higher. The chain wanders along the line, so it
    /// crosses each link equally often in both senses, of which one needs a new round: except once, for the links
    /// between the rear and the present worker.
    fn round_robin(&self) -> Moments {
        let stage = |line: &Line, milestone: &Milestone| {
            let crossed = &line.particles[..=milestone.worker];
            let descents = crossed.windows(2).filter(|link| link[1] < link[0]).count();
            let stays = &milestone.activations - &milestone.handoffs;
            let rounds = stays + (&milestone.handoffs - milestone.worker) / 2 + descents;
            line.ready.0 + rounds * self.n + crossed[milestone.worker] - crossed[0]
        };
        self.periodic(stage, (0, 0), self.n as u64)
    }

    /// The same worker waits for the next round. Another one does so with a probability from 1/2 to 3/4.
    fn permutation(&self) -> (Moments, Counts) {
        let stage = |line: &Line, milestone: &Milestone| {
            let stays = &milestone.activations - &milestone.handoffs;
            line.ready.0 + stays * self.n + &milestone.shuffled * self.n / SHUFFLED_UNIT
        };
        let moments = self.periodic(stage, (0, 0), self.n as u64);
        let Milestone { handoffs, shuffled, .. } = &self.milestones[LAST];
        let expected = shuffled / SHUFFLED_UNIT;
        let slack: BigInt = (&expected - handoffs / 2u32).max(handoffs * 3u32 / 4u32 - &expected) + 1;
        let error = ratio(&slack, &moments[LAST].1);
        (moments, Counts::Estimated { error })
    }

    /// How many activations lead from the milestone before to this one.
    fn leg(&self, milestone: usize) -> BigInt {
        let before = milestone.checked_sub(1).map_or(BigInt::zero(), |i| self.milestones[i].activations.clone());
        &self.milestones[milestone].activations - before
    }

    /// The share of the activations that are handoffs.
    ///
    /// A chain that is lucky is over sooner, and its luck also ends rounds sooner if it falls on particles that the
    /// round still lacks. A handoff makes that likelier. Taking each new worker for a random particle gives this effect
    /// to first order. It changes only the spread of the rounds, and fades like log(n) / n.
    fn restlessness(&self) -> f64 {
        ratio(&self.milestones[LAST].handoffs, &self.milestones[LAST].activations)
    }

    /// Gives each particle a Poisson clock. A chain then takes a gamma-distributed time, and the stages are its own
    /// ticks and those of everybody who is idle meanwhile.
    fn uniform(&mut self) -> Moments {
        let n = self.n as f64;
        let sum = |power: i32| (1..=self.n).map(|i| libm::pow(i as f64, -f64::from(power))).sum::<f64>();
        let (harmonic, spread) = (sum(1), sum(2));
        let per_luck = self.restlessness() * (1.0 + spread / (harmonic * harmonic)) / (2.0 * n);
        let mut bonuses: [BigInt; LAST + 1] = Default::default();
        let delay = |line: &Line| (BigInt::from(line.ready.0 - self.origin.0) << POINT) / self.n;
        let departures: Vec<BigInt> = self.lines.iter().map(delay).collect();
        let mut arrivals = departures.clone();
        let (mut idle_time, mut idle_ticks, mut before) = (BigInt::zero(), BigInt::zero(), self.origin.0.into());
        let stages = std::array::from_fn(|i| {
            let leg = self.leg(i);
            for arrival in &mut arrivals {
                let time = self.dice.gamma(&leg);
                bonuses[i] += scale(&((&leg << POINT) - &time), per_luck);
                *arrival += time;
            }
            let now = front(i, arrivals.iter().cloned());
            let (mut ticks, mut busy) = (BigInt::zero(), BigInt::zero());
            for (departure, arrival) in departures.iter().zip(&arrivals) {
                let behind = round(&(arrival - &now).max(BigInt::zero()));
                ticks += (&self.milestones[i].activations - behind).max(BigInt::zero());
                busy += (arrival.min(&now) - departure).max(BigInt::zero());
            }
            let idle_so_far = now * self.n - busy;
            idle_ticks += self.dice.poisson(&(&idle_so_far - &idle_time));
            idle_time = idle_so_far;
            before = moment(i, self.origin.0 + ticks + &idle_ticks).max(std::mem::take(&mut before));
            before.clone()
        });
        let (mean, variance) = (n * harmonic, n * n * spread - n * harmonic);
        let explained = self.lines.len() as f64 * per_luck * per_luck / n;
        self.renewal(stages, mean, variance / (mean * mean * mean) - explained, bonuses)
    }

    /// Each of `units` is active with `probability`, so a leg takes a negative binomial number of stages.
    fn bernoulli(&mut self, probability: f64, units: usize, lines: &[Line]) -> Moments {
        let round = Round::of_coins(probability, units as f64, self.restlessness());
        let mut arrivals: Vec<BigInt> = lines.iter().map(|line| line.ready.0.into()).collect();
        let mut bonuses: [BigInt; LAST + 1] = Default::default();
        let stages = std::array::from_fn(|i| {
            let leg = self.leg(i);
            for arrival in &mut arrivals {
                let time = self.dice.gamma(&leg);
                let taken = &leg + self.dice.poisson(&(divide(&time, probability) - time));
                bonuses[i] += scale(&((&leg << POINT) - scale(&(&taken << POINT), probability)), round.per_luck);
                *arrival += taken;
            }
            moment(i, front(i, arrivals.iter().cloned()))
        });
        let explained = lines.len() as f64 * round.per_luck * round.per_luck * probability * (1.0 - probability);
        self.renewal(stages, round.mean, round.variance / (round.mean * round.mean * round.mean) - explained, bonuses)
    }

    /// Adds the rounds to `stages`, from the normal limit of a renewal process whose rounds take `mean` stages.
    fn renewal(
        &mut self,
        stages: [BigInt; LAST + 1],
        mean: f64,
        variance_per_stage: f64,
        bonuses: [BigInt; LAST + 1],
    ) -> Moments {
        let (mut before, mut rounds) = (BigInt::from(self.origin.0), BigInt::from(self.origin.1) << POINT);
        std::array::from_fn(|i| {
            let elapsed = (&stages[i] - &before) << POINT;
            let noise = self.dice.noise(&scale(&elapsed, variance_per_stage));
            rounds += (scale(&elapsed, 1.0 / mean) + &bonuses[i] + noise).max(BigInt::zero());
            before.clone_from(&stages[i]);
            (stages[i].clone(), round(&rounds))
        })
    }
}

/// The length of a round in which each unit is active in a stage by the toss of a coin.
struct Round {
    mean: f64,
    variance: f64,
    /// How many more rounds there are for each activation that one unit gets above its share.
    per_luck: f64,
}

impl Round {
    fn of_coins(probability: f64, units: f64, restlessness: f64) -> Self {
        let (mut mean, mut square, mut covariance) = (1.0, 1.0, 0.0);
        for stage in (1u32..).map(f64::from) {
            let missed = libm::exp(stage * libm::log1p(-probability));
            let unfinished = -libm::expm1(units * libm::log1p(-missed));
            mean += unfinished;
            square += (2.0 * stage + 1.0) * unfinished;
            // The worker's activation in any of these stages ends the round here, if it alone is missing.
            let alone = missed * libm::exp((units - 1.0) * libm::log1p(-missed));
            let handoffs = restlessness * probability / (1.0 - probability) * (stage - 1.0) / 2.0;
            covariance += stage * alone * (1.0 + handoffs);
            if unfinished < 1e-18 {
                break;
            }
        }
        Self { mean, variance: square - mean * mean, per_luck: covariance / (mean * mean * (1.0 - probability)) }
    }
}

/// Never 0, so that a bound stays one however large the whole is.
fn ratio(part: &BigInt, whole: &BigInt) -> f64 {
    libm::exp10(log10(part) - log10(whole)).max(f64::MIN_POSITIVE)
}
