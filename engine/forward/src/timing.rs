//! From the work of the machines to stages and rounds, for each scheduler.
//!
//! A machine's work is a chain of activations, each of which is ready as soon as the one before it is over.

use amoebot_model::{Counters, Scheduler, Settings, Start};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::Error;
use crate::cost::{ACTIVATIONS, Bill, HANDOFFS, PHASES, SHUFFLED, SHUFFLED_UNIT};
use crate::number::Number;
use crate::random::{POINT, Random, divide, log10, round, scale};
use crate::renewal::{Renewal, Round, Stretch};
use crate::work::Work;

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
type Moments = [(BigInt, BigInt); LAST + 1];

pub(crate) fn supports(scheduler: Scheduler) -> bool {
    use Scheduler::{Bernoulli, Laggard, Permutation, RoundRobin, Symmetric, Synchronous, Uniform};
    matches!(scheduler, Synchronous | RoundRobin | Uniform | Permutation | Bernoulli(_) | Symmetric | Laggard(_))
}

struct Timing<'a> {
    milestones: [Milestone; LAST + 1],
    lines: &'a [Line],
    /// When the first line is ready.
    origin: (u64, u64),
    /// The moments before the phases of the lines.
    earlier: Vec<(BigInt, BigInt)>,
    n: usize,
    /// The fewest stages that a round can have.
    shortest_round: usize,
    random: Random,
}

/// The stages and rounds of the straightening, and of each of the machines' phases.
pub(crate) type Durations<N> = [(N, N); LAST + 1];

/// Of the longest phase at most so many bits are timed, and of each other at least half as many.
const TIMED_BITS: u64 = 512;

/// `lining` is what each phase of the lines has cost.
///
/// The time of a long phase is proportional to its cost, to far more digits than an estimate has. So an estimated phase
/// is scaled down by a power of two, timed like an exact one, and scaled up again.
pub(crate) fn time<N: Number>(
    work: &Work<N>,
    lines: &[Line],
    lining: &[Counters],
    start: &Start,
    Settings { scheduler, seed, .. }: &Settings,
) -> Result<(Durations<N>, Counts), Error> {
    let spare = |kept: u64| PHASES.map(|phase| work.bill.of(phase)[ACTIVATIONS].spare_bits(kept));
    let most = spare(TIMED_BITS).into_iter().fold(0, u64::max).next_multiple_of(2);
    let mut shifts = spare(TIMED_BITS / 2).map(|spare| spare.min(most));
    let scaled = |(phase, shift)| work.bill.of(phase).iter().map(move |cost| cost.leading(shift));
    let bill = Bill(PHASES.into_iter().zip(shifts).flat_map(scaled).collect());
    let (moments, counts) = moments(&bill, work.last_workers, lines, lining, start, *scheduler, *seed)?;
    if lines.len() > 1 && counts == Counts::Sampled && *scheduler != Scheduler::Symmetric {
        // The last phase lasts until the slowest machine has caught up, and its lag is like the root of the whole time.
        shifts[LAST - 1] = most / 2;
    }

    // The straightening lasts until the first machine is set up, whenever its last particle fell silent.
    let mut before = elapsed(&lining[..lining.len() - 1]);
    let durations = std::array::from_fn(|i| {
        let (from, to) = (std::mem::replace(&mut before, moments[i].clone()), &moments[i]);
        let widen = |part: BigInt| N::of(&part).shifted(i.checked_sub(1).map_or(0, |phase| shifts[phase]));
        (widen(&to.0 - from.0), widen(&to.1 - from.1))
    });
    Ok((durations, counts))
}

/// The stages and rounds of `phases` together.
fn elapsed(phases: &[Counters]) -> (BigInt, BigInt) {
    let sum = |counter: fn(&Counters) -> u64| phases.iter().map(counter).sum::<u64>().into();
    (sum(|phase| phase.stages), sum(|phase| phase.rounds))
}

