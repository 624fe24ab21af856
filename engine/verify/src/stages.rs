//! The stages that the adversary can choose from in one world.

use amoebot_model::{Motion, Plan, Protocol, ScriptedStage, World};

/// The most particles that may have work to do at once. More would reach over 2^24 states in one stage.
pub(crate) const MAX_AWAKE: usize = 24;

type PlanOf<P> = Plan<<P as Protocol>::State, <P as Protocol>::Message>;

/// A set of the particles that are awake, by their places in [`Stages::awake`].
type Set = u32;

pub(crate) struct Stages<P: Protocol> {
    pub world: World<P>,
    /// The plans that are not idle. Activating any other particle changes nothing.
    pub awake: Vec<PlanOf<P>>,
}

/// One choice of the adversary.
pub(crate) struct Stage<'a, P: Protocol> {
    plans: &'a [PlanOf<P>],
    winners: &'a [usize],
}

impl<P: Protocol> Stage<'_, P> {
    pub fn scripted(&self) -> ScriptedStage {
        ScriptedStage { active: self.plans.iter().map(|plan| plan.particle).collect(), winners: self.winners.to_vec() }
    }
}

impl<P: Protocol> Stages<P> {
    pub fn of(protocol: &P, world: World<P>) -> Self {
        let plans = (0..world.particles().len()).map(|particle| world.plan(protocol, particle));
        Self { awake: plans.filter(|plan| !plan.idle).collect(), world }
    }

    /// Shows `visit` every stage and the world that it leads to, for as long as `visit` returns true.
    ///
    /// With `partial_order`, a set is left out if some part of it disturbs none of the rest, for that part can go
    /// first in a stage of its own. The same particles then act and reach the same world, so no state and no fair
    /// loop is lost.
    pub fn each(&self, partial_order: bool, mut visit: impl FnMut(Stage<P>, &World<P>) -> bool) {
        let everybody: Set = (1 << self.awake.len()) - 1;
        let mut disturbs = [everybody; MAX_AWAKE];
        if partial_order {
            for (set, plan) in disturbs.iter_mut().zip(&self.awake) {
                *set = members(everybody).filter(|&i| self.disturbs(plan, &self.awake[i])).map(|i| 1 << i).sum();
            }
        }
        let mut plans = Vec::with_capacity(self.awake.len());
        let mut next = self.world.clone();
        for set in (1..=everybody).filter(|&set| members(set).all(|i| reach(i, set, &disturbs) == set)) {
            plans.clear();
            plans.extend(members(set).map(|i| self.awake[i]));
            for winners in outcomes::<P>(&plans) {
                next.clone_from(&self.world);
                next.apply(&plans, |particle, _| !winners.contains(&particle));
                if !visit(Stage { plans: &plans, winners: &winners }, &next) {
                    return;
                }
            }
        }
    }

    /// Whether carrying out `plan` could change the view or the mail of the `other` particle.
    fn disturbs(&self, plan: &PlanOf<P>, other: &PlanOf<P>) -> bool {
        let particles = self.world.particles();
        let (actor, head) = (&particles[plan.particle], particles[other.particle].head);
        let changed = match plan.actions.motion() {
            Motion::Stay => [None, None],
            Motion::Expand(_) => [Some(actor.head), plan.target],
            Motion::Contract => [actor.tail, None],
        };
        changed.into_iter().flatten().any(|node| head.direction_to(node).is_some())
            || plan.actions.sent().iter().any(|(port, _)| actor.at(port) == head)
    }
}

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

/// The members of `set` that `from` disturbs, directly or through other members, and `from` itself.
fn reach(from: usize, set: Set, disturbs: &[Set]) -> Set {
    let mut reached = 1 << from;
    loop {
        let wider = members(reached).fold(reached, |wider, i| wider | disturbs[i] & set);
        if wider == reached {
            return reached;
        }
        reached = wider;
    }
}

/// Every way to choose one winner for each contested node.
fn outcomes<P: Protocol>(plans: &[PlanOf<P>]) -> Vec<Vec<usize>> {
    let mut outcomes = vec![Vec::new()];
    for plan in plans.iter().filter(|plan| plan.target.is_some()) {
        let rivals = || plans.iter().filter(|rival| rival.target == plan.target).map(|rival| rival.particle);
        if rivals().next() == Some(plan.particle) && rivals().count() > 1 {
            let with_each = |winners: Vec<usize>| rivals().map(move |rival| [&winners[..], &[rival]].concat());
            outcomes = outcomes.into_iter().flat_map(with_each).collect();
        }
    }
    outcomes
}
