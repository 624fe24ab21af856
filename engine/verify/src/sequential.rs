//! The search for a deterministic protocol of the sequential model, in which a stage activates one particle.

use std::sync::OnceLock;

use amoebot_model::sequential::{Assumptions, Dealer, Obstacle, Protocol, Refusal, World};
use amoebot_model::{Particle, Script, ScriptedStage, Start};

use crate::graph::Graph;
use crate::labellings::Labelled;
use crate::rules::{Label, Rules};
use crate::{Check, Checker, Kind, Labellings, SizeError, Survey, Verdict};

/// Why a protocol of the sequential model cannot be checked.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Uncheckable {
    #[error(transparent)]
    Size(#[from] SizeError),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("an exhaustive check needs a deterministic protocol, and this one tosses coins")]
    Random,
    #[error("an exhaustive check needs a deterministic protocol that ends, and this one never ends")]
    Endless,
    #[error("an exhaustive check covers a common state and a seed, and this protocol deals out other states")]
    Dealt,
}

impl Checker<'_> {
    /// Like [`starts`](Self::starts), for the sequential model. If the protocol has a seed, each particle is it in turn.
    pub fn sequential<P: Protocol>(
        &self,
        protocol: &P,
        n: usize,
        labellings: Labellings,
        progress: impl FnMut(&Survey),
    ) -> Result<Survey, Uncheckable> {
        if protocol.duration(n).is_some() {
            return Err(Uncheckable::Endless);
        }
        let Assumptions { shared_handedness, object, adds_and_removes, .. } = protocol.assumptions();
        if adds_and_removes {
            return Err(Refusal::Turnover("an exhaustive check").into());
        }
        if Dealer::deals(protocol, n.min(Survey::MAX_PARTICLES)) {
            return Err(Uncheckable::Dealt);
        }
        let obstacle = OnceLock::new();
        let search = |checker: &Self, start: &Start| match World::new(protocol, start) {
            Ok(first) => Sequential { protocol, first, obstacle: &obstacle }.search(checker),
            Err(refusal) => {
                obstacle.get_or_init(|| refusal.into());
                Check { verdict: Verdict::Incomplete, states: 0, transitions: 0 }
            }
        };
        // A reflection changes the shared handedness, and neither an object nor a terrain turns with the start.
        let symmetry = self.symmetry && !shared_handedness && !object && protocol.terrain().is_none();
        let checker = Self { symmetry, ..*self };
        let seeds = if protocol.seed() == protocol.initial() { 1 } else { n };
        let starts_of = |member: &Labelled| {
            // The run makes every particle count anticlockwise, so any other member is a copy of one that does.
            let is_copy = shared_handedness && !matches!(labellings, Labellings::Random(_)) && member.has_clockwise();
            (0..if is_copy { 0 } else { seeds }).map(|seed| member.start_from(seed)).collect()
        };
        let survey = checker.survey(n, labellings, starts_of, &search, progress)?;
        obstacle.into_inner().map_or(Ok(survey), Err)
    }
}

struct Sequential<'a, P: Protocol> {
    protocol: &'a P,
    first: World<P::State>,
    /// Once this is set the survey is void, and every search winds up at once.
    obstacle: &'a OnceLock<Uncheckable>,
}

struct Choices<S> {
    world: World<S>,
    /// Each particle that is not idle, with the world that it makes or the rule that it breaks.
    awake: Vec<(usize, Result<World<S>, &'static str>)>,
}

impl<P: Protocol> Sequential<'_, P> {
    fn search(&self, checker: &Checker) -> Check {
        let mut check = Graph::search(self, &self.first, self.first.particles().len(), checker);
        if let Verdict::Violated(violation) = &mut check.verdict {
            violation.script = self.one_at_a_time(&violation.script);
        }
        check
    }

    /// A stage of a fair loop also activates all idle particles. Here they get stages of their own, before it.
    fn one_at_a_time(&self, script: &Script) -> Script {
        let (mut world, mut serial) = (self.first.clone(), Script::default());
        for (number, stage) in script.stages.iter().enumerate() {
            let mut active = stage.active.clone();
            active.sort_by_cached_key(|&particle| world.clone().activate(self.protocol, particle) != Ok(false));
            for particle in active {
                // A broken rule is the last stage, so the world after it does not matter.
                world.activate(self.protocol, particle).ok();
                serial.stages.push(alone(particle));
                serial.cycle += usize::from(number + script.cycle >= script.stages.len());
            }
        }
        serial
    }
}

fn alone(particle: usize) -> ScriptedStage {
    ScriptedStage { active: vec![particle], winners: Vec::new() }
}

impl<P: Protocol> Rules for Sequential<'_, P> {
    type Record = Particle<P::State>;
    type World = World<P::State>;
    type Choices = Choices<P::State>;

    fn record(world: &Self::World, particle: usize) -> Self::Record {
        world.particles()[particle]
    }

    fn choices(&self, records: impl Iterator<Item = Self::Record> + Clone) -> Self::Choices {
        let world = self.first.with(records.collect());
        let (mut awake, mut next) = (Vec::new(), world.clone());
        for particle in 0..world.particles().len() {
            match next.activate(self.protocol, particle) {
                Ok(false) => continue,
                Ok(true) => awake.push((particle, Ok(next))),
                Err(Obstacle::Forbidden(rule)) => awake.push((particle, Err(rule))),
                Err(Obstacle::Coin) => _ = self.obstacle.set(Uncheckable::Random),
            }
            next = world.clone();
        }
        Choices { world, awake }
    }

    fn awake(choices: &Self::Choices) -> impl Iterator<Item = usize> {
        choices.awake.iter().map(|&(particle, _)| particle)
    }

    fn is_goal(&self, choices: &Self::Choices) -> bool {
        self.obstacle.get().is_some() || self.protocol.is_goal(&choices.world.system())
    }

    fn breach(choices: &Self::Choices) -> Option<(usize, Kind)> {
        choices.awake.iter().find_map(|(particle, next)| Some((*particle, Kind::Forbidden(next.as_ref().err()?))))
    }

    fn each(&self, choices: &Self::Choices, mut visit: impl FnMut(Label, &Self::World) -> bool) -> bool {
        for (particle, next) in &choices.awake {
            if next.as_ref().is_ok_and(|next| !visit(&|| alone(*particle), next)) {
                break;
            }
        }
        self.obstacle.get().is_none()
    }
}
