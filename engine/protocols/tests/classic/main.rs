//! The standard algorithms: their goals from every kind of start, and their statistics beside AmoebotSim's.

mod coating;
mod counting;
mod election;
mod energy;
mod shapes;
mod stochastic;

use amoebot_model::sequential::{self, Ending, Measure, Protocol, Series, System};
use amoebot_model::{Layout, Node, Ports, Scheduler, Settings, Start, Stepper, Stop, hole_free_starts};
use amoebot_protocols::classic::{Coating, Compression, Erosion, Hexagon};
use amoebot_verify::{Checker, Labellings, Verdict};

fn uniform(seed: u64, max_stages: Option<u64>) -> Settings {
    Settings { scheduler: Scheduler::Uniform, seed, max_stages, ..Settings::default() }
}

fn run<P: Protocol>(protocol: &P, start: &Start, settings: &Settings) -> Ending<P::State> {
    sequential::run(protocol, start, settings, &mut ()).unwrap()
}

fn generate(layout: Layout, n: usize, seed: u64) -> Start {
    Start::generate(layout, n, Ports::Random, seed).unwrap()
}

fn porous(n: usize, seed: u64) -> Start {
    Start::allowing_holes(sequential::porous(n, seed), Ports::Random, seed).unwrap()
}

fn measure<P: Protocol>(protocol: &P, system: &System<P::State>, name: &str) -> f64 {
    protocol.measures()(system).into_iter().find(|measure| measure.0 == name).expect("it has that measure").1
}

fn reaches_goal<P: Protocol>(system: &System<P::State>) -> bool {
    P::GOAL.expect("each of the four has a goal")(system)
}

/// Runs from every small start and from larger ones of each kind, on both steppers.
fn succeeds_everywhere<P: Protocol>(protocol: &P) {
    let small = (1..=6).flat_map(hole_free_starts).zip(0..).map(|(nodes, seed)| Start::new(nodes, Ports::Random, seed));
    let mut starts: Vec<Start> = small.map(Result::unwrap).collect();
    starts.extend(Layout::NAMES.iter().flat_map(|&(layout, _)| [18, 30, 42].map(|n| generate(layout, n, 1))));
    if P::ALLOWS_HOLES {
        starts.extend((30..42).map(|n| porous(n, n as u64)));
    }
    for (start, seed) in starts.iter().zip(0..) {
        let scheduler = [Scheduler::Uniform, Scheduler::Permutation, Scheduler::RoundRobin][seed as usize % 3];
        let [tuned, reference] = [Stepper::Tuned, Stepper::Reference]
            .map(|stepper| run(protocol, start, &Settings { scheduler, stepper, ..uniform(seed, Some(10_000_000)) }));
        assert!(tuned.stop == Stop::Silent && protocol.is_goal(&tuned.system), "seed {seed}: {:?}", start.nodes());
        assert_eq!(tuned.tally, reference.tally);
        assert!(tuned.system.particles().eq(reference.system.particles()));
    }
    for seed in 0..3 {
        let start = if P::ALLOWS_HOLES { porous(300, seed) } else { generate(Layout::Tree, 3000, seed) };
        assert!(protocol.is_goal(&run(protocol, &start, &uniform(seed, None)).system));
    }
}

#[test]
fn hexagon_forms_from_every_start() {
    succeeds_everywhere(&Hexagon);
}

#[test]
fn erosion_elects_one_leader_from_every_start() {
    succeeds_everywhere(&Erosion);
}

#[test]
fn coating_covers_the_wall_from_every_start() {
    succeeds_everywhere(&Coating);
}

#[test]
fn the_deterministic_algorithms_hold_under_every_schedule() {
    let checker = Checker::default();
    let surveys = [
        checker.sequential(&Erosion, 4, Labellings::Handedness, |_| ()),
        checker.sequential(&Hexagon, 4, Labellings::Random(2), |_| ()),
        checker.sequential(&Coating, 4, Labellings::Random(2), |_| ()),
    ];
    for survey in surveys.map(Result::unwrap) {
        assert_eq!((survey.starts, survey.verdict), (44, Verdict::Holds));
    }
}

/// Whether the goal holds for `pairs` as they stand.
fn is_goal<P: Protocol>(protocol: &P, pairs: &[(i32, i32)]) -> bool {
    let nodes = pairs.iter().map(|&(x, y)| Node::new(x, y)).collect();
    let start = Start::allowing_holes(nodes, Ports::Aligned, 0).unwrap();
    protocol.is_goal(&run(protocol, &start, &uniform(0, Some(0))).system)
}

#[test]
fn the_goal_checks_can_fail() {
    const SEVEN: [(i32, i32); 7] = [(0, 0), (1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)];
    let with = |more: &[(i32, i32)]| is_goal(&Hexagon, &[&SEVEN, more].concat());
    assert!(with(&[]) && with(&[(1, 1)]) && with(&[(1, 1), (2, 0), (2, -1)]));
    assert!(!with(&[(1, 1), (-1, -1)]), "two stretches");
    assert!(!with(&[(2, 0), (3, 0)]), "a spike");
    assert!(!is_goal(&Hexagon, &SEVEN[1..]), "a ring");
    assert!(is_goal(&Coating, &[(0, 0), (1, 0)]) && !is_goal(&Coating, &[(0, 0), (0, 1)]));
    assert!(!is_goal(&Erosion, &SEVEN));
}

