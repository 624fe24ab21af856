//! The two steppers against each other, and against values worked out by hand.

mod powers;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::local::rule;
use super::*;
use crate::{
    Configuration, Counters, Crash, Layout, Node, OwnSchedule, Particle, Pick, Port, Ports, Schedule, Scheduler,
    Script, ScriptedStage, Settings, Start, Stepper, Stop,
};

const STEPPERS: [Stepper; 2] = [Stepper::Tuned, Stepper::Reference];
const SCHEDULERS: [Scheduler; 7] = [
    Scheduler::Uniform,
    Scheduler::Permutation,
    Scheduler::RoundRobin,
    Scheduler::Rates(8.0),
    Scheduler::Bounded(2),
    Scheduler::Unfair(Pick::First),
    Scheduler::Unfair(Pick::Random),
];

/// An arbitrary program that uses every sense and every action. It acts in one of `laziness` situations.
struct Arbitrary<const WALL: bool> {
    salt: u64,
    laziness: u64,
}

impl<const WALL: bool> Arbitrary<WALL> {
    fn hash(&self, value: impl Hash) -> u64 {
        BuildHasherDefault::<DefaultHasher>::new().hash_one((self.salt, value))
    }
}

impl<const WALL: bool> Protocol for Arbitrary<WALL> {
    type State = u8;

    const SHARED_HANDEDNESS: bool = WALL;
    const OBJECT: Option<Object> = if WALL { Some(wall) } else { None };
    const MEASURES: &'static [Measure<u8>] = &[Measure::PERIMETER];

    fn initial(&self) -> u8 {
        1
    }

    fn seed(&self) -> u8 {
        2
    }

    fn activate(&self, me: &mut impl Amoebot<u8>) {
        let own = self.hash((me.state(), me.tail()));
        let (end, port) = ([End::Head, End::Tail][own as usize % 2], Port::ALL[own as usize / 2 % 6]);
        let seen = match me.state() % 4 {
            0 => own,
            1 => self.hash((own, me.look(end))),
            2 => self.hash((own, me.read(end, port))),
            _ => self.hash((own, me.ports_where(end, |state| state % 3 == 0))),
        };
        if seen % self.laziness != 0 {
            return;
        }
        let [action, state, first, ..] = self.hash(seen).to_le_bytes();
        let around = me.look(end);
        let pick = |ports: PortSet| ports.iter().cycle().nth(first.into());
        match (action % 8, me.tail()) {
            (0 | 1, None) => me.roll(around.free()).into_iter().for_each(|port| me.expand(port)),
            (0, Some(_)) => me.contract(end),
            (2 | 3, None) => pick(around.expanded()).into_iter().for_each(|port| me.push(port)),
            (2 | 3, Some(_)) => pick(around.contracted()).into_iter().for_each(|port| me.pull(end, port)),
            (4 | 5, _) => pick(around.particles()).into_iter().for_each(|port| me.write(end, port, state % 32)),
            _ => {}
        }
        if me.chance(f64::from(first % 3) / 2.0) {
            me.set_state(self.hash((seen, me.look(End::Head), me.look(End::Tail))) as u8 % 32);
        }
    }
}

#[derive(Debug, Default, PartialEq)]
struct Changes(Vec<(u64, usize, Particle<u8>)>);

impl Observer<u8> for Changes {
    fn watches(&self) -> bool {
        true
    }

    fn changed(&mut self, stage: u64, index: usize, particle: Particle<u8>) {
        self.0.push((stage, index, particle));
    }
}

fn settings(scheduler: Scheduler, stepper: Stepper, max_stages: Option<u64>) -> Settings {
    Settings { scheduler, stepper, max_stages, ..Settings::default() }
}

fn line(n: usize) -> Start {
    Start::generate(Layout::Line, n, Ports::Aligned, 0).unwrap()
}

