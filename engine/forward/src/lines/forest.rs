//! Who goes where in the serial straightening, and the size of each order, without a single activation.
//!
//! An order shifts every particle between a leaf and the pioneer by one node. At a fork the chain goes on through the
//! lowest port of whoever stands there, so it matters who does. Each stretch without a fork is therefore a queue of
//! particles, which an order shifts at once. With random ports a chain passes about log n forks, and if all particles
//! number their ports alike, no choice ever changes and the whole chain is one queue.

use std::collections::VecDeque;

use amoebot_model::{Direction, Node, Particle, Port, Start};
use amoebot_protocols::lines::{Seat, State};
use hashbrown::HashMap;

use crate::watch::{STRAIGHTENING, each};

/// What an order makes a line do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// The pioneer's child joins it.
    Annex,
    /// Another particle does, and tells its parent.
    Detach,
    /// The pioneer moves on and pulls a chain.
    Pull,
    /// The line is complete, and sits down.
    Sit,
}

/// What the cost of an order depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Order {
    pub(super) kind: Kind,
    /// The line's length. For a pull also the place on it of the branch, and the depth of the leaf.
    pub(super) sizes: [u64; 3],
}

/// A leader's node, and the direction of its line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ray {
    pub(super) origin: Node,
    pub(super) direction: Direction,
}

impl Ray {
    fn at(self, place: usize) -> Node {
        let (dx, dy) = self.direction.offset();
        Node::new(self.origin.x + dx * place as i32, self.origin.y + dy * place as i32)
    }

    fn holds(self, node: Node) -> bool {
        self.at(node.x.abs_diff(self.origin.x).max(node.y.abs_diff(self.origin.y)) as usize) == node
    }
}

/// Consecutive nodes and who stands on them. Nodes are named by the particle that began on them.
#[derive(Default)]
struct Queue {
    /// In a branch from the top down, and in a line from the rear.
    particles: VecDeque<u32>,
    /// The node at which a chain may turn off: the last in a branch, and the first in a line.
    fork: usize,
}

impl Queue {
    /// Appends `behind`. Only the shorter of the two is moved, so no particle is moved often.
    fn join(&mut self, mut behind: VecDeque<u32>) {
        if behind.len() > self.particles.len() {
            self.particles.drain(..).rev().for_each(|particle| behind.push_front(particle));
            self.particles = behind;
        } else {
            self.particles.append(&mut behind);
        }
    }
}

struct Line {
    ray: Ray,
    length: usize,
    /// A new one begins at each annexed node.
    queues: Vec<Queue>,
}

pub(super) struct Forest<'a> {
    start: &'a Start,
    /// The nodes of the start that are still occupied.
    occupied: HashMap<Node, u32>,
    /// For each node: the direction of its parent, a bit for the direction of each child, and the queue that begins there.
    parents: Vec<Option<Direction>>,
    children: Vec<u8>,
    queues: Vec<Queue>,
    lines: Vec<Line>,
    on_ray: Vec<bool>,
    ports_agree: bool,
    /// Whether the agreed sense of rotation is clockwise.
    clockwise: bool,
}

impl<'a> Forest<'a> {
    /// From the `particles` at the beginning of the straightening. `None` unless all but the leaders wait in their trees.
    pub(super) fn new(start: &'a Start, particles: &[Particle<State>], rays: &[Ray]) -> Option<Self> {
        let (nodes, labellings) = (start.nodes(), start.labellings());
        let all = || each(STRAIGHTENING, nodes.len());
        let mut forest = Self {
            start,
            occupied: all().map(|node| (nodes[node], node as u32)).collect(),
            parents: vec![None; nodes.len()],
            children: vec![0; nodes.len()],
            queues: all().map(|node| Queue { particles: [node as u32].into(), fork: node }).collect(),
            lines: Vec::new(),
            on_ray: nodes.iter().map(|&node| rays.iter().any(|ray| ray.holds(node))).collect(),
            ports_agree: labellings.iter().all(|&labelling| labelling == labellings[0]),
            clockwise: false,
        };
        for (node, particle) in all().zip(particles) {
            if rays.iter().all(|ray| ray.origin != nodes[node]) {
                let link = particle.state.link().filter(|_| (particle.head, particle.tail) == (nodes[node], None))?;
                let up = particle.labelling.direction(link.parent);
                let parent = forest.neighbour(node, up);
                forest.parents[node] = Some(up);
                forest.children[parent] |= 1 << up.opposite().index();
                forest.clockwise = link.mirrored != particle.labelling.clockwise;
            }
        }
        for &ray in rays {
            let leader = std::mem::take(&mut forest.queues[*forest.occupied.get(&ray.origin)? as usize]);
            forest.lines.push(Line { ray, length: 1, queues: vec![leader] });
        }
        Some(forest)
    }

