//! Random protocols, searched with and without each reduction and by the plainest possible search.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use amoebot_model::{Actions, Layout, Mail, Particle, Port, Ports, Protocol, Start, View, World};
use amoebot_verify::{Checker, Kind, Labellings, Verdict};

use crate::confirm;

/// Acts at random but repeatably. Only a particle's first steps may be moves, so there are finitely many worlds.
struct Dice {
    seed: u64,
}

const STEPS: u8 = 2;

impl Protocol for Dice {
    /// The steps taken, and one bit.
    type State = (u8, bool);
    type Message = ();

    fn initial(&self) -> Self::State {
        (0, false)
    }

    fn activate(&self, state: &mut Self::State, view: View, mail: &Mail<()>, actions: &mut Actions<()>) {
        let mut hasher = DefaultHasher::new();
        (self.seed, *state, view, mail).hash(&mut hasher);
        let [bit, moves, way, talks, to, ..] = hasher.finish().to_le_bytes();
        let fresh = state.0 < STEPS;
        if fresh || !mail.is_empty() {
            *state = (state.0 + u8::from(fresh), bit % 2 == 0);
            let neighbours: Vec<_> = Port::ALL.into_iter().filter(|&port| !view.is_empty(port)).collect();
            if u64::from(talks) < 20 + self.seed % 4 * 75 && !neighbours.is_empty() {
                actions.send(neighbours[usize::from(to) % neighbours.len()], ());
            }
        }
        match (fresh && u64::from(moves) < 10 + self.seed % 5 * 40, view.is_expanded()) {
            (true, false) => actions.expand(Port::new(way.into())),
            (true, true) => actions.contract(),
            _ => {}
        }
    }
}

/// Holds of most worlds, and does not tell rotated or reflected copies apart.
fn goal(particles: &[Particle<(u8, bool)>]) -> bool {
    !particles.iter().all(|particle| particle.state.1 && particle.tail.is_some())
}

/// Tries every set of particles as the active ones with every set as the winners.
fn count_plainly(protocol: &Dice, first: &World<Dice>) -> usize {
    let n = first.particles().len();
    let sets: Vec<Vec<usize>> = (0..1 << n).map(|set| (0..n).filter(|i| set >> i & 1 == 1).collect()).collect();
    let mut seen = HashSet::from([first.clone()]);
    let mut open = vec![first.clone()];
    while let Some(world) = open.pop() {
        for (active, winners) in sets.iter().flat_map(|active| sets.iter().map(move |winners| (active, winners))) {
            let mut next = world.clone();
            next.stage(protocol, active, winners);
            if seen.insert(next.clone()) {
                open.push(next);
            }
        }
    }
    seen.len()
}

#[test]
fn the_partial_order_reduction_changes_no_verdict_and_skips_no_state() {
    let (mut verdicts, mut saved) = ([0; 3], 0);
    for seed in 0..300 {
        let protocol = Dice { seed };
        let start = Start::generate(Layout::Blob, 2 + seed as usize % 2, Ports::Random, seed).unwrap();
        let world = World::new(&protocol, &start);
        let [full, reduced] = [false, true]
            .map(|partial_order| Checker { partial_order, ..Checker::default() }.world(&protocol, &world, goal));
        assert_eq!(full.verdict, reduced.verdict, "seed {seed}");
        let kind = match &full.verdict {
            Verdict::Violated(violation) => {
                confirm(&protocol, &world, goal, violation);
                1 + usize::from(violation.kind == Kind::Livelock)
            }
            Verdict::Holds => 0,
            Verdict::Incomplete => panic!("the search is small"),
        };
        verdicts[kind] += 1;
        // A search that finds a wrong end stops there.
        if kind != 1 {
            assert_eq!(full.states, reduced.states, "seed {seed}");
            saved += full.transitions - reduced.transitions;
            if seed < 40 {
                assert_eq!(full.states as usize, count_plainly(&protocol, &world), "seed {seed}");
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 20) && saved > 0, "{verdicts:?}");
}

#[test]
fn the_symmetry_reduction_changes_no_verdict() {
    let mut verdicts = HashSet::new();
    for seed in 0..60 {
        let labellings = [Labellings::All, Labellings::Handedness, Labellings::Symmetric][seed as usize % 3];
        let [full, reduced] = [false, true].map(|symmetry| {
            Checker { symmetry, ..Checker::default() }
                .starts(&Dice { seed }, 2, labellings, |_, end| goal(end), |_| ())
                .unwrap()
        });
        let stages = |verdict: &Verdict| match verdict {
            Verdict::Violated(violation) if violation.kind == Kind::Stuck => Some(violation.script.stages.len()),
            _ => None,
        };
        assert_eq!(discriminant(&full.verdict), discriminant(&reduced.verdict), "seed {seed}");
        if let (Some(full), Some(reduced)) = (stages(&full.verdict), stages(&reduced.verdict)) {
            assert_eq!(full, reduced, "seed {seed}");
        }
        assert_eq!((full.searches, full.labelled), (full.labelled, reduced.labelled));
        assert!(reduced.searches < full.searches);
        verdicts.insert(full.verdict == Verdict::Holds);
    }
    assert_eq!(verdicts.len(), 2);
}

/// Does nothing, so that a survey only counts.
struct Asleep;

impl Protocol for Asleep {
    type State = ();
    type Message = ();

    fn initial(&self) {}

    fn activate(&self, (): &mut (), _: View, _: &Mail<()>, _: &mut Actions<()>) {}
}

#[test]
fn the_families_have_the_sizes_that_they_should() {
    let count = |n, labellings: &str| {
        let survey = Checker::default().starts(&Asleep, n, labellings.parse().unwrap(), |_, _| true, |_| ()).unwrap();
        (survey.starts, survey.labelled, survey.searches)
    };
    assert_eq!(count(1, "all"), (1, 12, 1));
    // By Burnside's lemma: besides the identity, the half turn keeps 3 x 12 labelled pairs, and three reflections 12 each.
    assert_eq!(count(2, "all"), (3, 3 * 144, (3 * 144 + 3 * 12 + 3 * 12) / 12));
    assert_eq!(count(3, "symmetric"), (2, 2 * 12, 6));
    assert_eq!(count(3, "handedness").1, 11 * 8 + 2 * 12);
    assert_eq!(count(4, "random:5"), (44, 220, 220));
    assert!(["", "random:0", "random:x", "All"].iter().all(|text| text.parse::<Labellings>().is_err()));
}
