//! The rules of the sequential model, written as plainly as possible on a hash map of nodes.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::draws::Coins;
use super::local::rule;
use super::{Amoebot, Around, End, Neighbour, PortSet, Protocol, Refusal, System};
use crate::{Node, Particle, Port, Start};

/// A configuration in which any particle can be activated, for the reference stepper and the checker.
#[derive(Clone, Debug)]
pub struct World<S> {
    particles: Vec<Particle<S>>,
    holders: HashMap<Node, usize>,
    object: Vec<Node>,
}

/// What one activation came to.
pub(super) struct Effect<S> {
    /// The particles that it changed, as they were before.
    pub(super) changed: BTreeMap<usize, Particle<S>>,
    pub(super) moves: u64,
    tossed: bool,
    pub(super) broken: Option<&'static str>,
}

impl<S> Effect<S> {
    pub(super) const IDLE: Self = Self { changed: BTreeMap::new(), moves: 0, tossed: false, broken: None };

    pub(super) fn is_idle(&self) -> bool {
        self.changed.is_empty() && !self.tossed
    }
}

/// Why an activation has no one outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// It tossed a coin that could fall both ways.
    Coin,
    /// It broke this rule.
    Forbidden(&'static str),
}

/// The holder of the object's nodes.
const OBJECT: usize = usize::MAX;

impl<S: Copy + Eq> World<S> {
    /// The configuration in which a run that plays a [`Script`](crate::Script) begins.
    pub fn new<P: Protocol<State = S>>(protocol: &P, start: &Start) -> Result<Self, Refusal> {
        Ok(Self::of(&System::at_start(protocol, start, 0)?))
    }

    pub(super) fn of(system: &System<S>) -> Self {
        Self::holding(system.particles().collect(), system.object().to_vec())
    }

    /// The same object with other `particles`, which must overlap neither it nor each other.
    pub fn with(&self, particles: Vec<Particle<S>>) -> Self {
        Self::holding(particles, self.object.clone())
    }

    fn holding(particles: Vec<Particle<S>>, object: Vec<Node>) -> Self {
        let held =
            particles.iter().zip(0..).flat_map(|(particle, index)| particle.nodes().map(move |node| (node, index)));
        Self { holders: held.chain(object.iter().map(|&node| (node, OBJECT))).collect(), particles, object }
    }

    /// The particles, by index.
    pub fn particles(&self) -> &[Particle<S>] {
        &self.particles
    }

    /// The configuration as goals and measures take it.
    pub fn system(&self) -> System<S> {
        System::new(self.particles.iter().copied(), self.object.clone()).expect("no particle can enter the object")
    }

    /// Activates the particle `index`, and says whether that changed anything.
    pub fn activate<P: Protocol<State = S>>(&mut self, protocol: &P, index: usize) -> Result<bool, Obstacle> {
        match self.step(protocol, index, Coins::new(0, 0)) {
            Effect { tossed: true, .. } => Err(Obstacle::Coin),
            Effect { broken: Some(rule), .. } => Err(Obstacle::Forbidden(rule)),
            effect => Ok(!effect.is_idle()),
        }
    }

    /// Whether an activation of the particle `index` would not be idle. It is tried, and taken back.
    pub(super) fn has_work<P: Protocol<State = S>>(&mut self, protocol: &P, index: usize) -> bool {
        let effect = self.step(protocol, index, Coins::new(0, 0));
        for node in effect.changed.keys().flat_map(|&index| self.particles[index].nodes()) {
            self.holders.remove(&node);
        }
        for (&index, &before) in &effect.changed {
            self.particles[index] = before;
            self.holders.extend(before.nodes().map(|node| (node, index)));
        }
        !effect.is_idle() || effect.broken.is_some()
    }

    /// The particles that can see something of the last activation's `effect`, some of them more than once.
    pub(super) fn near(&self, effect: &Effect<S>) -> impl Iterator<Item = usize> {
        let nodes =
            effect.changed.iter().flat_map(|(&index, before)| before.nodes().chain(self.particles[index].nodes()));
        let holders = nodes.flat_map(Node::neighbours).filter_map(|node| self.holders.get(&node).copied());
        holders.filter(|&holder| holder != OBJECT).chain(effect.changed.keys().copied())
    }

    pub(super) fn step<P: Protocol<State = S>>(&mut self, protocol: &P, index: usize, coins: Coins) -> Effect<S> {
        let mut me = Me { world: self, index, coins, moves: 0, changed: BTreeMap::new(), broken: None };
        protocol.activate(&mut me);
        Effect { changed: me.changed, moves: me.moves, tossed: me.coins.mattered, broken: me.broken }
    }
}

struct Me<'a, S> {
    world: &'a mut World<S>,
    index: usize,
    coins: Coins,
    moves: u64,
    changed: BTreeMap<usize, Particle<S>>,
    /// The first rule that it broke. Such an action is not carried out.
    broken: Option<&'static str>,
}

