//! A whole run: the lines, and then the machines.

use std::f64::consts::{LN_10, LOG10_2};
use std::sync::{Arc, OnceLock};

use amoebot_model::{Node, Particle, Protocol, Role, Scheduler, Settings, Start, Stop, Tally};
use amoebot_protocols::lines::{self, Seat};
use amoebot_protocols::machine::{Machine, ShapeFormation};
use hashbrown::HashMap;
use num_bigint::{BigInt, BigUint};

use crate::cache::Cache;
use crate::cost::{ACTIVATIONS, PHASES};
use crate::forecast::Trend;
use crate::lines::{Formed, form};
use crate::number::{Estimate, Number, ROUNDING};
use crate::price::{PriceList, Prices};
use crate::timing::{self, Line};
use crate::watch::{self, Watch};
use crate::work::Work;
use crate::{Counts, Error, Jumps, Machinery, tally};

/// Fast-forwards runs of one protocol. Runs with the same n and k share the work of the machines.
pub struct Forward<P = ShapeFormation> {
    protocol: Arc<P>,
    prices: PriceList,
    exact: Cache<Work<BigInt>>,
    estimated: Cache<Work<Estimate>>,
    /// For 1, 2 and 3 leaders.
    pub(crate) trends: [OnceLock<Option<Trend>>; 3],
}

/// How a fast-forwarded run ended. `N` is the kind of its counts.
#[derive(Clone, Debug, PartialEq)]
pub struct Forwarded<N = BigUint> {
    /// `Silent` if it ran to its end. `Observer` if the number of leaders was not admitted.
    pub stop: Stop,
    /// The number of lines, or 0 if the run ended before they were complete.
    pub leaders: u8,
    /// What it cost.
    pub tally: Tally<N>,
    /// What its stages and rounds are.
    pub counts: Counts,
    /// How many activations were really computed.
    pub steps: u64,
    /// The final particles by index, each with its role in place of its state.
    pub particles: Vec<Particle<Role>>,
    /// Which jumps were taken.
    pub jumps: Jumps,
}

impl<N> Forwarded<N> {
    fn map<M>(self, convert: impl FnMut(&N) -> M) -> Forwarded<M> {
        let Self { stop, leaders, tally, counts, steps, particles, jumps } = self;
        Forwarded { stop, leaders, tally: tally::map(&tally, convert), counts, steps, particles, jumps }
    }
}

impl Forward {
    /// Whether runs under `scheduler` can be fast-forwarded.
    pub fn supports(scheduler: Scheduler) -> bool {
        timing::supports(scheduler)
    }
}

impl<P: Machinery> Forward<P> {
    /// An engine for `protocol`.
    pub fn new(protocol: Arc<P>) -> Self {
        let (prices, exact, estimated, trends) = Default::default();
        Self { protocol, prices, exact, estimated, trends }
    }

    pub(crate) fn prices<'a>(&'a self, leaders: u8, watch: Watch<'a>) -> Prices<'a, P> {
        Prices::new(&*self.protocol, leaders, &self.prices, watch)
    }

    pub(crate) fn machine(&self) -> Machine {
        (*self.protocol).as_ref().machine()
    }

    fn work<N: Number>(
        &self,
        cache: &Cache<Work<N>>,
        n: usize,
        leaders: u8,
        watch: Watch,
    ) -> Result<Arc<Work<N>>, Error> {
        cache.get((n, leaders), watch, || Work::new(&mut self.prices(leaders, watch), n / usize::from(leaders)))
    }

    /// The decimal logarithm of the activations that the machines of `n` particles take, all of which stepping would
    /// compute. On `godel` from n = 20 it is the lower bound 4^n, which answers at once. Otherwise it takes as long as
    /// a run, and [`forecast`](Self::forecast) is quicker.
    pub fn activations_log10(&self, n: usize, leaders: u8) -> Result<f64, Error> {
        if self.machine() == Machine::Godel && n >= 20 {
            return Ok(n as f64 * 2.0 * LOG10_2);
        }
        let work = self.work(&self.exact, n, leaders, Watch::new(&Settings::default()))?;
        Ok(Estimate::of(&(work.bill.through(PHASES.len(), ACTIVATIONS) * leaders)).log10())
    }

    /// Runs the protocol from `start`. Once the lines are complete, `admit` is asked whether the program can be run
    /// by that many leaders: the jumps trust it to keep the machines apart and to end.
    pub fn run(&self, start: &Start, settings: &Settings, admit: &dyn Fn(u8) -> bool) -> Result<Forwarded, Error> {
        let (run, _) = self.run_in(&self.exact, start, admit, Watch::new(settings))?;
        Ok(run.map(|count| count.to_biguint().expect("no counter is negative")))
    }