fn moments(
    bill: &Bill,
    last_workers: [usize; LAST],
    lines: &[Line],
    lining: &[Counters],
    start: &Start,
    scheduler: Scheduler,
    seed: u64,
) -> Result<(Moments, Counts), Error> {
    let milestones = std::array::from_fn(|phases| {
        let through = |entry| bill.through(phases, entry);
        let activations = if phases == 0 { BigInt::one() } else { through(ACTIVATIONS) };
        let worker = phases.checked_sub(1).map_or(0, |phase| last_workers[phase]);
        Milestone { activations, handoffs: through(HANDOFFS), shuffled: through(SHUFFLED), worker }
    });
    let origin = lines.iter().map(|line| line.ready).min().expect("there is a line");
    let (earlier, n) = ((0..lining.len()).map(|phase| elapsed(&lining[..phase])).collect(), start.n());
    let shortest_round = if scheduler.is_sequential() { n } else { 1 };
    let mut timing = Timing { milestones, lines, origin, earlier, n, shortest_round, random: Random::new(seed) };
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

    /// The activations of a machine up to the moment of this milestone.
    fn done(&self, milestone: usize) -> BigInt {
        moment(milestone, self.milestones[milestone].activations.clone())
    }

    /// The same for the milestone before, or for the origin.
    fn done_before(&self, milestone: usize) -> BigInt {
        milestone.checked_sub(1).map_or(BigInt::zero(), |before| self.done(before))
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
        let (mut idle_time, mut idle_ticks, mut before) = (BigInt::zero(), BigInt::zero(), BigInt::from(self.origin.0));
        let stages = std::array::from_fn(|i| {
            let leg = self.leg(i);
            for arrival in &mut arrivals {
                let time = self.random.gamma(&leg);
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
            idle_ticks += self.random.poisson(&(&idle_so_far - &idle_time));
            idle_time = idle_so_far;
            before = moment(i, self.origin.0 + ticks + &idle_ticks).max(&before + self.done(i) - self.done_before(i));
            before.clone()
        });
        let (mean, variance) = (n * harmonic, n * n * spread - n * harmonic);
        let explained = self.lines.len() as f64 * per_luck * per_luck / n;
        self.with_rounds(
            stages,
            bonuses,
            Renewal { mean, variance_per_stage: variance / (mean * mean * mean) - explained },
        )
    }

    /// Each of `units` is active with `probability`, so a leg takes a negative binomial number of stages.
    fn bernoulli(&mut self, probability: f64, units: usize, lines: &[Line]) -> Moments {
        let round = Round::of_coins(probability, units as f64, self.restlessness());
        let mut arrivals: Vec<BigInt> = lines.iter().map(|line| line.ready.0.into()).collect();
        let mut bonuses: [BigInt; LAST + 1] = Default::default();
        let stages = std::array::from_fn(|i| {
            let leg = self.leg(i);
            for arrival in &mut arrivals {
                let time = self.random.gamma(&leg);
                let taken = &leg + self.random.poisson(&(divide(&time, probability) - time));
                bonuses[i] += scale(&((&leg << POINT) - scale(&(&taken << POINT), probability)), round.per_luck);
                *arrival += taken;
            }
            moment(i, front(i, arrivals.iter().cloned()))
        });
        let explained = lines.len() as f64 * round.per_luck * round.per_luck * probability * (1.0 - probability);
        let variance_per_stage = round.variance / (round.mean * round.mean * round.mean) - explained;
        self.with_rounds(stages, bonuses, Renewal { mean: round.mean, variance_per_stage })
    }

    /// Adds the rounds to `stages`. They are drawn, and then kept to what is possible. What a phase loses or gains by
    /// that goes to the next.
    fn with_rounds(&mut self, stages: [BigInt; LAST + 1], bonuses: [BigInt; LAST + 1], renewal: Renewal) -> Moments {
        let origin = (BigInt::from(self.origin.0), BigInt::from(self.origin.1));
        let stretches: [Stretch; LAST + 1] = std::array::from_fn(|i| {
            let before = i.checked_sub(1).map_or(&origin.0, |i| &stages[i]);
            Stretch { stages: &stages[i] - before, bonus: bonuses[i].clone() }
        });
        let (mut drawn, mut moments) = (origin.1.clone(), vec![origin]);
        for (stages, rounds) in stages.into_iter().zip(renewal.rounds(&stretches, &mut self.random)) {
            drawn += rounds;
            let (least, most) = (&moments[moments.len() - 1].1, self.most_rounds(&moments, &stages));
            moments.push((stages, most.min(drawn.clone()).max(least.clone())));
        }
        std::array::from_fn(|i| moments[i + 1].clone())
    }

    /// The most rounds that can have begun in so many `stages` at the moment after `moments`, which begin at the origin.
    fn most_rounds(&self, moments: &[(BigInt, BigInt)], stages: &BigInt) -> BigInt {
        let milestone = moments.len() - 1;
        let shortest = BigInt::from(self.shortest_round);
        let by_stages =
            self.earlier.iter().chain(moments).map(|since| &since.1 + (stages - &since.0).div_ceil(&shortest));
        // Every machine that has work acts in every round, though perhaps not yet in the one that is under way.
        let until = self.done(milestone) + u32::from(milestone < LAST);
        let by_work = |(i, since): (usize, &(BigInt, BigInt))| &since.1 + &until - self.done_before(i);
        let by_work = match self.lines {
            // The machine that ends the run need not be one that began a phase.
            [_, _, ..] if milestone == LAST => self.lines.iter().map(|line| line.ready.1 + &until).max(),
            _ => moments.iter().enumerate().map(by_work).min(),
        };
        by_stages.chain(by_work).min().expect("there is the origin")
    }
}

/// Never 0, so that a bound stays one however large the whole is.
fn ratio(part: &BigInt, whole: &BigInt) -> f64 {
    libm::exp10(log10(part) - log10(whole)).max(f64::MIN_POSITIVE)
}