impl<S: Copy + Eq> Me<'_, S> {
    /// Notes `rule` as broken unless there is a `value`.
    fn require<T>(&mut self, value: Option<T>, rule: &'static str) -> Option<T> {
        self.broken = self.broken.or(value.is_none().then_some(rule));
        value
    }

    /// The same for a move, which must also be the first.
    fn permit<T>(&mut self, value: Option<T>, rule: &'static str) -> Option<T> {
        self.require((self.moves == 0).then_some(()), rule::ONE_MOVE)?;
        self.require(value, rule)
    }

    fn particle(&self) -> Particle<S> {
        self.world.particles[self.index]
    }

    fn beyond(&self, end: End, port: Port) -> Node {
        node_of(&self.particle(), end).step(self.particle().labelling.direction(port))
    }

    /// The other particle at `port` of `end`, with its index.
    fn other(&self, end: End, port: Port) -> Option<(usize, Particle<S>)> {
        let index = *self
            .world
            .holders
            .get(&self.beyond(end, port))
            .filter(|&&index| index != self.index && index != OBJECT)?;
        Some((index, self.world.particles[index]))
    }

    fn remember(&mut self, index: usize, state: S) {
        let particle = &mut self.world.particles[index];
        if particle.state != state {
            self.changed.entry(index).or_insert(*particle);
            particle.state = state;
        }
    }

    /// One move of the particle `index`, after which it holds `head` and `tail`.
    fn shift(&mut self, index: usize, head: Node, tail: Option<Node>) {
        let World { particles, holders, .. } = &mut *self.world;
        self.changed.entry(index).or_insert(particles[index]);
        for node in particles[index].nodes() {
            holders.remove(&node);
        }
        (particles[index].head, particles[index].tail) = (head, tail);
        holders.extend(particles[index].nodes().map(|node| (node, index)));
        self.moves += 1;
    }

    /// `giver` leaves `node`, and `taker` expands into it.
    fn hand_over(&mut self, node: Node, giver: usize, taker: usize) {
        let kept = self.world.particles[giver].nodes().find(|&held| held != node).expect("the giver is expanded");
        self.shift(giver, kept, None);
        self.shift(taker, node, Some(self.world.particles[taker].head));
    }
}

fn node_of<S>(particle: &Particle<S>, end: End) -> Node {
    match end {
        End::Head => particle.head,
        End::Tail => particle.tail.unwrap_or(particle.head),
    }
}

fn port_between<S>(particle: &Particle<S>, from: Node, to: Node) -> Option<Port> {
    from.direction_to(to).map(|direction| particle.labelling.port(direction))
}

fn ports(test: impl Fn(Port) -> bool) -> PortSet {
    Port::ALL.into_iter().filter(|&port| test(port)).collect()
}

impl<S: Copy + Eq> Amoebot<S> for Me<'_, S> {
    fn state(&self) -> S {
        self.particle().state
    }

    fn set_state(&mut self, state: S) {
        self.remember(self.index, state);
    }

    fn tail(&self) -> Option<Port> {
        let me = self.particle();
        port_between(&me, me.head, me.tail?)
    }

    fn look(&self, end: End) -> Around {
        let showing = |their_end| {
            ports(|port| self.other(end, port).is_some_and(|(_, it)| node_of(&it, their_end) == self.beyond(end, port)))
        };
        Around {
            heads: showing(End::Head),
            tails: showing(End::Tail),
            objects: ports(|port| self.world.holders.get(&self.beyond(end, port)) == Some(&OBJECT)),
            own: ports(|port| self.particle().nodes().any(|node| node == self.beyond(end, port))),
        }
    }

    fn ports_where(&self, end: End, test: impl Fn(S) -> bool) -> PortSet {
        ports(|port| self.other(end, port).is_some_and(|(_, it)| test(it.state)))
    }

    fn read(&self, end: End, port: Port) -> Option<Neighbour<S>> {
        let (_, it) = self.other(end, port)?;
        let back = port_between(&it, self.beyond(end, port), node_of(&self.particle(), end))?;
        Some(Neighbour { state: it.state, back, tail: it.tail.and_then(|tail| port_between(&it, it.head, tail)), port })
    }

    fn write(&mut self, end: End, port: Port, state: S) {
        if let Some((index, _)) = self.require(self.other(end, port), rule::WRITE) {
            self.remember(index, state);
        }
    }

    fn expand(&mut self, port: Port) {
        let can = self.tail().is_none() && self.look(End::Head).free().contains(port);
        if let Some(target) = self.permit(can.then(|| self.beyond(End::Head, port)), rule::EXPAND) {
            self.shift(self.index, target, Some(self.particle().head));
        }
    }

    fn contract(&mut self, into: End) {
        if self.permit(self.tail(), rule::CONTRACT).is_some() {
            self.shift(self.index, node_of(&self.particle(), into), None);
        }
    }

    fn push(&mut self, port: Port) {
        let giver = self.other(End::Head, port).filter(|(_, it)| it.tail.is_some() && self.tail().is_none());
        if let Some((giver, _)) = self.permit(giver, rule::PUSH) {
            self.hand_over(self.beyond(End::Head, port), giver, self.index);
        }
    }

    fn pull(&mut self, end: End, port: Port) {
        let taker = self.other(end, port).filter(|(_, it)| it.tail.is_none() && self.tail().is_some());
        if let Some((taker, _)) = self.permit(taker, rule::PULL) {
            self.hand_over(node_of(&self.particle(), end), self.index, taker);
        }
    }

    fn roll(&mut self, wanted: PortSet) -> Option<Port> {
        self.coins.roll(wanted)
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.coins.chance(probability)
    }
}