/// Every particle runs away.
struct Scatter;

impl Protocol for Scatter {
    type State = <Compression as Protocol>::State;

    fn initial(&self) -> Self::State {
        Compression::new(1.0).unwrap().initial()
    }

    fn activate(&self, me: &mut impl sequential::Amoebot<Self::State>) {
        if me.tail().is_some() {
            me.contract(sequential::End::Head);
        } else if let Some(port) = me.roll(me.look(sequential::End::Head).free()) {
            me.expand(port);
        }
    }
}

#[test]
fn compression_stays_connected_and_without_a_hole_where_free_motion_does_not() {
    let start = generate(Layout::Tree, 30, 1);
    assert!(!reaches_goal::<Compression>(&run(&Scatter, &start, &uniform(1, Some(10_000))).system));
    for (lambda, seed) in [0.5, 1.0, 2.0, 4.0, 100.0].into_iter().zip(0..) {
        let ending = run(&Compression::new(lambda).unwrap(), &start, &uniform(seed, None));
        assert!(ending.complete && reaches_goal::<Compression>(&ending.system));
        assert_eq!(ending.tally.total.stages, 20 * 30 * 30 * 30);
        let tails = ending.system.particles().map(|particle| particle.tail.unwrap_or(particle.head));
        Start::new(tails.collect(), Ports::Aligned, 0).unwrap();
    }
}

#[test]
fn a_series_has_round_stages_and_the_last() {
    let mut series = Series::new(&Hexagon);
    let ending = sequential::run(&Hexagon, &generate(Layout::Line, 19, 0), &uniform(0, None), &mut series).unwrap();
    let samples = series.into_samples();
    let rows: Vec<_> = samples.iter().map(|sample| (sample.stage, sample.measure, sample.value)).collect();
    assert_eq!(rows[..2], [(0, "settled", 1.0), (0, "perimeter", 36.0)]);
    let last = ending.tally.total.stages;
    assert_eq!(rows[rows.len() - 2..], [(last, "settled", 19.0), (last, "perimeter", 12.0)]);
    assert!(rows[..rows.len() - 2].iter().all(|row| row.0 % 10 == 0 && row.0 < last));
}

/// Checks `ours` against AmoebotSim's mean and standard deviation over `runs`, to within three standard errors.
fn agrees(what: &str, ours: impl Iterator<Item = f64>, (mean, deviation, runs): (f64, f64, f64)) {
    let ours: Vec<f64> = ours.collect();
    let (count, (our_mean, our_deviation)) = (ours.len() as f64, spread(&ours));
    let error = (our_deviation.powi(2) / count + deviation.powi(2) / runs).sqrt();
    println!("{what}: {our_mean:.2} ± {our_deviation:.2} in {count} runs, against {mean} ± {deviation}");
    assert!((our_mean - mean).abs() < 3.0 * error, "{what}: {our_mean} against {mean}, with an error of {error}");
    assert!((0.5..2.0).contains(&(our_deviation / deviation)), "{what}: the spread differs");
}

/// The mean and the standard deviation.
fn spread(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt())
}

#[test]
fn compression_has_amoebotsims_perimeters() {
    let compression = Compression::new(4.0).unwrap();
    for (stages, runs, theirs) in
        [(1_000_000, 48, (159.6, 7.3, 16.0)), (5_000_000, 16, (100.3, 12.1, 16.0)), (20_000_000, 8, (66.9, 11.5, 16.0))]
    {
        let end = |seed| run(&compression, &generate(Layout::Line, 100, seed), &uniform(seed, Some(stages))).system;
        let perimeters = (0..runs).map(|seed| (Measure::PERIMETER.of)(&end(seed)));
        agrees(&format!("perimeter after {stages} stages"), perimeters, theirs);
    }
}

#[test]
fn hexagon_has_amoebotsims_rounds_and_moves() {
    for (n, runs, rounds, moves) in [
        (100, 1000, (47.3, 12.9, 200.0), (1096.0, 375.0, 200.0)),
        (1000, 200, (212.0, 26.8, 30.0), (14165.0, 3485.0, 30.0)),
    ] {
        let totals: Vec<_> =
            (0..runs).map(|seed| run(&Hexagon, &porous(n, seed), &uniform(seed, None)).tally.total).collect();
        // AmoebotSim counts completed rounds, and a run nearly always ends inside one.
        agrees(&format!("rounds at n = {n}"), totals.iter().map(|total| (total.rounds - 1) as f64), rounds);
        agrees(&format!("moves at n = {n}"), totals.iter().map(|total| total.moves as f64), moves);
    }
}

#[test]
fn erosion_has_amoebotsims_stages() {
    for (n, theirs) in [(100, (1456.0, 236.0, 200.0)), (1000, (37159.0, 3353.0, 200.0))] {
        let stages = |seed| run(&Erosion, &generate(Layout::Hexagon, n, seed), &uniform(seed, None)).tally.total.stages;
        agrees(&format!("stages at n = {n}"), (0..1000).map(|seed| stages(seed) as f64), theirs);
    }
}