    /// The length of each line.
    pub(super) fn length(&self) -> usize {
        self.lines[0].length
    }

    /// Carries out the next order of every leader. `None` if they differ, which they do not in congruent trees.
    pub(super) fn order(&mut self) -> Option<Order> {
        let mut lines = std::mem::take(&mut self.lines);
        let first = self.extend(&mut lines[0]);
        let alike = lines[1..].iter_mut().all(|line| self.extend(line) == first);
        self.lines = lines;
        alike.then_some(first)
    }

    /// Puts all `particles` in their seats, once the lines are complete.
    pub(super) fn seat(&self, particles: &mut [Particle<State>]) {
        for Line { ray, length, queues } in &self.lines {
            for (place, &index) in each(STRAIGHTENING, *length).zip(queues.iter().flat_map(|queue| &queue.particles)) {
                let particle = &mut particles[index as usize];
                let seat = Seat {
                    forward: particle.labelling.port(ray.direction),
                    mirrored: self.clockwise != particle.labelling.clockwise,
                    leaders: if place == 0 { self.lines.len() as u8 } else { 0 },
                    leads: place == 0,
                };
                (particle.head, particle.tail, particle.state) = (ray.at(place), None, seat.into());
            }
        }
    }

    fn extend(&mut self, Line { ray, length, queues }: &mut Line) -> Order {
        let before = *length as u64;
        if let Some(node) = self.occupied.get(&ray.at(*length)).map(|&node| node as usize) {
            let kind = if self.parents[node] == Some(ray.direction.opposite()) { Kind::Annex } else { Kind::Detach };
            self.cut(node);
            queues.push(std::mem::take(&mut self.queues[node]));
            *length += 1;
            return Order { kind, sizes: [before, 0, 0] };
        }
        let mut front = queues.pop().expect("a line has its leader");
        while self.children[front.fork] == 0 {
            let Some(mut behind) = queues.pop() else {
                queues.push(front);
                return Order { kind: Kind::Sit, sizes: [before, 0, 0] };
            };
            behind.join(front.particles);
            front = behind;
        }
        let place = before - front.particles.len() as u64;
        let (newcomer, depth) = self.pull(self.choose(front.fork, front.particles[0]));
        front.particles.push_front(newcomer);
        queues.push(front);
        *length += 1;
        Order { kind: Kind::Pull, sizes: [before, place, depth] }
    }

    /// Shifts the chain that begins at the node `top`. Gives the particle that leaves it, and its length.
    fn pull(&mut self, mut top: usize) -> (u32, u64) {
        self.lengthen(top);
        let (first, mut depth) = (self.queues[top].particles[0], 0);
        loop {
            let Queue { particles, fork } = &self.queues[top];
            let (fork, last) = (*fork, particles[particles.len() - 1]);
            depth += particles.len() as u64;
            self.queues[top].particles.pop_front();
            if self.children[fork] == 0 {
                self.queues[top].fork = self.cut(fork);
                self.occupied.remove(&self.start.nodes()[fork]);
                return (first, depth);
            }
            let below = self.choose(fork, last);
            self.lengthen(below);
            let follower = self.queues[below].particles[0];
            self.queues[top].particles.push_back(follower);
            top = below;
        }
    }

    /// Lets the queue at `top` take in those below it, for as long as a chain has no choice. A node on a ray may be
    /// annexed, so it stays a queue of its own.
    fn lengthen(&mut self, top: usize) {
        loop {
            let fork = self.queues[top].fork;
            if self.children[fork] == 0 || !(self.ports_agree || self.children[fork].is_power_of_two()) {
                return;
            }
            let below = self.choose(fork, 0);
            if self.on_ray[fork] || self.on_ray[below] {
                return;
            }
            let Queue { particles, fork } = std::mem::take(&mut self.queues[below]);
            self.queues[top].join(particles);
            self.queues[top].fork = fork;
        }
    }

    /// The child of `node` that `particle` pulls from there.
    fn choose(&self, node: usize, particle: u32) -> usize {
        let labelling = self.start.labellings()[particle as usize];
        let mut directions = Port::ALL.into_iter().map(|port| labelling.direction(port));
        let direction = directions.find(|direction| self.children[node] >> direction.index() & 1 == 1);
        self.neighbour(node, direction.expect("it has a child"))
    }

    /// Takes `node` from its parent, and gives that.
    fn cut(&mut self, node: usize) -> usize {
        let up = self.parents[node].expect("a leader is neither annexed nor pulled as a branch");
        let parent = self.neighbour(node, up);
        self.children[parent] &= !(1 << up.opposite().index());
        parent
    }

    fn neighbour(&self, node: usize, direction: Direction) -> usize {
        self.occupied[&self.start.nodes()[node].step(direction)] as usize
    }
}
