//! Where a register's value matters. One register is traced at a time, so a short-lived one costs next to nothing.

use super::graph::{Act, Graph, INPUT, Label, Reg};

/// Lists of labels, one for each key, in a single allocation.
struct Lists {
    starts: Vec<u32>,
    labels: Vec<Label>,
}

impl Lists {
    fn new(keys: usize, entries: impl Iterator<Item = (u32, Label)> + Clone) -> Self {
        let mut starts = vec![0; keys + 1];
        entries.clone().for_each(|(key, _)| starts[key as usize] += 1);
        (0..keys).for_each(|key| starts[key + 1] += starts[key]);
        let mut labels = vec![0; starts[keys] as usize];
        for (key, label) in entries {
            starts[key as usize] -= 1;
            labels[starts[key as usize] as usize] = label;
        }
        Self { starts, labels }
    }

    fn of(&self, key: u32) -> &[Label] {
        &self.labels[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}

/// A set of nodes that is emptied in time proportional to its size.
pub(super) struct Region {
    inside: Vec<bool>,
    pub(super) labels: Vec<Label>,
}

impl Region {
    fn new(nodes: usize) -> Self {
        Self { inside: vec![false; nodes], labels: Vec::new() }
    }

    pub(super) fn contains(&self, label: Label) -> bool {
        self.inside[label as usize]
    }

    fn insert(&mut self, label: Label) {
        if !std::mem::replace(&mut self.inside[label as usize], true) {
            self.labels.push(label);
        }
    }

    /// Becomes the `seeds`, and all that `spread` inserts for each member.
    fn flood(&mut self, seeds: impl Iterator<Item = Label>, spread: impl Fn(&mut Self, Label)) {
        self.labels.drain(..).for_each(|label| self.inside[label as usize] = false);
        seeds.for_each(|seed| self.insert(seed));
        let mut done = 0;
        while let Some(&label) = self.labels.get(done) {
            spread(self, label);
            done += 1;
        }
    }
}

/// It stays valid, if cautious, while the graph loses edges and acts, and gains none.
pub(super) struct Flow {
    predecessors: Lists,
    users: Lists,
    /// The nodes on entering which the traced register's value may yet decide a branch.
    pub(super) live: Region,
    /// Those of them where it may be above 0. Only there does it need a particle.
    pub(super) held: Region,
}

impl Flow {
    pub(super) fn new(graph: &Graph) -> Self {
        let (nodes, count) = ((0..).zip(&graph.nodes), graph.nodes.len());
        let edges = nodes.clone().flat_map(|(at, node)| node.successors().map(move |successor| (successor, at)));
        let uses = nodes.filter_map(|(at, node)| Some((node.act.register()?, at)));
        let (predecessors, users) = (Lists::new(count, edges), Lists::new(graph.registers.len(), uses));
        Self { predecessors, users, live: Region::new(count), held: Region::new(count) }
    }

    /// The nodes that act on `register`, or once did.
    pub(super) fn users(&self, register: Reg) -> &[Label] {
        self.users.of(register)
    }

    /// Sets `live` and `held` for `register`.
    pub(super) fn trace(&mut self, graph: &Graph, register: Reg) {
        super::report();
        let Self { predecessors, users, live, held } = self;
        let node = |at: Label| graph.nodes[at as usize];
        let users = users.of(register).iter().copied();
        let reads = |&at: &Label| node(at).act == Act::TestDec(register) && node(at).next != node(at).zero;
        let start = (register == INPUT).then_some(0);
        live.flood(users.clone().filter(reads).chain(start), |live, at| {
            let keeps = |&&before: &&Label| node(before).act != Act::Clear(register);
            predecessors.of(at).iter().filter(keeps).for_each(|&before| live.insert(before));
        });
        let raised = users.map(node).filter(|node| matches!(node.act, Act::Inc(_) | Act::AddCrew(_)));
        let raised = raised.map(|node| node.next).chain(start);
        held.flood(raised.filter(|&at| live.contains(at)), |held, at| {
            let successors = node(at).successors().take(if node(at).act == Act::TestDec(register) { 1 } else { 2 });
            successors.filter(|&successor| live.contains(successor)).for_each(|successor| held.insert(successor));
        });
    }
}
