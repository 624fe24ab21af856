//! The energy distribution framework, from *Energy-Constrained Programmable Matter Under Unfair Adversaries* (Weber,
//! Chhabra, Richa and Daymude, arXiv 2309.04898).
//!
//! It turns any algorithm into one that pays for each action. A particle that cannot act tends the forest. A tree
//! grows only when its root has been asked and has agreed, so a subtree that is cut off cannot catch its own tail.

use std::sync::Arc;

use amoebot_model::sequential::{Amoebot, Assumptions, Dealer, Measures, Object, Protocol, System, Terrain};
use amoebot_model::{Node, Port, Role};

use super::forest::{Link, Links, Mode, prune};
use super::lens::Lens;
use super::{Charged, Supply};

/// The sequential protocol `P`, in which every activation that is not idle costs energy.
///
/// It keeps the goal, the measures, the start and the powers of `P`, and adds the measure `energy`. The start must be
/// in one piece, and a piece that loses all roots starves. A run that ends is done only if every battery is full.
#[derive(Clone, Copy, Debug)]
pub struct Powered<P> {
    base: P,
    supply: Supply,
}

impl<P> Powered<P> {
    /// `base`, powered by `supply`.
    pub fn new(base: P, supply: Supply) -> Self {
        Self { base, supply }
    }
}

/// A particle's part in the forest of [`Powered`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// A root, or else outside the forest.
    #[default]
    Parentless,
    /// In a tree.
    Active,
    /// It, or somebody below it, has found a neighbour outside the forest.
    Asking,
    /// Its root has let it adopt such neighbours.
    Growing,
    /// It has lost its parent, and has yet to tell its children.
    Pruning,
}

use Phase::{Active, Asking, Growing, Parentless, Pruning};

impl<P: Protocol> Protocol for Powered<P> {
    type State = Charged<P::State>;

    const SHARED_HANDEDNESS: bool = P::SHARED_HANDEDNESS;
    const ALLOWS_HOLES: bool = P::ALLOWS_HOLES;
    const ALLOWS_EXPANDED: bool = P::ALLOWS_EXPANDED;
    const ADDS_AND_REMOVES: bool = P::ADDS_AND_REMOVES;
    const SEES: bool = P::SEES;
    const WHOLE_STEPS: bool = P::WHOLE_STEPS;
    const MOSTLY_IDLE: bool = true;
    const OBJECT: Option<Object> = P::OBJECT;

    fn initial(&self) -> Self::State {
        Charged::new(self.base.initial())
    }

    fn seed(&self) -> Self::State {
        Charged::new(self.base.seed())
    }

    #[inline(always)]
    fn activate(&self, me: &mut impl Amoebot<Self::State>) {
        let mine = me.state();
        if mine.charge >= self.supply.demand && mine.is_wired() && Links::to(me, |it| !it.is_wired()).is_empty() {
            let mut lens = Lens::new(me);
            self.base.activate(&mut lens);
            if lens.acted {
                return me.set_state(Charged { charge: mine.charge - self.supply.demand, ..me.state() });
            }
        }
        distribute(&self.supply, me);
    }

    fn deal(&self, states: &mut [Self::State], dealer: &mut Dealer) {
        let mut bases = Vec::from_iter(states.iter().map(|state| state.base));
        self.base.deal(&mut bases, dealer);
        states.iter_mut().zip(bases).for_each(|(state, base)| state.base = base);
        self.supply.deal(states, dealer);
    }

    fn deal_beside_classes(&self, states: &mut [Self::State], dealer: &mut Dealer) {
        self.supply.deal(states, dealer);
    }

    fn classes(&self) -> Vec<Self::State> {
        self.base.classes().into_iter().map(Charged::new).collect()
    }

    fn layout(&self, n: usize, seed: u64) -> Option<Vec<Node>> {
        self.base.layout(n, seed)
    }

    fn terrain(&self) -> Option<Terrain> {
        self.base.terrain()
    }

    fn duration(&self, n: usize) -> Option<u64> {
        self.base.duration(n)
    }

    fn role(&self, state: &Self::State) -> Role {
        self.base.role(&state.base)
    }

    fn colour(&self, state: &Self::State) -> Option<[u8; 3]> {
        self.supply.colour(state).or_else(|| self.base.colour(&state.base))
    }

    fn pointers(&self, state: &Self::State) -> Vec<Port> {
        self.base.pointers(&state.base)
    }

    fn assumptions(&self) -> Assumptions {
        Assumptions { disconnected: false, ..self.base.assumptions() }
    }

    fn object(&self, start: &[Node], seed: u64) -> Vec<Node> {
        self.base.object(start, seed)
    }

    fn is_goal(&self, system: &System<Self::State>) -> bool {
        let is_recharged = system.count(|state| state.charge < self.supply.capacity) == 0;
        (is_recharged || self.duration(system.n()).is_some()) && self.base.is_goal(&system.map(|state| state.base))
    }

    fn measures(&self) -> Measures<Self::State> {
        let of_base = self.base.measures();
        Arc::new(move |system| {
            let energy = system.particles().map(|particle| f64::from(particle.state.charge)).sum();
            [of_base(&system.map(|state| state.base)), vec![("energy", energy)]].concat()
        })
    }
}

/// The paper's action for distributing energy: prune, harvest and share, and then grow or ask to.
#[inline(always)]
fn distribute<S: Copy>(supply: &Supply, me: &mut impl Amoebot<Charged<S>>) {
    if me.state().mode == Pruning {
        prune(me);
    }
    let mut mine = me.state();
    if mine.is_idle() {
        return;
    }
    supply.harvest_and_give(me, &mut mine);
    if mine.is_root || mine.mode == Growing {
        grow(me);
        mine.mode = if mine.is_root { Parentless } else { Active };
    } else if mine.mode == Active && has_cause_to_ask(me) {
        mine.mode = Asking;
    }
    me.set_state(mine);
}

/// Whether a neighbour is idle, or a child is asking.
#[inline]
fn has_cause_to_ask<S: Copy>(me: &impl Amoebot<Charged<S>>) -> bool {
    let is_cause = |link: Link| link.read(me).is_some_and(|it| it.state.is_idle() || link.leads_to_child(me, &it));
    Links::to(me, |it| it.is_idle() | (it.mode == Asking)).iter().any(is_cause)
}

/// Adopts the idle neighbours, and lets the children that are asking do the same.
#[inline]
fn grow<S: Copy>(me: &mut impl Amoebot<Charged<S>>) {
    for link in Links::to(me, |it| it.is_idle() | (it.mode == Asking)).iter() {
        let Some(it) = link.read(me) else { continue };
        let (parent, mode) = match it.state.mode {
            Parentless => (Some(link.reversed(me, &it)), Active),
            Asking if link.leads_to_child(me, &it) => (it.state.parent, Growing),
            _ => continue,
        };
        me.write(link.end, link.port, Charged { parent, mode, ..it.state });
    }
}

impl<S> Charged<S> {
    /// Whether it is in the forest, and has not been cut off.
    #[inline]
    pub fn is_wired(&self) -> bool {
        !self.is_idle() & (self.mode != Pruning)
    }

    #[inline]
    fn is_idle(&self) -> bool {
        (self.mode == Parentless) & !self.is_root
    }
}

impl Mode for Phase {
    const OUTLASTS_EXPANSION: bool = true;

    #[inline]
    fn cut_off(self) -> Self {
        Pruning
    }

    #[inline]
    fn pruned(self) -> Self {
        Parentless
    }
}