    /// As [`run`](Self::run), but each count is its decimal logarithm, which is minus infinity for 0. That
    /// takes far less time on `godel`, and the Goedel number may have any size.
    ///
    /// The counts are [`Counts::Estimated`]. Each differs from that of `run` by at most the stated share, and
    /// under a random scheduler the stages and rounds of a phase by one more. Where `run` draws them, so does this.
    pub fn run_logarithmic(
        &self,
        start: &Start,
        settings: &Settings,
        admit: &dyn Fn(u8) -> bool,
    ) -> Result<Forwarded<f64>, Error> {
        let (run, work) = self.run_in(&self.estimated, start, admit, Watch::new(settings))?;
        // A time is a difference of at most three costs, each of which is at most twice that time.
        let costs = work.iter().flat_map(|work| &work.bill.0);
        let timing = 6.0 * costs.map(|cost| cost.relative_error()).fold(0.0, f64::max);
        let mut worst = 0.0f64;
        let mut run = run.map(|count| {
            // The logarithm itself is a double, and of a huge count it holds fewer digits than the estimate.
            worst = worst.max(count.relative_error() + LN_10 * ROUNDING * count.log10().max(1.0));
            count.log10()
        });
        let scheduling = if let Counts::Estimated { error } = run.counts { error } else { 0.0 };
        run.counts = Counts::Estimated { error: worst + timing + scheduling };
        Ok(run)
    }

    /// A run in one kind of number, and the work of its machines if it got that far.
    #[allow(clippy::type_complexity, reason = "a pair of results")]
    fn run_in<N: Number>(
        &self,
        cache: &Cache<Work<N>>,
        start: &Start,
        admit: &dyn Fn(u8) -> bool,
        watch: Watch,
    ) -> Result<(Forwarded<N>, Option<Arc<Work<N>>>), Error> {
        let settings = watch.settings;
        match settings {
            Settings { script: Some(_), .. } => return Err(Error::Script),
            Settings { own: Some(_), .. } => return Err(Error::OwnScheduler),
            Settings { crash, .. } if crash.particles > 0 => return Err(Error::Crash),
            Settings { scheduler, .. } if !timing::supports(*scheduler) => return Err(Error::Scheduler(*scheduler)),
            _ => {}
        }
        let lining = (*self.protocol).as_ref().lines();
        let Formed { ending, leaders } = form(&lining, start, admit, watch);
        let with_role = |particle: &Particle<lines::State>| {
            let Particle { head, tail, labelling, state } = *particle;
            Particle { head, tail, labelling, state: lining.role(&state) }
        };
        let mut run = Forwarded {
            stop: ending.stop,
            leaders: leaders.first().map_or(0, |leader| leader.seat.leaders),
            tally: tally::widen::<P, N>(&ending.tally),
            counts: Counts::Exact,
            steps: ending.steps,
            particles: ending.particles.iter().map(with_role).collect(),
            jumps: Jumps::default(),
        };
        if let (Stop::Limit, Some(limit), 1..) = (run.stop, settings.max_stages, run.leaders) {
            return Err(Error::Limit(limit));
        }
        if run.stop != Stop::Silent || run.leaders == 0 {
            return Ok((run, None));
        }
        Error::unless(leaders.len() == usize::from(run.leaders), "a leader is ready twice, or never")?;

        let work = self.work(cache, start.n(), run.leaders, watch)?;
        watch.tell(watch::TIMING, None)?;
        let occupants: HashMap<Node, usize> =
            watch::each(watch::TIMING, start.n()).map(|index| (ending.particles[index].head, index)).collect();
        let mut lines = Vec::new();
        for leader in &leaders {
            let plane = Plane::of(&ending.particles[leader.particle], leader.seat);
            let occupant = |x: usize| occupants.get(&plane.node(Node::new(x as i32, 0))).copied();
            let particles: Option<Vec<usize>> =
                watch::each(watch::TIMING, work.particles.len()).map(occupant).collect();
            let particles = particles.ok_or_else(|| Error::Irregular("the lines differ in length".into()))?;
            for (&index, &(head, tail, role)) in particles.iter().zip(&work.particles) {
                let particle = &mut run.particles[index];
                (particle.head, particle.tail, particle.state) = (plane.node(head), tail.map(|t| plane.node(t)), role);
            }
            lines.push(Line { particles, ready: leader.ready });
        }
        let (durations, counts) = timing::time(&work, &lines, &ending.tally.phases, start, settings)?;
        tally::add_machines(&mut run.tally, &work.bill, run.leaders, durations);
        (run.counts, run.jumps, run.steps) = (counts, work.jumps, run.steps + work.steps);
        let exceeds = |limit: u64| {
            let stages = &run.tally.total.stages;
            stages.spare_bits(128) > 0 || stages.leading(0) > limit.into()
        };
        match settings.max_stages {
            Some(limit) if exceeds(limit) => Err(Error::Limit(limit)),
            _ => Ok((run, Some(work))),
        }
    }
}

/// The plane of one leader, with the leader at (0,0) and its line along the first axis.
struct Plane {
    origin: Node,
    axes: [(i32, i32); 2],
}

impl Plane {
    fn of(leader: &Particle<lines::State>, seat: Seat) -> Self {
        let ports = [seat.forward, seat.forward.turned(if seat.mirrored { -1 } else { 1 })];
        Self { origin: leader.head, axes: ports.map(|port| leader.labelling.direction(port).offset()) }
    }

    fn node(&self, Node { x, y }: Node) -> Node {
        let [first, second] = self.axes;
        Node::new(self.origin.x + x * first.0 + y * second.0, self.origin.y + x * first.1 + y * second.1)
    }
}
