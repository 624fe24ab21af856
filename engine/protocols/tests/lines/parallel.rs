//! The running time of the parallel rule. `--nocapture` prints the throughputs.

use amoebot_model::{Activation, Layout, Node, Observer, Ports, Protocol, Start};
use amoebot_protocols::lines::Straightening::{Parallel, Serial};
use amoebot_protocols::lines::{Lines, Message, State};

use crate::{settings, straighten};

const STRAIGHTENING: usize = Lines::PHASES.len() - 1;

#[test]
fn rounds_grow_linearly() {
    for layout in [Layout::Blob, Layout::Tree, Layout::Comb, Layout::Spiral, Layout::Line] {
        for scheduler in ["synchronous", "bernoulli:0.5", "permutation", "laggard:3"] {
            let [small, large] = [65, 257].map(|n| {
                let start = Start::generate(layout, n, Ports::Random, 1).unwrap();
                let rounds =
                    straighten(Parallel, &start, &settings(scheduler, 1), &mut ()).1.tally.phases[STRAIGHTENING].rounds;
                assert!(rounds <= 12 * n as u64, "{layout} of {n} under {scheduler}: {rounds} rounds");
                rounds as f64
            });
            assert!((large / small).log(257.0 / 65.0) <= 1.25, "{layout} under {scheduler}: {small}, {large} rounds");
        }
    }
}

#[test]
fn a_thousand_particles_take_under_eight_thousand_stages() {
    for layout in [Layout::Blob, Layout::Tree, Layout::Comb] {
        let start = Start::generate(layout, 1024, Ports::Random, 1).unwrap();
        let (_, ending) = straighten(Parallel, &start, &settings("synchronous", 0), &mut ());
        assert!((7_000..8_000).contains(&ending.tally.total.stages), "{layout}: {:?}", ending.tally.total);
    }
}

#[test]
fn no_mail_of_the_parallel_rule_is_lost() {
    for seed in 0..40 {
        let start = Start::generate(Layout::Blob, 41, Ports::Random, seed).unwrap();
        let (_, ending) = straighten(Parallel, &start, &settings("bernoulli:0.5", seed), &mut ());
        assert!(ending.tally.traffic[STRAIGHTENING].iter().all(|kind| kind.lost == 0), "{:?}", ending.tally);
    }
}

#[test]
fn several_leaders_fall_back_on_the_serial_rule() {
    for layout in [Layout::Symmetric2, Layout::Symmetric3] {
        let start = Start::generate(layout, 30, Ports::Symmetric, 1).unwrap();
        let end = |rule| straighten(rule, &start, &settings("synchronous", 0), &mut ());
        assert_eq!(end(Parallel), end(Serial));
    }
}

/// Notes the stages in which particles leave the outlet, which is where the first move of the phase begins.
#[derive(Default)]
struct Departures {
    outlet: Option<Node>,
    stages: Vec<u64>,
}

impl Observer<Lines> for Departures {
    fn activation(&mut self, stage: u64, Activation { after, moved, .. }: &Activation<State, Message>) {
        if let Some(left) = after.tail.filter(|_| *moved)
            && Lines::line_formation().phase(&after.state) == STRAIGHTENING
            && *self.outlet.get_or_insert(left) == left
        {
            self.stages.push(stage);
        }
    }
}

/// The stages from each departure to the next.
fn headways(start: &Start, scheduler: &str, seed: u64) -> Vec<u64> {
    let mut departures = Departures::default();
    straighten(Parallel, start, &settings(scheduler, seed), &mut departures);
    assert_eq!(departures.stages.len(), start.n());
    departures.stages.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// A row whose outlet is at one end, so that its tree is a path.
fn path(n: usize) -> Start {
    Start::generate(Layout::Line, n, Ports::Aligned, 0).unwrap()
}

#[test]
fn a_particle_leaves_every_fourth_or_fifth_synchronous_stage() {
    assert_eq!(headways(&path(101), "synchronous", 0), [[5; 99].as_slice(), &[4]].concat());
    for (&(layout, name), seed) in Layout::NAMES.iter().zip(0..) {
        let start = Start::generate(layout, 120, Ports::Random, seed).unwrap();
        assert!(headways(&start, "synchronous", 0).iter().all(|stages| (4..=5).contains(stages)), "{name}");
    }
}

/// The time between departures, in activations per particle, must be within the bounds that
/// `docs/internals/line-formation.md` derives from the exclusion process.
fn check_throughput(n: usize, seeds: u32) {
    for (scheduler, chance) in
        [("bernoulli:0.9", 0.9), ("bernoulli:0.5", 0.5), ("bernoulli:0.1", 0.1), ("uniform", 1.0 / n as f64)]
    {
        let activations = |start: &dyn Fn(u64) -> Start| {
            let stages = (0..seeds.into()).flat_map(|seed| headways(&start(seed), scheduler, seed)).sum::<u64>();
            stages as f64 * chance / (n - 1) as f64 / f64::from(seeds)
        };
        // `uniform` is the limit of `bernoulli` for small chances, which is continuous time.
        let missed: f64 = if scheduler == "uniform" { 1.0 } else { 1.0 - chance };
        let exclusion = 3.0 + 2.0 * (2.0 * missed).sqrt();
        let bounds = exclusion + 2.0..2.0 * exclusion;
        let of_path = activations(&|_| path(n));
        let of_blob = activations(&|seed| Start::generate(Layout::Blob, n, Ports::Random, seed).unwrap());
        println!("n = {n}, {scheduler}: path {of_path:.2} in {bounds:.2?}, blob {of_blob:.2}");
        assert!(bounds.contains(&of_path) && of_blob < of_path);
    }
}

#[test]
fn at_random_a_path_drains_within_the_bounds_of_the_exclusion_process() {
    check_throughput(255, 2);
}

#[test]
#[ignore = "takes ten seconds"]
fn so_does_a_longer_one() {
    check_throughput(1023, 5);
}