/// Compares the steppers on one case, and gives why it ended and whether the tuned stepper left out any activation.
fn compare<P: Protocol<State = u8>>(protocol: &P, seed: u64) -> (Stop, bool) {
    let layout = [Layout::Blob, Layout::Line, Layout::Tree, Layout::Spiral][seed as usize % 4];
    // Astride the corner of four tiles.
    let nodes = layout.nodes(1 + seed as usize * 7 % 150, seed).unwrap();
    let nodes = nodes.iter().map(|node| Node::new(node.x + 15, node.y - 16)).collect();
    let start = Start::new(nodes, Ports::Random, seed).unwrap();
    let [tuned, reference] = STEPPERS.map(|stepper| {
        let scheduler = SCHEDULERS[seed as usize / 4 % 7];
        // To be sure of who has work, the reference stepper asks everybody in every stage.
        let stages = if matches!(scheduler, Scheduler::Unfair(_)) { 100 } else { 5000 };
        let crash = Crash { particles: if seed.is_multiple_of(3) { 4 } else { 0 }, stage: seed % 9 * stages / 10 };
        let settings = Settings { seed, crash, ..settings(scheduler, stepper, Some(stages)) };
        let (mut series, mut changes) = (Series::new(protocol), Changes::default());
        let ending = run(protocol, &start, &settings, &mut series).unwrap();
        assert_eq!(run(protocol, &start, &settings, &mut changes).unwrap().tally, ending.tally);
        let particles: Vec<_> = ending.system.particles().collect();
        assert!(!matches!(scheduler, Scheduler::Unfair(_)) || ending.tally.total.work == ending.tally.total.stages);
        let tails: Vec<Node> = particles.iter().map(|it| it.tail.unwrap_or(it.head)).collect();
        let degrees = tails.iter().flat_map(|tail| tail.neighbours()).filter(|node| tails.contains(node));
        assert_eq!(2 * ending.system.adjacent_pairs(), degrees.count());
        (ending.steps, (ending.stop, ending.tally, particles, series.into_samples(), changes))
    });
    assert_eq!(tuned.1, reference.1, "seed {seed}");
    (tuned.1.0, tuned.0 < reference.0)
}

#[test]
fn the_steppers_give_the_same_run_of_arbitrary_programs() {
    let mut kinds = Vec::new();
    for seed in 0..200 {
        let (salt, laziness) = (seed, [1, 2, 3, 5, 12][seed as usize % 5]);
        kinds.push(compare(&Arbitrary::<false> { salt, laziness }, seed));
        kinds.push(compare(&Arbitrary::<true> { salt, laziness }, seed));
    }
    for kind in [(Stop::Silent, false), (Stop::Limit, false), (Stop::Limit, true)] {
        assert!(kinds.iter().filter(|&&it| it == kind).count() >= 10, "too few cases of {kind:?}");
    }
}

/// The seed's token walks to port 0 and stops at the end.
struct Token;

impl Protocol for Token {
    type State = bool;

    fn initial(&self) -> bool {
        false
    }

    fn seed(&self) -> bool {
        true
    }

    fn activate(&self, me: &mut impl Amoebot<bool>) {
        if me.state() && me.read(End::Head, Port::new(0)).is_some() {
            me.write(End::Head, Port::new(0), true);
            me.set_state(false);
        }
    }
}

#[test]
fn a_run_ends_with_its_last_busy_stage_even_if_that_is_the_limit() {
    for stepper in STEPPERS {
        for (limit, stop, stages) in [(None, Stop::Silent, 9), (Some(9), Stop::Silent, 9), (Some(8), Stop::Limit, 8)] {
            let ending = run(&Token, &line(10), &settings(Scheduler::RoundRobin, stepper, limit), &mut ()).unwrap();
            let total = ending.tally.total;
            assert_eq!((ending.stop, total.stages, total.rounds), (stop, stages, 1));
            assert_eq!(ending.complete, stop == Stop::Silent);
            assert!(ending.system.particle(stages as usize).state);
        }
    }
}

/// Each particle counts to 2, whatever the others do.
struct Twice;

impl Protocol for Twice {
    type State = u8;

    fn initial(&self) -> u8 {
        0
    }

