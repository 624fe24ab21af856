//! A run as AmoebotSim counts it: a handover also activates the partner, and a run may have a stop test of its own.

use amoebot_model::sequential::{self, Amoebot, Observer, Protocol, System};
use amoebot_model::{Particle, Start};

use crate::uniform;

/// AmoebotSim's counters, and the configuration in which the run then fell silent.
pub struct Counted<S> {
    pub activations: u64,
    pub rounds: u64,
    pub moves: u64,
    pub system: System<S>,
}

/// Runs `protocol` under `uniform` until its particles pass `is_over`.
pub fn counted<P: Protocol>(
    protocol: &P,
    start: &Start,
    seed: u64,
    is_over: impl Fn(&[Particle<P::State>]) -> bool,
) -> Counted<P::State> {
    assert!(start.n() < 256, "beyond that, who is active depends on who sleeps");
    let (Log { mut particles, changes }, system) = log(protocol, start, seed, None);
    let (mut stages, mut moves, mut partners) = (0, 0, Vec::new());
    for changes in changes.chunk_by(|a, b| a.0 == b.0) {
        stages = changes[0].0;
        for &(_, index, now) in changes {
            if !std::mem::replace(&mut particles[index], now).nodes().eq(now.nodes()) {
                moves += 1;
                partners.push((stages, index));
            }
        }
        if is_over(&particles) {
            break;
        }
    }
    assert!(is_over(&particles), "seed {seed}");

    let (mut activations, mut rounds, mut seen) = (0, 0, vec![false; start.n()]);
    let (mut partners, mut owed) = (partners.into_iter().peekable(), start.n());
    for (stage, active, _) in log(&Blink, start, seed, Some(stages)).0.changes {
        let moved = std::iter::from_fn(|| partners.next_if(|it| it.0 == stage)).map(|it| it.1);
        for index in std::iter::once(active).chain(moved.filter(|&index| index != active)) {
            activations += 1;
            owed -= usize::from(!std::mem::replace(&mut seen[index], true));
            if owed == 0 {
                seen.fill(false);
                (rounds, owed) = (rounds + 1, start.n());
            }
        }
    }
    Counted { activations, rounds, moves, system }
}

/// Every activation changes the active particle alone. It shows whom a seed activates, under any protocol.
struct Blink;

impl Protocol for Blink {
    type State = bool;

    fn initial(&self) -> bool {
        false
    }

    fn activate(&self, me: &mut impl Amoebot<bool>) {
        me.set_state(!me.state());
    }
}

/// The particles at the start, and each change with its stage and particle.
struct Log<S> {
    particles: Vec<Particle<S>>,
    changes: Vec<(u64, usize, Particle<S>)>,
}

fn log<P: Protocol>(protocol: &P, start: &Start, seed: u64, stages: Option<u64>) -> (Log<P::State>, System<P::State>) {
    let mut log = Log { particles: Vec::new(), changes: Vec::new() };
    let ending = sequential::run(protocol, start, &uniform(seed, stages), &mut log).unwrap();
    (log, ending.system)
}

impl<S: Copy> Observer<S> for Log<S> {
    fn inspect(&mut self, _: u64, system: &System<S>) -> Option<u64> {
        self.particles.extend(system.particles());
        None
    }

    fn watches(&self) -> bool {
        true
    }

    fn changed(&mut self, stage: u64, index: usize, particle: Particle<S>) {
        self.changes.push((stage, index, particle));
    }
}
