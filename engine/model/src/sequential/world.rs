//! The rules of the sequential model, written as plainly as possible on a hash map of nodes.

use std::cell::Cell;
use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::draws::Coins;
use super::local::rule;
use super::system::{Fixtures, Turnover};
use super::{Amoebot, Around, End, Gaps, Neighbour, PortSet, Protocol, Refusal, System};
use crate::{Node, Particle, Port, Start};

/// A configuration in which any particle can be activated, for the reference stepper and the checker.
#[derive(Clone, Debug)]
pub struct World<S> {
    particles: Vec<Particle<S>>,
    holders: HashMap<Node, usize>,
    pub(super) fixtures: Fixtures,
}

/// What one activation came to.
pub(super) struct Effect<S> {
    /// The particles that it changed, as they were before.
    pub(super) changed: BTreeMap<usize, Particle<S>>,
    pub(super) moves: u64,
    /// What it has asked for, and has yet to be [carried out](World::turn_over).
    pub(super) turnover: Option<Turnover<S>>,
    tossed: bool,
    pub(super) broken: Option<&'static str>,
}

impl<S> Effect<S> {
    pub(super) const IDLE: Self =
        Self { changed: BTreeMap::new(), moves: 0, turnover: None, tossed: false, broken: None };

    pub(super) fn is_idle(&self) -> bool {
        self.changed.is_empty() && self.turnover.is_none() && !self.tossed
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
        Self::holding(system.particles().collect(), system.fixtures.clone())
    }

    /// The same object with other `particles`, which must overlap neither it nor each other.
    pub fn with(&self, particles: Vec<Particle<S>>) -> Self {
        Self::holding(particles, self.fixtures.clone())
    }

    fn holding(particles: Vec<Particle<S>>, fixtures: Fixtures) -> Self {
        let held =
            particles.iter().zip(0..).flat_map(|(particle, index)| particle.nodes().map(move |node| (node, index)));
        Self { holders: held.chain(fixtures.object.iter().map(|&node| (node, OBJECT))).collect(), particles, fixtures }
    }

    /// The particles, by index.
    pub fn particles(&self) -> &[Particle<S>] {
        &self.particles
    }

    /// The configuration as goals and measures take it.
    pub fn system(&self) -> System<S> {
        System::new(self.particles.iter().copied(), self.fixtures.clone()).expect("no particle can enter the object")
    }

    /// Activates the particle `index`, and says whether that changed anything.
    pub fn activate<P: Protocol<State = S>>(&mut self, protocol: &P, index: usize) -> Result<bool, Obstacle> {
        match self.step(protocol, index, Coins::new(0, 0)) {
            Effect { tossed: true, .. } => Err(Obstacle::Coin),
            Effect { broken: Some(rule), .. } => Err(Obstacle::Forbidden(rule)),
            effect => {
                effect.turnover.into_iter().for_each(|turnover| self.turn_over(turnover));
                Ok(!effect.is_idle())
            }
        }
    }

    pub(super) fn turn_over(&mut self, turnover: Turnover<S>) {
        match turnover {
            Turnover::Add(particle) => {
                self.holders.insert(particle.head, self.particles.len());
                self.particles.push(particle);
            }
            Turnover::Remove(index) => {
                for node in self.particles.swap_remove(index).nodes() {
                    self.holders.remove(&node);
                }
                self.holders.extend(self.particles.get(index).iter().flat_map(|it| it.nodes()).map(|it| (it, index)));
            }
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
        let (changed, broken) = Default::default();
        let mut me = Me { world: self, index, coins, moves: 0, turnover: None, changed, broken };
        protocol.activate(&mut me);
        let Me { changed, moves, turnover, coins, broken, .. } = me;
        Effect { changed, moves, turnover, tossed: coins.mattered, broken: broken.get() }
    }
}

struct Me<'a, S> {
    world: &'a mut World<S>,
    index: usize,
    coins: Coins,
    moves: u64,
    turnover: Option<Turnover<S>>,
    changed: BTreeMap<usize, Particle<S>>,
    /// The first rule that it broke. Such an action is not carried out.
    broken: Cell<Option<&'static str>>,
}