    fn activate(&self, me: &mut impl Amoebot<u8>) {
        me.set_state(2.min(me.state() + 1));
    }
}

/// Who changed in each stage, and the rounds.
fn order(settings: &Settings) -> (Vec<usize>, u64) {
    let mut changes = Changes::default();
    let ending = run(&Twice, &line(3), settings, &mut changes).unwrap();
    assert_eq!(ending.stop, Stop::Silent);
    (changes.0.into_iter().map(|change| change.1).collect(), ending.tally.total.rounds)
}

#[test]
fn an_unfair_scheduler_picks_among_the_busy_and_a_round_waits_for_those_alone() {
    for stepper in STEPPERS {
        let under = |pick| settings(Scheduler::Unfair(pick), stepper, None);
        assert_eq!(order(&under(Pick::First)), (vec![0, 0, 1, 1, 2, 2], 2));
        assert_eq!(order(&under(Pick::Last)), (vec![2, 2, 1, 1, 0, 0], 2));
        let first = |seed| order(&Settings { seed, ..under(Pick::Random) }).0[0];
        assert!((0..3).all(|index| (70..130).contains(&(0..300).filter(|&seed| first(seed) == index).count())));
        let total = run(&Token, &line(10), &under(Pick::Last), &mut ()).unwrap().tally.total;
        assert_eq!((total.stages, total.rounds), (9, 9));
    }
}

#[test]
fn those_that_crash_never_act_again() {
    for (stepper, scheduler) in STEPPERS.into_iter().flat_map(|stepper| SCHEDULERS.map(|it| (stepper, it))) {
        let crash = Crash { particles: 1, stage: 0 };
        let (acted, _) = order(&Settings { crash, ..settings(scheduler, stepper, None) });
        assert!(acted.len() == 4 && !acted.contains(&crash.victims(3, 0)[0]), "{scheduler}");
    }
    for stepper in STEPPERS {
        let crash = Crash { particles: 3, stage: 5 };
        assert_eq!(order(&Settings { crash, ..settings(Scheduler::RoundRobin, stepper, None) }).0, [0, 1, 2, 0]);
    }
}

#[test]
fn those_that_ones_own_scheduler_chooses_act_one_after_another() {
    #[derive(Clone)]
    struct Westwards;

    impl Schedule for Westwards {
        fn active(&mut self, system: &Configuration) -> Vec<usize> {
            let mut busy: Vec<_> = (0..system.n()).filter(|&index| system.has_work(index)).collect();
            busy.sort_by_key(|&index| -system.particle(index).head.x);
            assert_eq!(system.state(busy[0]), (system.stage() / 3).to_string());
            busy
        }
    }

    let own = Some(OwnSchedule::new(Westwards));
    assert_eq!(order(&Settings { own, ..Settings::default() }), (vec![2, 1, 0, 2, 1, 0], 2));
}

#[test]
fn a_script_is_played_as_the_world_would_step_it() {
    let play = |stages: &[&[usize]]| {
        let stages =
            stages.iter().map(|active| ScriptedStage { active: active.to_vec(), winners: Vec::new() }).collect();
        let settings = Settings { script: Some(Arc::new(Script { stages, cycle: 0 })), ..Settings::default() };
        run(&Token, &line(3), &settings, &mut ())
    };
    let mut world = World::new(&Token, &line(3)).unwrap();
    assert_eq!([1, 0].map(|index| world.activate(&Token, index)), [Ok(false), Ok(true)]);
    let ending = play(&[&[1], &[0]]).unwrap();
    assert!(ending.stop == Stop::Limit && !ending.complete);
    assert_eq!(ending.system.particles().collect::<Vec<_>>(), world.particles());
    assert_eq!(play(&[&[0], &[1]]).unwrap().stop, Stop::Silent);
    for stage in [&[0, 1][..], &[], &[3]] {
        assert_eq!(play(&[stage]).unwrap_err(), Refusal::Script);
    }
}

