//! The algorithms that run on energy, and the framework that powers any other.

use amoebot_model::sequential::{Amoebot, Dealer, End, Object, PortSet, Protocol, Terrain};
use amoebot_model::{Layout, Node, Particle, Pick, Port, Role, Scheduler, Settings, Start, Stepper, Stop};
use amoebot_protocols::classic::energy::{Charged, EnergyHexagon, EnergySharing, Powered, Supply};
use amoebot_protocols::classic::{BasicShape, Erosion, Hexagon};

use crate::counting::{Counted, counted};
use crate::{agrees, generate, measure, porous, run, uniform};

fn sharing(grow: bool) -> EnergySharing {
    EnergySharing { supply: Supply::default(), grow }
}

fn round_robin(seed: u64, stages: Option<u64>) -> Settings {
    Settings { scheduler: Scheduler::RoundRobin, ..uniform(seed, stages) }
}

/// Runs from small starts of each kind, with several supplies, under each of `schedulers` and on both steppers.
fn succeeds<P: Protocol>(powered: impl Fn(Supply) -> P, schedulers: &[Scheduler]) {
    let supplies = [(10, 5, 1, 1), (1, 1, 1, 1), (7, 7, 3, 2), (9, 2, 9, 100), (u16::MAX, 40_000, 30_000, 3)];
    let mut starts = Vec::from_iter(Layout::NAMES.iter().map(|&(layout, _)| generate(layout, 12, 1)));
    starts.extend((1..=22).map(|n| if P::ALLOWS_HOLES { porous(n, n as u64) } else { generate(Layout::Blob, n, 1) }));
    for (index, start) in starts.iter().enumerate() {
        let (capacity, demand, rate, roots) = supplies[index % supplies.len()];
        let protocol = powered(Supply::new(capacity, demand, rate, roots).unwrap());
        for &scheduler in schedulers {
            let settings = Settings { scheduler, ..uniform(index as u64, Some(2_000_000)) };
            let ending = run(&protocol, start, &settings);
            assert!(ending.stop == Stop::Silent && protocol.is_goal(&ending.system), "start {index}, {scheduler}");
            if index % 8 == 3 && scheduler == Scheduler::Uniform {
                let plain = run(&protocol, start, &Settings { stepper: Stepper::Reference, ..settings });
                assert!(plain.tally == ending.tally && plain.system.particles().eq(ending.system.particles()));
            }
        }
    }
}

const FAIR: [Scheduler; 3] = [Scheduler::Uniform, Scheduler::Permutation, Scheduler::RoundRobin];

#[test]
fn the_hexagon_forms_on_shared_energy() {
    succeeds(EnergyHexagon, &FAIR);
}

#[test]
fn a_ring_that_is_cut_off_does_not_stay_so_under_a_fixed_order() {
    // Two runs in five would, if a particle could keep joining the same neighbour. A few still do not end, since a
    // blocked step is paid for again and again.
    let protocol = EnergyHexagon(Supply::default());
    let ends =
        |&seed: &u64| run(&protocol, &porous(40, seed), &round_robin(seed, Some(1_000_000))).stop == Stop::Silent;
    assert!((0..40).filter(ends).count() >= 33);
}

#[test]
fn the_framework_powers_algorithms_that_stand_pull_and_push() {
    succeeds(|supply| Powered::new(Erosion, supply), &FAIR);
    succeeds(|supply| Powered::new(Hexagon, supply), &FAIR);
    succeeds(|supply| Powered::new(BasicShape::Line, supply), &FAIR);
}

#[test]
fn the_framework_needs_no_fairness() {
    for pick in [Pick::First, Pick::Last, Pick::Random] {
        let (hexagon, line) =
            (Powered::new(Hexagon, Supply::default()), Powered::new(BasicShape::Line, Supply::default()));
        for seed in 0..3 {
            let settings = Settings { scheduler: Scheduler::Unfair(pick), ..uniform(seed, Some(100_000)) };
            assert!(hexagon.is_goal(&run(&hexagon, &porous(12, seed), &settings).system));
            assert!(line.is_goal(&run(&line, &porous(8, seed), &settings).system));
        }
    }
}

#[test]
fn no_energy_is_made_or_lost() {
    // No root's battery fills in these rounds, so each harvests its rate in each. Two particles have enough to spend.
    let protocol = EnergySharing { supply: Supply::new(1000, 7, 3, 2).unwrap(), grow: false };
    for (n, least_actions) in [(2, 250.0), (19, 0.0)] {
        let system = run(&protocol, &generate(Layout::Hexagon, n, 1), &round_robin(1, Some(n as u64 * 300))).system;
        let stored: u16 = system.particles().map(|particle| particle.state.charge).sum();
        let actions = measure(&protocol, &system, "actions");
        assert!(actions >= least_actions && protocol.is_goal(&system));
        assert_eq!(f64::from(stored) + 7.0 * actions, 2.0 * 3.0 * 300.0);
    }
}