impl<S: Copy + Eq> Me<'_, S> {
    /// Notes `rule` as broken unless there is a `value`.
    fn require<T>(&self, value: Option<T>, rule: &'static str) -> Option<T> {
        self.broken.set(self.broken.get().or(value.is_none().then_some(rule)));
        value
    }

    /// Notes `rule` as broken unless it `holds`, and passes that on.
    fn check(&self, holds: bool, rule: &'static str) -> bool {
        self.require(holds.then_some(()), rule).is_some()
    }

    /// Like [`require`](Self::require) for a move, which must also be the first.
    fn permit<T>(&self, value: Option<T>, rule: &'static str) -> Option<T> {
        self.require((self.moves == 0 && self.turnover.is_none()).then_some(()), rule::ONE_MOVE)?;
        self.require(value, rule)
    }

    fn particle(&self) -> Particle<S> {
        self.world.particles[self.index]
    }

    fn next(&self, node: Node, port: Port) -> Node {
        node.step(self.particle().labelling.direction(port))
    }

    fn beyond(&self, end: End, port: Port) -> Node {
        self.next(node_of(&self.particle(), end), port)
    }

    /// The node at `port`, for a look around it.
    fn lookout(&self, port: Port) -> Node {
        self.check(self.world.fixtures.declared.whole_steps, rule::WHOLE_STEPS);
        self.check(self.tail().is_none(), rule::BEYOND);
        self.beyond(End::Head, port)
    }

    /// The other particle at `port` of `end`, with its index.
    fn other(&self, end: End, port: Port) -> Option<(usize, Particle<S>)> {
        self.other_on(self.beyond(end, port))
    }

    fn other_on(&self, node: Node) -> Option<(usize, Particle<S>)> {
        let index = *self.world.holders.get(&node).filter(|&&index| index != self.index && index != OBJECT)?;
        Some((index, self.world.particles[index]))
    }

    fn look_around(&self, centre: Node) -> Around {
        let at = |port| self.next(centre, port);
        let showing = |end| ports(|port| self.other_on(at(port)).is_some_and(|(_, it)| node_of(&it, end) == at(port)));
        Around {
            heads: showing(End::Head),
            tails: showing(End::Tail),
            objects: ports(|port| self.world.holders.get(&at(port)) == Some(&OBJECT)),
            own: ports(|port| self.particle().nodes().any(|node| node == at(port))),
        }
    }

    fn ports_around(&self, centre: Node, test: impl Fn(S) -> bool) -> PortSet {
        ports(|port| self.other_on(self.next(centre, port)).is_some_and(|(_, it)| test(it.state)))
    }

    fn gaps_around(&self, centre: Node) -> Gaps {
        let terrain = self.require(self.world.fixtures.terrain.as_ref(), rule::TERRAIN);
        terrain.map_or_else(Gaps::default, |terrain| terrain.sensed(centre, self.particle().labelling))
    }

    /// The node at `port` of the head, if it is free.
    fn free(&self, port: Port) -> Option<Node> {
        Some(self.beyond(End::Head, port)).filter(|node| !self.world.holders.contains_key(node))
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
        self.look_around(node_of(&self.particle(), end))
    }

    fn ports_where(&self, end: End, test: impl Fn(S) -> bool) -> PortSet {
        self.ports_around(node_of(&self.particle(), end), test)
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
        if let Some(target) = self.permit(self.free(port).filter(|_| self.tail().is_none()), rule::EXPAND) {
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

    fn add(&mut self, port: Port, state: S) {
        if self.check(self.world.fixtures.declared.adds_and_removes, rule::ADDS_AND_REMOVES)
            && let Some(head) = self.permit(self.free(port), rule::ADD)
            && self.check(self.world.particles.len() < Start::MAX_PARTICLES, rule::TOO_MANY)
        {
            self.turnover = Some(Turnover::Add(Particle { head, tail: None, state, ..self.particle() }));
        }
    }

    fn remove(&mut self) {
        if self.check(self.world.fixtures.declared.adds_and_removes, rule::ADDS_AND_REMOVES)
            && let Some(index) = self.permit((self.world.particles.len() > 1).then_some(self.index), rule::REMOVE)
        {
            self.turnover = Some(Turnover::Remove(index));
        }
    }

    fn sees(&self, port: Port) -> bool {
        let me = self.particle();
        let from_me = |node: Node| (i64::from(node.x) - i64::from(me.head.x), i64::from(node.y) - i64::from(me.head.y));
        let cross = |u: (i64, i64), v: (i64, i64)| u.0 * v.1 - u.1 * v.0;
        let (first, second) = (from_me(me.at(port)), from_me(me.at(port.turned(1))));
        // Cramer's rule gives the steps along each.
        let whole = cross(first, second);
        let is_in_cone = |to| cross(to, second) / whole >= 0 && cross(first, to) / whole > 0;
        self.check(self.world.fixtures.declared.sees, rule::SEES)
            && self.world.particles.iter().any(|it| is_in_cone(from_me(it.head)))
    }

    fn step(&mut self, port: Port) {
        if self.check(self.world.fixtures.declared.whole_steps, rule::WHOLE_STEPS)
            && let Some(target) = self.permit(self.free(port).filter(|_| self.tail().is_none()), rule::STEP)
        {
            self.shift(self.index, target, Some(self.particle().head));
            self.shift(self.index, target, None);
        }
    }

    fn look_beyond(&self, port: Port) -> Around {
        self.look_around(self.lookout(port))
    }

    fn ports_beyond(&self, port: Port, test: impl Fn(S) -> bool) -> PortSet {
        self.ports_around(self.lookout(port), test)
    }

    fn gaps(&self, end: End) -> Gaps {
        self.gaps_around(node_of(&self.particle(), end))
    }

    fn gaps_beyond(&self, port: Port) -> Gaps {
        self.gaps_around(self.lookout(port))
    }
}
