//! The sequential model written as plainly as possible: a hash map of nodes, and every activation computed.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use super::draws::{Coins, Turns};
use super::local::rule;
use super::run::{Progress, Steps};
use super::{Amoebot, Around, End, Neighbour, Observer, PortSet, Protocol, System};
use crate::{Node, Particle, Port};

pub(super) struct Reference<'a, P: Protocol> {
    protocol: &'a P,
    world: World<P::State>,
    turns: Turns,
    coins: u64,
    progress: Progress,
    /// Who has been active in this round.
    seen: HashSet<usize>,
    /// Who has been active since the last stage that was not idle.
    idle: HashSet<usize>,
    /// The configuration as it was last shown.
    shown: System<P::State>,
}

#[derive(Clone)]
struct World<S> {
    particles: Vec<Particle<S>>,
    holders: HashMap<Node, usize>,
    object: HashSet<Node>,
}

impl<'a, P: Protocol> Reference<'a, P> {
    pub(super) fn new(protocol: &'a P, system: System<P::State>, turns: Turns, seed: u64) -> Self {
        let world = World {
            particles: system.particles().collect(),
            holders: system.particles().map(|particle| particle.head).zip(0..).collect(),
            object: system.object().iter().copied().collect(),
        };
        let (seen, idle) = Default::default();
        Self {
            protocol,
            world,
            turns,
            coins: Coins::key(seed),
            progress: Progress::default(),
            seen,
            idle,
            shown: system,
        }
    }
}

impl<P: Protocol> Steps<P::State> for Reference<'_, P> {
    fn advance(&mut self, _until: u64, observer: &mut dyn Observer<P::State>) -> Progress {
        let (progress, n) = (&mut self.progress, self.world.particles.len());
        let index = self.turns.take() as usize;
        progress.steps += 1;
        progress.now.stages += 1;
        progress.now.rounds += u64::from(self.seen.is_empty());
        self.seen.insert(index);
        if self.seen.len() == n {
            self.seen.clear();
        }

        let mut me = Me::new(&mut self.world, index, Coins::new(self.coins, progress.now.stages));
        self.protocol.activate(&mut me);
        progress.moves += me.moves;
        if me.was_idle() {
            self.idle.insert(index);
        } else {
            self.idle.clear();
            progress.busy = progress.now;
        }
        progress.silent = self.idle.len() == n;
        if observer.watches() {
            for index in me.changed {
                observer.changed(progress.now.stages, index, me.world.particles[index]);
            }
        }
        *progress
    }

    fn has_work(&self) -> bool {
        let mut copy = self.world.clone();
        (0..copy.particles.len()).any(|index| {
            let mut me = Me::new(&mut copy, index, Coins::new(self.coins, 0));
            self.protocol.activate(&mut me);
            !me.was_idle()
        })
    }

    fn system(&mut self) -> &System<P::State> {
        let system = System::new(self.world.particles.iter().copied(), self.shown.object().to_vec());
        self.shown = system.expect("no particle can enter the object");
        &self.shown
    }

    fn into_system(mut self) -> System<P::State> {
        self.system();
        self.shown
    }
}

struct Me<'a, S> {
    world: &'a mut World<S>,
    index: usize,
    coins: Coins,
    moves: u64,
    changed: BTreeSet<usize>,
}

impl<'a, S: Copy + Eq> Me<'a, S> {
    fn new(world: &'a mut World<S>, index: usize, coins: Coins) -> Self {
        Self { world, index, coins, moves: 0, changed: BTreeSet::new() }
    }

    fn was_idle(&self) -> bool {
        self.changed.is_empty() && !self.coins.mattered
    }

    fn particle(&self) -> Particle<S> {
        self.world.particles[self.index]
    }

    fn beyond(&self, end: End, port: Port) -> Node {
        node_of(&self.particle(), end).step(self.particle().labelling.direction(port))
    }

    /// The other particle at `port` of `end`, with its index.
    fn other(&self, end: End, port: Port) -> Option<(usize, Particle<S>)> {
        let index = *self.world.holders.get(&self.beyond(end, port)).filter(|&&index| index != self.index)?;
        Some((index, self.world.particles[index]))
    }

    fn remember(&mut self, index: usize, state: S) {
        if std::mem::replace(&mut self.world.particles[index].state, state) != state {
            self.changed.insert(index);
        }
    }

    /// One move of the particle `index`, after which it holds `head` and `tail`.
    fn shift(&mut self, index: usize, head: Node, tail: Option<Node>) {
        let World { particles, holders, .. } = &mut *self.world;
        for node in particles[index].nodes() {
            holders.remove(&node);
        }
        (particles[index].head, particles[index].tail) = (head, tail);
        holders.extend(particles[index].nodes().map(|node| (node, index)));
        self.changed.insert(index);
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
            objects: ports(|port| self.world.object.contains(&self.beyond(end, port))),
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
        self.remember(self.other(end, port).expect(rule::WRITE).0, state);
    }

    fn expand(&mut self, port: Port) {
        assert!(self.moves == 0, "{}", rule::ONE_MOVE);
        assert!(self.tail().is_none() && self.look(End::Head).free().contains(port), "{}", rule::EXPAND);
        self.shift(self.index, self.beyond(End::Head, port), Some(self.particle().head));
    }

    fn contract(&mut self, into: End) {
        assert!(self.moves == 0, "{}", rule::ONE_MOVE);
        assert!(self.tail().is_some(), "{}", rule::CONTRACT);
        self.shift(self.index, node_of(&self.particle(), into), None);
    }

    fn push(&mut self, port: Port) {
        assert!(self.moves == 0, "{}", rule::ONE_MOVE);
        let giver = self.other(End::Head, port).filter(|(_, it)| it.tail.is_some() && self.tail().is_none());
        self.hand_over(self.beyond(End::Head, port), giver.expect(rule::PUSH).0, self.index);
    }

    fn pull(&mut self, end: End, port: Port) {
        assert!(self.moves == 0, "{}", rule::ONE_MOVE);
        let taker = self.other(end, port).filter(|(_, it)| it.tail.is_none() && self.tail().is_some());
        self.hand_over(node_of(&self.particle(), end), self.index, taker.expect(rule::PULL).0);
    }

    fn roll(&mut self, wanted: PortSet) -> Option<Port> {
        self.coins.roll(wanted)
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.coins.chance(probability)
    }
}