#[test]
fn the_framework_pays_for_every_action_and_is_done_only_when_recharged() {
    let start = generate(Layout::Hexagon, 19, 1);
    // Each particle acts twice, and the one root has to harvest that and a full battery for it.
    let protocol = Powered::new(Erosion, Supply::default());
    let ending = run(&protocol, &start, &round_robin(1, None));
    assert!(ending.tally.total.rounds >= 19 * (2 * 5 + 10));
    assert_eq!(measure(&protocol, &ending.system, "energy"), 190.0);
    assert_eq!(measure(&protocol, &ending.system, "eroded"), 18.0);
    let early = run(&protocol, &start, &round_robin(1, Some(ending.tally.total.stages - 19))).system;
    assert!(Erosion.is_goal(&early.map(|state| state.base)) && !protocol.is_goal(&early));
}

#[test]
fn a_forest_without_its_root_is_not_the_goal() {
    let system = run(&sharing(false), &generate(Layout::Hexagon, 19, 1), &uniform(1, None)).system;
    assert!(sharing(false).is_goal(&system));
    let uprooted = system.map(|mut state| {
        state.is_root = false;
        state
    });
    assert!(!sharing(false).is_goal(&uprooted));
}

#[test]
fn each_particle_is_as_often_a_root() {
    let protocol = EnergySharing { supply: Supply::new(10, 5, 1, 2).unwrap(), grow: false };
    let (start, mut times) = (generate(Layout::Line, 5, 1), [0; 5]);
    for seed in 0..1000 {
        let system = run(&protocol, &start, &uniform(seed, Some(0))).system;
        times.iter_mut().zip(system.particles()).for_each(|(times, it)| *times += i32::from(it.state.is_root));
    }
    assert!(times.iter().sum::<i32>() == 2000 && times.iter().all(|times| (350..450).contains(times)), "{times:?}");
}

#[test]
fn a_supply_that_cannot_work_is_refused() {
    for (capacity, demand, rate, roots) in [(10, 11, 1, 1), (10, 0, 1, 1), (10, 5, 11, 1), (10, 5, 0, 1), (10, 5, 1, 0)]
    {
        assert!(Supply::new(capacity, demand, rate, roots).is_err());
    }
}

/// In a line of two, the particle of class 1 uses every power in turn: it steps round the other, has a child and goes.
struct Tourist;

impl Protocol for Tourist {
    type State = u8;

    const ADDS_AND_REMOVES: bool = true;
    const SEES: bool = true;
    const WHOLE_STEPS: bool = true;
    const OBJECT: Option<Object> = Some(|_, _| vec![Node::new(9, 9)]);

    fn initial(&self) -> u8 {
        0
    }

    fn classes(&self) -> Vec<u8> {
        vec![0, 1]
    }

    fn deal(&self, states: &mut [u8], _: &mut Dealer) {
        states[0] = 1;
    }

    fn terrain(&self) -> Option<Terrain> {
        Some(Terrain::new(|node| node.y != 0))
    }

    fn activate(&self, me: &mut impl Amoebot<u8>) {
        let Some(beside) = me.ports_where(End::Head, |state| state == 0).above_arcs().first() else { return };
        match me.state() {
            1 => {
                assert_eq!(Port::ALL.into_iter().filter(|&port| me.sees(port)).count(), 1);
                assert!(!me.gaps(End::Head).here && me.gaps_beyond(beside).here);
                let others: PortSet = me.ports_beyond(beside, |state| state == 0);
                assert!(others.len() == 1 && others == me.look_beyond(beside).particles());
                me.step(beside);
            }
            2 => me.add(beside, 9),
            3 if !me.ports_where(End::Head, |state| state == 9).is_empty() => return me.remove(),
            _ => return,
        }
        me.set_state(me.state() + 1);
    }
}

