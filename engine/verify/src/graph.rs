//! The worlds that can be reached from one, found breadth first.

use std::hash::{BuildHasher, Hash};

use amoebot_model::{Script, ScriptedStage};
use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::rules::Rules;
use crate::{Check, Checker, Fairness, Kind, Verdict, Violation};

/// The number of a world, in the order of discovery.
pub(crate) type Id = u32;

/// Numbers the different rows of one width that it is given, and stores each once.
struct Table<T> {
    width: usize,
    cells: Vec<T>,
    ids: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl<T: Copy + Eq + Hash> Table<T> {
    fn new(width: usize) -> Self {
        Self { width, cells: Vec::new(), ids: HashTable::new(), hasher: DefaultHashBuilder::default() }
    }

    fn row(&self, id: u32) -> &[T] {
        &self.cells[id as usize * self.width..][..self.width]
    }

    fn id(&mut self, row: &[T]) -> u32 {
        let Self { width, cells, ids, hasher } = self;
        let stored = |id: &u32| &cells[*id as usize * *width..][..*width];
        let fresh = ids.len() as u32;
        match ids.entry(hasher.hash_one(row), |id| stored(id) == row, |id| hasher.hash_one(stored(id))) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                entry.insert(fresh);
                cells.extend_from_slice(row);
                fresh
            }
        }
    }

    /// Counts the index three times, since it lives beside one of twice its size while it grows.
    fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + 3 * self.ids.allocation_size()
    }
}

pub(crate) struct Graph<'a, R: Rules> {
    rules: &'a R,
    /// Gives the most bytes that it may hold, and may stop it.
    checker: &'a Checker<'a>,
    records: Table<R::Record>,
    /// A world is one record per particle. Far fewer records than worlds occur.
    worlds: Table<u32>,
    /// The world from which each was first reached.
    parents: Vec<Id>,
    /// The successors of all worlds, one world after another. Which stage leads to each is found again when needed.
    successors: Vec<Id>,
    /// Where the successors of each world that has been expanded end.
    ends: Vec<usize>,
}

impl<'a, R: Rules> Graph<'a, R> {
    /// Searches from `world`, which has `n` particles.
    pub fn search(rules: &'a R, world: &R::World, n: usize, checker: &'a Checker) -> Check {
        let (records, worlds) = (Table::new(1), Table::new(n));
        let mut graph = Self { rules, checker, records, worlds, parents: vec![], successors: vec![], ends: vec![] };
        let row: Vec<u32> = (0..n).map(|particle| graph.records.id(&[R::record(world, particle)])).collect();
        graph.parents.push(graph.worlds.id(&row));
        let verdict = match graph.explore() {
            violated @ Verdict::Violated(_) => violated,
            _ if checker.is_interrupted() => Verdict::Incomplete,
            // A loop in a part of the graph is a loop.
            verdict => graph.livelock(checker.fairness).map_or(verdict, |script| {
                let kind = if checker.fairness == Fairness::Fair { Kind::Livelock } else { Kind::UnfairLivelock };
                Verdict::Violated(Violation { kind, script })
            }),
        };
        Check { verdict, states: graph.len() as u64, transitions: graph.successors.len() as u64 }
    }

    fn explore(&mut self) -> Verdict {
        let mut row = Vec::new();
        let mut broken: Option<Violation> = None;
        while self.ends.len() < self.len() {
            let id = self.ends.len() as Id;
            let stages = self.stages(id);
            // A broken rule takes one more stage, so a wrong end at the same depth is the shorter example.
            if let Some(violation) = broken.take_if(|broken| broken.script.stages.len() <= self.depth(id)) {
                return Verdict::Violated(violation);
            }
            if R::awake(&stages).next().is_none() && !self.rules.is_goal(&stages) {
                let script = Script { stages: self.way_to(id), cycle: 0 };
                return Verdict::Violated(Violation { kind: Kind::Stuck, script });
            }
            broken = broken.or_else(|| self.breach(id, &stages));
            if self.checker.is_interrupted() || broken.is_none() && !self.expand(id, &stages, &mut row) {
                return Verdict::Incomplete;
            }
            self.ends.push(self.successors.len());
        }
        broken.map_or(Verdict::Holds, Verdict::Violated)
    }

    fn breach(&self, id: Id, stages: &R::Choices) -> Option<Violation> {
        let (particle, kind) = R::breach(stages)?;
        let mut stages = self.way_to(id);
        stages.push(ScriptedStage { active: vec![particle], winners: Vec::new() });
        Some(Violation { kind, script: Script { stages, cycle: 0 } })
    }

    /// Records the successors of a world, and says whether there was room.
    fn expand(&mut self, id: Id, stages: &R::Choices, row: &mut Vec<u32>) -> bool {
        let (rules, mut fits) = (self.rules, true);
        let few = rules.each(stages, |_, next| {
            row.clear();
            row.extend_from_slice(self.worlds.row(id));
            for (particle, cell) in row.iter_mut().enumerate() {
                let record = [R::record(next, particle)];
                if self.records.row(*cell) != record {
                    *cell = self.records.id(&record);
                }
            }
            let successor = self.worlds.id(row);
            if successor as usize == self.len() {
                self.parents.push(id);
            }
            self.successors.push(successor);
            fits = self.bytes() <= self.checker.memory && self.len().max(self.records.ids.len()) < 1 << 31;
            fits
        });
        few && fits
    }

    /// What the graph holds, and what the search for loops will need on top.
    fn bytes(&self) -> usize {
        let per_world = size_of::<(Id, usize)>() + crate::fairness::BYTES_PER_WORLD;
        self.records.bytes() + self.worlds.bytes() + self.len() * per_world + size_of_val(&self.successors[..])
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    pub fn successors(&self, id: Id) -> &[Id] {
        let begin = |id: usize| id.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.ends.get(id as usize).map_or(&[], |&end| &self.successors[begin(id as usize)..end])
    }

    pub fn n(&self) -> usize {
        self.worlds.width
    }

    pub fn stages(&self, id: Id) -> R::Choices {
        self.rules.choices(self.worlds.row(id).iter().map(|&record| self.records.row(record)[0]))
    }

    /// The stage that leads to each successor of an expanded world, in the same order.
    pub fn labels(&self, stages: &R::Choices) -> Vec<ScriptedStage> {
        let mut labels = Vec::new();
        self.rules.each(stages, |label, _| {
            labels.push(label());
            true
        });
        labels
    }

    /// The worlds on a shortest way to `id`, backwards, without the first world of all.
    fn ancestry(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(id), |&id| Some(self.parents[id as usize])).take_while(|&id| id != 0)
    }

    fn depth(&self, id: Id) -> usize {
        self.ancestry(id).count()
    }

    pub fn way_to(&self, id: Id) -> Vec<ScriptedStage> {
        let stage_to = |id: Id| {
            let parent = self.parents[id as usize];
            let place = self.successors(parent).iter().position(|&successor| successor == id);
            self.labels(&self.stages(parent)).swap_remove(place.expect("a world is a successor of its parent"))
        };
        let mut stages: Vec<_> = self.ancestry(id).map(stage_to).collect();
        stages.reverse();
        stages
    }
}
