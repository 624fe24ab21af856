//! Livelocks: loops of stages in which every particle is active.
//!
//! A loop lies within one strongly connected component, and one loop can take in all of it. So a component holds a
//! fair loop exactly if it has a stage at all, and each particle either acts in one of its stages or is idle in one
//! of its worlds, where the adversary can activate it to no effect. For an unfair adversary any loop will do.

use std::collections::VecDeque;

use amoebot_model::{Script, ScriptedStage};
use hashbrown::HashMap;

use crate::graph::{Graph, Id};
use crate::rules::Rules;

/// Which schedules a protocol must end under.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fairness {
    /// Those that activate every particle again and again.
    #[default]
    Fair,
    /// All that go on activating some particle that is not idle.
    Unfair,
}

impl Fairness {
    /// Every choice, with its name.
    pub const NAMES: &[(Self, &str)] = &[(Self::Fair, "fair"), (Self::Unfair, "unfair")];
}

/// What [`Graph::components`] needs at most.
pub(crate) const BYTES_PER_WORLD: usize = 2 * size_of::<Id>() + size_of::<Frame>();

const UNSEEN: Id = Id::MAX;
const FINISHED: Id = Id::MAX - 1;

/// A world on the path of the depth-first search.
struct Frame {
    id: Id,
    /// How many of its successors have been followed.
    followed: u32,
    /// The lowest place on the stack that it is known to reach.
    low: Id,
}

impl<R: Rules> Graph<'_, R> {
    /// A shortest way to a world on a loop of that `fairness`, and a shortest such loop from there.
    pub fn livelock(&self, fairness: Fairness) -> Option<Script> {
        let mut nearest: Option<Vec<Id>> = None;
        self.components(|component| {
            let loops = component.len() > 1 || self.successors(component[0]).contains(&component[0]);
            component.sort_unstable();
            if loops
                && nearest.as_ref().is_none_or(|nearest| component[0] < nearest[0])
                && (fairness == Fairness::Unfair || self.is_fair(component))
            {
                nearest = Some(component.to_vec());
            }
        });
        let component = nearest?;
        let cycle = self.shortest_loop(&component, fairness);
        Some(Script { cycle: cycle.len(), stages: [self.way_to(component[0]), cycle].concat() })
    }

    /// Tarjan's algorithm, without recursion.
    fn components(&self, mut visit: impl FnMut(&mut [Id])) {
        let mut places = vec![UNSEEN; self.len()];
        let mut stack = vec![0];
        let mut path = vec![Frame { id: 0, followed: 0, low: 0 }];
        places[0] = 0;
        while let Some(frame) = path.last_mut() {
            if let Some(&next) = self.successors(frame.id).get(frame.followed as usize) {
                frame.followed += 1;
                frame.low = frame.low.min(places[next as usize]);
                if places[next as usize] == UNSEEN {
                    places[next as usize] = stack.len() as Id;
                    path.push(Frame { id: next, followed: 0, low: stack.len() as Id });
                    stack.push(next);
                }
                continue;
            }
            let Frame { id, low, .. } = *frame;
            path.pop();
            if low == places[id as usize] {
                visit(&mut stack[low as usize..]);
                stack.drain(low as usize..).for_each(|member| places[member as usize] = FINISHED);
            } else if let Some(parent) = path.last_mut() {
                parent.low = parent.low.min(low);
            }
        }
    }

    /// The stages from `id` that stay in the sorted `component`. A fair one has all idle particles active too.
    fn inner_stages(&self, id: Id, component: &[Id], fairness: Fairness) -> impl Iterator<Item = (ScriptedStage, Id)> {
        let stages = self.stages(id);
        let idle: Vec<usize> = (0..self.n()).filter(|&p| R::awake(&stages).all(|awake| awake != p)).collect();
        let all = self.labels(&stages).into_iter().zip(self.successors(id).iter().copied());
        all.filter(|(_, next)| component.binary_search(next).is_ok()).map(move |(mut stage, next)| {
            stage.active.extend(idle.iter().filter(|_| fairness == Fairness::Fair));
            stage.active.sort_unstable();
            (stage, next)
        })
    }

    /// The particles that have work to do at `id`. Any loop from there activates the others at once.
    fn owed(&self, id: Id) -> Vec<usize> {
        R::awake(&self.stages(id)).collect()
    }

    fn is_fair(&self, component: &[Id]) -> bool {
        let mut owed = self.owed(component[0]);
        component.iter().flat_map(|&id| self.inner_stages(id, component, Fairness::Fair)).any(|(stage, _)| {
            owed.retain(|particle| !stage.active.contains(particle));
            owed.is_empty()
        })
    }

    /// Searches breadth first over pairs of a world and the particles that are still owed an activation.
    fn shortest_loop(&self, component: &[Id], fairness: Fairness) -> Vec<ScriptedStage> {
        let (first, last) = ((component[0], self.owed(component[0])), (component[0], Vec::new()));
        let mut reached_by = HashMap::new();
        let mut queue = VecDeque::from([first.clone()]);
        while !reached_by.contains_key(&last) {
            let from = queue.pop_front().expect("the component holds such a loop");
            for (stage, next) in self.inner_stages(from.0, component, fairness) {
                let is_owed = |particle: &usize| fairness == Fairness::Fair && !stage.active.contains(particle);
                let owed = from.1.iter().copied().filter(is_owed).collect();
                reached_by.entry((next, owed)).or_insert_with_key(|pair| {
                    queue.push_back(pair.clone());
                    (from.clone(), stage)
                });
            }
        }
        let mut stages = VecDeque::new();
        let mut pair = &last;
        while *pair != first {
            let (from, stage) = &reached_by[pair];
            stages.push_front(stage.clone());
            pair = from;
        }
        stages.into()
    }
}