#[test]
fn the_framework_passes_on_every_power() {
    let protocol = Powered::new(Tourist, Supply::new(10, 5, 1, 2).unwrap());
    let line = || generate(Layout::Line, 2, 1);
    for (start, stays) in [(line(), 1), (line().with_classes(vec![0, 1]), 0)] {
        let ending = run(&protocol, &start, &uniform(1, Some(10_000)));
        assert_eq!(ending.system.object(), [Node::new(9, 9)]);
        let mut left = Vec::from_iter(ending.system.particles());
        left.sort_by_key(|it| it.state.base);
        assert_eq!(Vec::from_iter(left.iter().map(|it| (it.state.base, it.state.charge))), [(0, 10), (9, 10)]);
        assert_eq!((ending.stop, ending.tally.total.moves, left[0].head), (Stop::Silent, 2, start.nodes()[stays]));
    }
}

#[test]
fn sharing_has_amoebotsims_actions() {
    for (grow, runs, rounds, actions) in
        [(false, 60, (431.3, 4.9), (279.0, 39.0)), (true, 50, (332.5, 9.2), (81.0, 15.9))]
    {
        let one = |seed| run(&sharing(grow), &generate(Layout::Hexagon, 91, seed), &uniform(seed, Some(200_000)));
        let endings = Vec::from_iter((0..runs).map(one));
        let paid = Vec::from_iter(endings.iter().map(|it| measure(&sharing(grow), &it.system, "actions")));
        for (ending, paid) in endings.iter().zip(&paid) {
            assert!(sharing(grow).is_goal(&ending.system));
            assert_eq!(ending.system.n(), 91 + if grow { *paid as usize } else { 0 });
        }
        let theirs = |(mean, deviation)| (mean, deviation, runs as f64);
        agrees(&format!("grow {grow}: actions"), paid.into_iter(), theirs(actions));
        let ours = endings.iter().map(|it| (it.tally.total.rounds - 1) as f64);
        agrees(&format!("grow {grow}: rounds"), ours, theirs(rounds));
    }
}

/// Holds the counters of `runs` to AmoebotSim's rounds, moves and activations over as many.
fn all_agree<S>(name: &str, runs: &[Counted<S>], theirs: [(f64, f64); 3]) {
    let ours: [fn(&Counted<S>) -> u64; 3] = [|it| it.rounds, |it| it.moves, |it| it.activations];
    for ((what, ours), (mean, deviation)) in ["rounds", "moves", "activations"].into_iter().zip(ours).zip(theirs) {
        match mean {
            0.0 => assert!(runs.iter().all(|it| ours(it) == 0)),
            _ => agrees(
                &format!("{name}: {what}"),
                runs.iter().map(|it| ours(it) as f64),
                (mean, deviation, runs.len() as f64),
            ),
        }
    }
}

fn is_fixed(role: Role) -> bool {
    matches!(role, Role::Settled | Role::Leader)
}

#[test]
fn the_hexagon_on_shared_energy_has_amoebotsims_counts() {
    let protocol = EnergyHexagon(Supply::default());
    let is_over = |all: &[Particle<<EnergyHexagon as Protocol>::State>]| {
        all.iter().all(|it| is_fixed(protocol.role(&it.state)) && it.state.is_calm())
    };
    let runs = Vec::from_iter((0..100).map(|seed| counted(&protocol, &porous(50, seed), seed, is_over)));
    let actions = runs.iter().map(|it| measure(&protocol, &it.system, "actions"));
    agrees("energy-hexagon: actions", actions, (805.0, 149.0, 100.0));
    all_agree("energy-hexagon", &runs, [(1119.0, 195.0), (510.0, 170.0), (251_842.0, 44_322.0)]);
}

/// `runs` of the framework, each until the roles are `done` and all batteries are full and in the forest.
fn recharged<P: Protocol>(
    base: P,
    start: fn(u64) -> Start,
    runs: u64,
    done: fn(Role) -> bool,
) -> Vec<Counted<Charged<P::State>>> {
    let protocol = Powered::new(base, Supply::default());
    let is_over = |all: &[Particle<Charged<P::State>>]| {
        all.iter().all(|it| it.state.charge == 10 && it.state.is_wired() && done(protocol.role(&it.state)))
    };
    (0..runs).map(|seed| counted(&protocol, &start(seed), seed, is_over)).collect()
}

#[test]
fn the_framework_has_amoebotsims_counts() {
    let runs = recharged(Hexagon, |seed| porous(50, seed), 80, is_fixed);
    all_agree("powered-hexagon", &runs, [(773.0, 169.0), (493.0, 161.0), (173_914.0, 38_027.0)]);
    let has_chosen = |role| matches!(role, Role::Follower | Role::Leader);
    let runs = recharged(Erosion, |seed| generate(Layout::Hexagon, 91, seed), 60, has_chosen);
    all_agree("powered-erosion", &runs, [(363.8, 12.7), (0.0, 0.0), (168_866.0, 5242.0)]);
}