#[test]
fn sleepers_are_not_computed_and_rounds_last_as_long_as_coupon_collecting() {
    let n = 1000;
    let ending = run(&Token, &line(n), &settings(Scheduler::Uniform, Stepper::Tuned, None), &mut ()).unwrap();
    let (stages, rounds) = (ending.tally.total.stages as f64, ending.tally.total.rounds as f64);
    let round: f64 = (1..=n).map(|left| n as f64 / left as f64).sum();
    assert!(
        (stages / 999_000.0 - 1.0).abs() < 0.1 && (stages / rounds / round - 1.0).abs() < 0.05,
        "{stages} {rounds}"
    );
    assert!(ending.steps < 8 * n as u64, "{} steps", ending.steps);
}

/// The mean of `values`, and the variance of that mean.
fn mean(values: &[f64]) -> (f64, f64) {
    let runs = values.len() as f64;
    let mean = values.iter().sum::<f64>() / runs;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (runs - 1.0) / runs)
}

#[test]
fn leaping_keeps_the_distribution_of_stages_and_rounds() {
    // A short row on top of a long one: the token walks 30 steps among 300 sleepers.
    let nodes = (0..31).map(|x| Node::new(x, 1)).chain((0..269).map(|x| Node::new(x, 0))).collect();
    let start = Start::new(nodes, Ports::Aligned, 0).unwrap();
    for scheduler in [Scheduler::Uniform, Scheduler::Rates(3.0)] {
        let [tuned, reference] = STEPPERS.map(|stepper| {
            let total = |seed| {
                let settings = Settings { seed, ..settings(scheduler, stepper, None) };
                run(&Token, &start, &settings, &mut ()).unwrap().tally.total
            };
            (0..600).map(total).collect::<Vec<_>>()
        });
        assert_ne!(tuned, reference, "the tuned stepper never leapt");
        for counter in [|total: &Counters| total.stages as f64, |total: &Counters| total.rounds as f64] {
            let [a, b] = [&tuned, &reference].map(|runs| mean(&runs.iter().map(counter).collect::<Vec<_>>()));
            assert!((a.0 - b.0).abs() < 4.0 * (a.1 + b.1).sqrt() && (0.7..1.4).contains(&(a.1 / b.1)), "{a:?} {b:?}");
        }
    }
}

/// Replays the changes that it is told of, and checks each snapshot against them.
#[derive(Default)]
struct Mirror(Vec<Particle<u8>>);

impl Observer<u8> for Mirror {
    fn inspect(&mut self, stage: u64, system: &System<u8>) -> Option<u64> {
        if stage == 0 {
            self.0 = system.particles().collect();
        }
        assert!(system.particles().eq(self.0.iter().copied()));
        Some(stage + 777)
    }

    fn watches(&self) -> bool {
        true
    }

    fn changed(&mut self, _: u64, index: usize, particle: Particle<u8>) {
        self.0[index] = particle;
    }
}

#[test]
fn a_run_that_leaps_leaves_nobody_with_work_asleep_and_is_the_same_when_watched_or_cut_short() {
    let mut silent = 0;
    for seed in 0..60 {
        let protocol = Arbitrary::<true> { salt: seed, laziness: 3 + seed % 3 };
        let start = Start::generate(Layout::Blob, 400, Ports::Random, seed).unwrap();
        let until = |stages, observer: &mut dyn Observer<u8>| {
            let settings = Settings { seed, ..settings(Scheduler::Uniform, Stepper::Tuned, Some(stages)) };
            let ending = run(&protocol, &start, &settings, observer).unwrap();
            (ending.stop, ending.tally, ending.system.particles().collect::<Vec<_>>())
        };
        let plain = until(40_000, &mut ());
        assert_eq!(until(40_000, &mut Mirror::default()), plain, "seed {seed}");
        if plain.0 == Stop::Silent {
            // At its limit a run asks every particle afresh whether it has work.
            let stages = plain.1.total.stages;
            assert_eq!(until(stages, &mut ()), plain, "seed {seed}");
            assert!(stages == 0 || until(stages - 1, &mut ()).0 == Stop::Limit, "seed {seed}");
            silent += usize::from(stages > 5000);
        }
    }
    assert!(silent >= 5, "only {silent} runs fell silent late");
}

