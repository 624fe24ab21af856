//! One machine and its trail, alone in the plane, stepped by the real transition function.

use amoebot_model::{Labelling, Node, Particle, World};
use amoebot_protocols::machine::{Pc, Phase, Preparation, State};

use crate::cost::{ACTIVATIONS, HANDOFFS, MESSAGES, MOVES};
use crate::watch::{self, Watch};
use crate::{Error, Machinery};

/// Where a leader stands between two tasks, in a way that does not depend on the width of its gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stance {
    pub(crate) gap: u8,
    /// Whether `holes` counts the empty nodes ahead of it, and not those behind it.
    pub(crate) ahead: bool,
    pub(crate) holes: u8,
}

impl Stance {
    /// Of a machine that has just been set up.
    pub(crate) const FIRST: Self = Self { gap: 0, ahead: true, holes: 0 };
}

/// A machine as its positions show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Posture {
    pub(crate) pc: Pc,
    pub(crate) gaps: Vec<u64>,
    /// The leader's gap, and the empty nodes behind it and ahead of it.
    pub(crate) leader: (u8, u64, u64),
}

/// The particles in their order along the line, from the rear, with the pen at (0,0) to begin with.
pub(crate) struct Isolated<'a, P: Machinery> {
    protocol: &'a P,
    world: World<P>,
    /// Who acted last.
    pub(crate) worker: usize,
    /// Who has acted in the last call of `run`, after the one who acted before.
    pub(crate) workers: Vec<u32>,
}

/// Particles in these states with `gaps` between the last of them, in the order of [`Isolated`].
pub(crate) fn lay_out<S: From<State>>(states: Vec<State>, gaps: &[u64], stance: Stance) -> Vec<Particle<S>> {
    let mut spaces = vec![0; states.len() - gaps.len() - 1];
    for (gap, &width) in gaps.iter().enumerate().rev() {
        if gap == usize::from(stance.gap) {
            let (near, far) = (u64::from(stance.holes), width - u64::from(stance.holes));
            spaces.extend(if stance.ahead { [far, near] } else { [near, far] });
        } else {
            spaces.push(width);
        }
    }
    let mut x = -1;
    let place = |(state, space): (State, u64)| {
        x += 1 + space as i32;
        Particle { head: Node::new(x, 0), tail: None, labelling: Labelling::ALIGNED, state: state.into() }
    };
    states.into_iter().zip(spaces).map(place).collect()
}

impl<'a, P: Machinery> Isolated<'a, P> {
    /// A machine about to begin a task.
    pub(crate) fn new(protocol: &'a P, preparation: Preparation, gaps: &[u64], stance: Stance) -> Self {
        let states = protocol.as_ref().prepare(preparation);
        let leader = states.len() - 2 - usize::from(stance.gap);
        Self::of(protocol, lay_out(states, gaps, stance), leader)
    }

    /// Any particles, of which `worker` has just acted.
    pub(crate) fn of(protocol: &'a P, particles: Vec<Particle<P::State>>, worker: usize) -> Self {
        let world = World::prepared(particles).expect("particles are laid out on distinct nodes");
        Self { protocol, world, worker, workers: Vec::new() }
    }

    pub(crate) fn particles(&self) -> &[Particle<P::State>] {
        self.world.particles()
    }

    fn state(&self, particle: usize) -> State {
        self.particles()[particle].state.into()
    }

    /// Points the leader at another task.
    pub(crate) fn redirect(&mut self, pc: Pc) {
        let mut state = self.state(self.worker);
        self.protocol.as_ref().redirect(&mut state, pc);
        *self.world.state_mut(self.worker) = state.into();
    }

    /// Steps until a leader has finished a task or nobody has work, and returns the cost.
    ///
    /// It fails unless the work is a chain: one particle at a time, each the last one or its neighbour along the line,
    /// all in `phase`, and no message astray. That is what makes the running time a function of the cost.
    pub(crate) fn run(&mut self, phase: Phase, watch: Watch) -> Result<Vec<i64>, Error> {
        let mut cost = vec![0; MESSAGES + P::KINDS.len()];
        let (count, patience) = (self.particles().len(), 1 << 26);
        self.workers = vec![self.worker as u32];
        while cost[ACTIVATIONS] < patience {
            if cost[ACTIVATIONS] % (1 << 14) == 0 {
                watch.tell(watch::STEPPING, None)?;
            }
            let near = self.worker.saturating_sub(1)..count.min(self.worker + 2);
            let mut plans = near.map(|particle| self.world.plan(self.protocol, particle)).filter(|plan| !plan.idle);
            let Some(plan) = plans.next() else { return self.all_rest(None).map(|()| cost) };
            Error::unless(plans.next().is_none(), "two particles of a machine have work at once")?;
            let before = self.state(plan.particle);
            let report = self.world.apply(&[plan], |_, _| ());
            Error::unless(report.fault.is_none(), "a particle breaks a rule of the model")?;
            Error::unless(report.lost.is_empty() && report.overwritten.is_empty(), "a message goes astray")?;

            let moved = report.activations[0].moved;
            let finished = self.state(plan.particle).is_between_tasks() && self.state(plan.particle) != before;
            let works = moved || !plan.actions.sent().is_empty() || !finished;
            Error::unless(!works || self.protocol.phase(&plan.state) == phase.index(), "a task spans two phases")?;
            cost[ACTIVATIONS] += 1;
            cost[HANDOFFS] += i64::from(plan.particle != self.worker);
            cost[MOVES] += i64::from(moved);
            plan.actions.sent().iter().for_each(|(_, message)| cost[MESSAGES + self.protocol.kind(&message)] += 1);
            self.worker = plan.particle;
            self.workers.push(plan.particle as u32);
            if finished {
                return self.all_rest(Some(self.worker)).map(|()| cost);
            }
        }
        Err(Error::Irregular("a task does not end".into()))
    }

    fn all_rest(&self, except: Option<usize>) -> Result<(), Error> {
        let rests = |particle| Some(particle) == except || self.world.plan(self.protocol, particle).idle;
        Error::unless(watch::each(watch::STEPPING, self.particles().len()).all(rests), "a task leaves work behind")
    }

    /// Reads the machine, which has `gaps` gaps, once its leader has finished a task.
    pub(crate) fn posture(&self, gaps: usize) -> Result<Posture, Error> {
        let (pc, gap) = self.state(self.worker).pc().ok_or_else(|| Error::Irregular("a task ends halfway".into()))?;
        let machine = &self.particles()[self.particles().len() - gaps - 2..];
        let straight = machine.iter().all(|particle| particle.tail.is_none() && particle.head.y == machine[0].head.y);
        Error::unless(straight && self.worker + 2 + usize::from(gap) == self.particles().len(), "a machine is bent")?;
        let mut spaces: Vec<u64> =
            machine.windows(2).rev().map(|pair| (pair[1].head.x - pair[0].head.x - 1) as u64).collect();
        let ahead = spaces.remove(gap.into());
        let behind = spaces[usize::from(gap)];
        spaces[usize::from(gap)] += ahead;
        Ok(Posture { pc, gaps: spaces, leader: (gap, behind, ahead) })
    }
}
