//! What the search needs to know of a model.

use std::hash::Hash;

use amoebot_model::{Fault, Mail, Particle, Protocol, ScriptedStage, World};

use crate::Kind;
use crate::stages::{MAX_AWAKE, Stages};

/// A protocol and its goal, under the rules of one model.
pub(crate) trait Rules {
    /// All that a world holds of one particle.
    type Record: Copy + Eq + Hash;
    type World;
    /// A world, with what each of its particles would do.
    type Choices;

    fn record(world: &Self::World, particle: usize) -> Self::Record;

    fn choices(&self, records: impl Iterator<Item = Self::Record> + Clone) -> Self::Choices;

    /// The particles that are not idle.
    fn awake(choices: &Self::Choices) -> impl Iterator<Item = usize>;

    fn is_goal(&self, choices: &Self::Choices) -> bool;

    /// A particle that would break a rule, and how.
    fn breach(choices: &Self::Choices) -> Option<(usize, Kind)>;

    /// Shows `visit` every stage and the world that it leads to, for as long as `visit` returns true.
    /// Returns false at once if there are too many.
    fn each(&self, choices: &Self::Choices, visit: impl FnMut(Label, &Self::World) -> bool) -> bool;
}

/// Writes out a stage. Few are ever asked for.
pub(crate) type Label<'a> = &'a dyn Fn() -> ScriptedStage;

/// The paper's model.
pub(crate) struct Concurrent<'a, P, G> {
    pub protocol: &'a P,
    pub goal: &'a G,
    pub partial_order: bool,
}

impl<P: Protocol, G: Fn(&[Particle<P::State>]) -> bool> Rules for Concurrent<'_, P, G> {
    /// A particle with its unread mail.
    type Record = (Particle<P::State>, Mail<P::Message>);
    type World = World<P>;
    type Choices = Stages<P>;

    fn record(world: &World<P>, particle: usize) -> Self::Record {
        (world.particles()[particle], *world.mail(particle))
    }

    fn choices(&self, records: impl Iterator<Item = Self::Record> + Clone) -> Stages<P> {
        let particles = records.clone().map(|record| record.0).collect();
        let mut world = World::prepared(particles).expect("it was a world before");
        for (particle, record) in records.enumerate() {
            *world.mail_mut(particle) = record.1;
        }
        Stages::of(self.protocol, world)
    }

    fn awake(stages: &Stages<P>) -> impl Iterator<Item = usize> {
        stages.awake.iter().map(|plan| plan.particle)
    }

    fn is_goal(&self, stages: &Stages<P>) -> bool {
        (self.goal)(stages.world.particles())
    }

    fn breach(stages: &Stages<P>) -> Option<(usize, Kind)> {
        let fault =
            stages.awake.iter().find_map(|plan| Some(Fault { particle: plan.particle, breach: plan.breach? }))?;
        Some((fault.particle, Kind::Failed(fault)))
    }

    fn each(&self, stages: &Stages<P>, mut visit: impl FnMut(Label, &World<P>) -> bool) -> bool {
        let few = stages.awake.len() <= MAX_AWAKE;
        if few {
            stages.each(self.partial_order, |stage, next| visit(&|| stage.scripted(), next));
        }
        few
    }
}
