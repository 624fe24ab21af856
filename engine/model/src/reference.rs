//! The reference stepper: every stage is run, and every active particle computed. It is the oracle for the others.

use std::collections::BTreeSet;

use crate::ledger::Moment;
use crate::random::{Purpose, Random};
use crate::start::Orbits;
use crate::{Ending, Ledger, Observer, Protocol, Scheduler, Script, ScriptedStage, Settings, Stop, World};

pub(crate) fn run<P: Protocol>(
    protocol: &P,
    mut world: World<P>,
    orbits: &Orbits,
    settings: &Settings,
    observer: &mut dyn Observer<P>,
    mut minutes: Option<&mut Minutes>,
) -> Ending<P::State> {
    let n = world.particles().len();
    let mut ledger = Ledger::new(protocol, world.particles().iter().map(|particle| &particle.state));
    let mut schedule = Schedule::new(n, settings, orbits);
    let mut rounds = Rounds::new(n);
    let (mut now, mut steps, mut next_poll) = (Moment::default(), 0, 0);
    let limit = match &settings.script {
        Some(script) => script.limit(settings.max_stages),
        None => settings.max_stages.unwrap_or(u64::MAX),
    };
    let stop = loop {
        // Two rounds begun since the last work means that one whole round was idle.
        if now.rounds >= ledger.now.rounds + 2 && settings.script.is_none() && world.is_silent(protocol) {
            break Stop::Silent;
        }
        if now.stages == limit {
            if world.is_silent(protocol) {
                break Stop::Silent;
            }
            ledger.now = now;
            break Stop::Limit;
        }
        if steps + now.stages >= next_poll {
            next_poll = steps + now.stages + 4096;
            if let Some(stop) = settings.poll() {
                break stop;
            }
        }

        let (drawn, winners) = schedule.draw(now.stages);
        let mut plans: Vec<_> = drawn.into_iter().map(|particle| world.plan(protocol, particle)).collect();
        steps += plans.len() as u64;
        plans.retain(|plan| {
            let role = protocol.role(&world.particles()[plan.particle].state);
            schedule.lets_act(plan.particle, if plan.idle { 0 } else { settings.scheduler.delay(plan.particle, role) })
        });
        let before = now;
        now.stages += 1;
        now.rounds += u64::from(rounds.stage(plans.iter().map(|plan| plan.particle)));
        let report = world.apply(&plans, |particle, port| (!winners.contains(&particle), port, orbits.first(particle)));
        if let Some(minutes) = &mut minutes {
            minutes.take(plans.iter().map(|plan| plan.particle), !report.activations.is_empty() || rounds.missing == 0);
        }
        if report.activations.is_empty() {
            continue;
        }

        ledger.now = now;
        ledger.enter(protocol, &report, before);
        report.activations.iter().for_each(|activation| observer.activation(now.stages, activation));
        let asked = observer.stage_ended(&ledger).is_break();
        if let Some(stop) = report.fault.map(Stop::Failed).or(asked.then_some(Stop::Observer)) {
            break stop;
        }
    };
    Ending { stop, tally: ledger.tally(), steps, particles: world.particles().to_vec() }
}

/// A schedule as it is being written down.
#[derive(Default)]
pub(crate) struct Minutes {
    pub(crate) script: Script,
    active: BTreeSet<usize>,
}

impl Minutes {
    /// A stage that does not `matter` is joined to the next, in which its particles are still idle.
    fn take(&mut self, active: impl Iterator<Item = usize>, matters: bool) {
        self.active.extend(active);
        if matters {
            let active = std::mem::take(&mut self.active).into_iter().collect();
            self.script.stages.push(ScriptedStage { active, winners: Vec::new() });
        }
    }
}

/// The schedulers, straight from their definitions.
struct Schedule<'a> {
    settings: &'a Settings,
    orbits: &'a Orbits,
    random: Random,
    order: Vec<usize>,
    /// For how many stages in a row each particle has been held back.
    held: Vec<u32>,
}

impl<'a> Schedule<'a> {
    fn new(n: usize, settings: &'a Settings, orbits: &'a Orbits) -> Self {
        let random = Random::new(settings.seed, Purpose::Schedule);
        Self { settings, orbits, random, order: (0..n).collect(), held: vec![0; n] }
    }

    /// The particles that are active after `done` stages unless they are held back, and the chosen winners.
    fn draw(&mut self, done: u64) -> (Vec<usize>, &'a [usize]) {
        let n = self.order.len();
        let turn = (done % n as u64) as usize;
        let scripted = self.settings.script.as_ref().map(|script| script.stage(done));
        let mut drawn = match (scripted, self.settings.scheduler) {
            (Some(stage), _) => stage.active.clone(),
            (_, Scheduler::Synchronous | Scheduler::Laggard(_) | Scheduler::Starve(..) | Scheduler::Slow(..)) => {
                (0..n).collect()
            }
            (_, Scheduler::RoundRobin) => vec![turn],
            (_, Scheduler::Uniform) => vec![self.random.below(n)],
            (_, Scheduler::Permutation) => {
                if turn == 0 {
                    self.random.shuffle(&mut self.order);
                }
                vec![self.order[turn]]
            }
            (_, Scheduler::Bernoulli(probability)) => (0..n).filter(|_| self.random.unit() < probability).collect(),
            (_, Scheduler::Symmetric) => (0..n)
                .filter(|&particle| self.orbits.first(particle) == particle && self.random.unit() < 0.5)
                .flat_map(|first| self.orbits.members(first))
                .collect(),
        };
        drawn.sort_unstable();
        (drawn, scripted.map_or(&[], |stage| &stage.winners))
    }

    /// Whether `particle` has been held back for its `delay`. If not, it is held back once more.
    fn lets_act(&mut self, particle: usize, delay: u32) -> bool {
        let acts = self.held[particle] >= delay || self.settings.script.is_some();
        self.held[particle] = if acts { 0 } else { self.held[particle] + 1 };
        acts
    }
}

/// Counts rounds, straight from their definition.
struct Rounds {
    active: Vec<bool>,
    missing: usize,
}

impl Rounds {
    fn new(n: usize) -> Self {
        Self { active: vec![true; n], missing: 0 }
    }

    /// Takes note of one stage, and says whether it begins a round.
    fn stage(&mut self, active: impl Iterator<Item = usize>) -> bool {
        let begins = self.missing == 0;
        if begins {
            self.active.fill(false);
            self.missing = self.active.len();
        }
        for particle in active {
            self.missing -= usize::from(!std::mem::replace(&mut self.active[particle], true));
        }
        begins
    }
}