/// On a line of two, makes the moves that its number names.
struct Rogue(usize);

impl Protocol for Rogue {
    type State = ();

    fn initial(&self) {}

    fn activate(&self, me: &mut impl Amoebot<()>) {
        let [east, free] = [Port::new(0), Port::new(1)];
        match self.0 {
            0 => me.expand(east),
            1 => me.expand(free),
            2 => me.contract(End::Head),
            3 => me.push(east),
            4 => me.pull(End::Tail, east),
            5 => me.write(End::Head, free, ()),
            _ => {
                me.expand(free);
                me.contract(End::Head);
            }
        }
    }
}

#[test]
fn a_forbidden_move_names_its_rule() {
    let rules = [rule::EXPAND, rule::EXPAND, rule::CONTRACT, rule::PUSH, rule::PULL, rule::WRITE, rule::ONE_MOVE];
    for (number, rule) in rules.into_iter().enumerate() {
        for stepper in STEPPERS {
            let settings = settings(Scheduler::RoundRobin, stepper, Some(9));
            let panic =
                catch_unwind(AssertUnwindSafe(|| run(&Rogue(number), &line(2), &settings, &mut ()))).unwrap_err();
            assert_eq!(panic.downcast_ref::<String>().unwrap(), rule);
        }
    }
}

#[test]
fn a_concurrent_scheduler_is_refused_and_an_interrupt_obeyed() {
    for scheduler in [Scheduler::Synchronous, Scheduler::Bernoulli(0.5), Scheduler::Symmetric, Scheduler::Laggard(2)] {
        let refusal = run(&Token, &line(3), &settings(scheduler, Stepper::Tuned, None), &mut ()).unwrap_err();
        assert_eq!(refusal, Refusal::Concurrent(scheduler));
    }
    let interrupt = Some(Arc::new(true.into()));
    let settings = Settings { interrupt, ..settings(Scheduler::Uniform, Stepper::Tuned, None) };
    assert_eq!(run(&Token, &line(3), &settings, &mut ()).unwrap().stop, Stop::Interrupted);
}

#[test]
fn a_porous_start_is_connected_and_often_has_a_hole() {
    let mut holed = 0;
    for (seed, n) in (0..300).zip([1, 3, 200].into_iter().cycle()) {
        assert_eq!(Start::allowing_holes(porous(n, seed), Ports::Aligned, 0).unwrap().n(), n);
        holed += usize::from(Start::new(porous(n, seed), Ports::Aligned, 0).is_err());
    }
    assert!(holed > 80, "{holed}");
}

#[test]
fn stepping_clones_in_pieces_gives_the_run_of_stepping_at_once() {
    for (seed, stepper) in (0..24).flat_map(|seed| STEPPERS.map(|stepper| (seed, stepper))) {
        // The large and lazy ones come to leap.
        let protocol = Arbitrary::<false> { salt: seed, laziness: [1, 3, 40, 200][seed as usize % 4] };
        let start = Start::generate(Layout::Blob, [5, 40, 300][seed as usize / 8], Ports::Random, seed).unwrap();
        let settings = Settings { seed, ..settings(SCHEDULERS[seed as usize % 5], stepper, Some(20_000)) };
        let (mut held, mut until) = (Run::new(&protocol, &start, &settings, false).unwrap(), 0);
        let stop = loop {
            held = held.clone();
            match held.advance(until, &mut (), &|_| None) {
                Some(stop) => break stop,
                None => assert_eq!(held.stage(), until),
            }
            until += 1 + until * 7919 % 997;
        };
        let [pieces, whole] = [held.end(stop, &mut ()), run(&protocol, &start, &settings, &mut ()).unwrap()]
            .map(|ending| (ending.stop, ending.tally, ending.steps, ending.system.particles().collect::<Vec<_>>()));
        assert_eq!(pieces, whole, "seed {seed}");
    }
}
