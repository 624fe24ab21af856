//! Under deterministic schedulers every counter is the one that stepping gives.

use std::time::{Duration, Instant};

use amoebot_forward::{Counts, Error, Forward, Jumps, compute};
use amoebot_model::{Crash, Node, Scheduler, Settings, Stop, goal};
use amoebot_protocols::machine::Machine;
use amoebot_ram::{Dismantle, Instruction, Program, Shape};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{assert_equal, builtin, formation, nodes, programs, settings, start};

const DETERMINISTIC: [Scheduler; 3] = [Scheduler::Synchronous, Scheduler::RoundRobin, Scheduler::Laggard(3)];

/// Compares the engines on one run that elects `leaders` leaders, and the result with the level.
fn check(shape: &Shape, machine: Machine, n: usize, leaders: u8, scheduler: Scheduler, seed: u64) -> Option<Jumps> {
    let (protocol, settings) = (formation(shape, machine), settings(scheduler, 0));
    let forward = Forward::new(protocol.clone());
    let elects = |start: &_| forward.run(start, &settings, &|_| false).unwrap().leaders == leaders;
    let start = (seed..seed + 1_000).map(|seed| start(n, leaders, seed)).find(elects)?;
    let run = assert_equal(&*protocol, &forward, &start, &settings);
    assert_eq!(run.counts, Counts::Exact);
    let level = shape.level(n as u64, leaders).unwrap();
    let level: Vec<Node> = level.nodes().into_iter().map(|(x, y)| Node::new(x, y)).collect();
    assert!(level.is_empty() && nodes(&run.particles).is_empty() || goal::congruent(&nodes(&run.particles), &level));
    Some(run.jumps)
}

#[test]
fn random_programs_on_unary() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut covered, mut series, mut spinning) = ([[0; 3]; 3], 0, 0);
    for trial in 0..360 {
        let (leaders, scheduler, registers) = (trial % 3 + 1, trial / 3 % 3, rng.random_range(1..=4));
        let length = rng.random_range(6..12);
        let (shape, text) = programs::shape(&mut rng, length, leaders as u8, registers, 4);
        println!("{text}");
        let (n, seed) = (length * leaders, rng.random_range(0..1 << 32));
        if let Some(jumps) = check(&shape, Machine::Unary, n, leaders as u8, DETERMINISTIC[scheduler], seed) {
            assert!(jumps.walks > 0 && jumps.tasks > 0);
            covered[leaders - 1][scheduler] += 1;
            series += jumps.arithmetic;
            spinning += u32::from(matches!(shape.routines()[0].instructions[0], Instruction::TestDec { zero: 0, .. }));
        }
    }
    assert!(covered.as_flattened().iter().all(|&runs| runs >= 5) && series > 100, "{covered:?}, {series}");
    assert!(spinning >= 10, "only {spinning} programs begin with a test that jumps to itself");
}

#[test]
fn a_first_instruction_that_jumps_to_itself_changes_no_price() {
    let text = "first: testdec n first\nagain: testdec n empty\ntestdec zero again\nempty: testdec n end\nend:\n";
    let text = format!("{text}{}{}halt", "aim 2\n".repeat(4), "aim 5\nplace\n".repeat(4));
    let shape = Shape::from_ram("spin.ram", &text, Dismantle::Place).unwrap();
    for machine in [Machine::Unary, Machine::Godel] {
        check(&shape, machine, 4, 1, Scheduler::Synchronous, 0).unwrap();
    }
}

#[test]
fn a_test_that_really_spins_is_refused() {
    for text in ["inc n\nspin: testdec a spin\ninc a", "testdec a spin\ninc a\nspin: testdec a spin"] {
        let shape = Shape::from_ram("spin.ram", &format!("input n\n{text}\nhalt"), Dismantle::Place).unwrap();
        let forward = Forward::new(formation(&shape, Machine::Unary));
        let deadline = Some(Instant::now() + Duration::from_secs(20));
        let run = forward.run(&start(4, 1, 0), &Settings { deadline, ..Settings::default() }, &|_| true);
        assert_eq!(run, Err(Error::Program("it never ends".into())), "{text}");
    }
}

#[test]
fn random_programs_on_godel() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let (mut runs, mut geometric) = (0, 0);
    for _ in 0..2_000 {
        let (length, registers, variety) = (rng.random_range(4..7), rng.random_range(1..=2), rng.random_range(1..=4));
        let (shape, text) = programs::shape(&mut rng, length, 1, registers, variety);
        if Forward::new(formation(&shape, Machine::Godel)).activations_log10(length, 1).unwrap() > 6.3 {
            continue;
        }
        println!("{text}");
        let jumps = check(&shape, Machine::Godel, length, 1, DETERMINISTIC[runs % 3], rng.random_range(0..1 << 32));
        let jumps = jumps.unwrap();
        assert!(jumps.walks > 0 && jumps.tasks > 0 && jumps.arithmetic > 0 && jumps.counts == 1);
        (runs, geometric) = (runs + 1, geometric + jumps.geometric);
        if runs == 30 {
            break;
        }
    }
    assert!(runs == 30 && geometric >= 15, "{runs} runs, {geometric} geometric series");
}

#[test]
fn built_in_shapes() {
    for scheduler in DETERMINISTIC {
        for leaders in 1..=3 {
            for (name, length) in [("dashes", 4), ("dashes", 15), ("sampler", 7), ("sampler", 10)] {
                check(&builtin(name), Machine::Unary, length * usize::from(leaders), leaders, scheduler, 0).unwrap();
            }
        }
        for (name, n, leaders) in [("dashes", 4, 1), ("dashes", 6, 1), ("sampler", 7, 1), ("dashes", 8, 2)] {
            check(&builtin(name), Machine::Godel, n, leaders, scheduler, 0).unwrap();
        }
    }
}

#[test]
fn compiled_shapes() {
    check(&builtin("sierpinski"), Machine::Unary, 27, 1, Scheduler::RoundRobin, 0).unwrap();
    check(&builtin("ripples"), Machine::Unary, 62, 2, Scheduler::Laggard(2), 0).unwrap();
    check(&builtin("triangle"), Machine::Unary, 63, 3, Scheduler::Synchronous, 0).unwrap();
}

#[test]
fn three_godel_machines() {
    check(&builtin("dashes"), Machine::Godel, 12, 3, Scheduler::RoundRobin, 0).unwrap();
}

#[test]
fn a_limit_is_met_or_refused() {
    let (forward, start) = (Forward::new(formation(&builtin("dashes"), Machine::Unary)), start(9, 1, 0));
    let run = |max_stages| forward.run(&start, &Settings { max_stages, ..Settings::default() }, &|_| true);
    let whole = run(None).unwrap();
    let stages = u64::try_from(&whole.tally.total.stages).unwrap();
    assert_eq!(run(Some(stages)), Ok(whole));
    assert_eq!(run(Some(stages - 1)), Err(Error::Limit(stages - 1)));
    let early = run(Some(5)).unwrap();
    assert_eq!((early.stop, early.tally.total.stages), (Stop::Limit, 5u32.into()));
}

#[test]
fn a_run_does_not_depend_on_those_before_it() {
    for machine in [Machine::Godel, Machine::Unary] {
        let protocol = formation(&builtin("sierpinski"), machine);
        let run = |forward: &Forward, n| forward.run(&start(n, 1, 0), &Settings::default(), &|_| true).unwrap();
        let used = Forward::new(protocol.clone());
        run(&used, 50);
        assert_eq!(run(&used, 27), run(&Forward::new(protocol), 27));
    }
}

#[test]
fn what_cannot_be_timed_is_refused() {
    let (forward, start) = (Forward::new(formation(&builtin("dashes"), Machine::Unary)), start(9, 1, 0));
    for name in ["rates:4", "bounded:2", "front", "unfair:first", "starve:leader", "slow:2:3"] {
        let scheduler = name.parse().unwrap();
        assert_eq!(forward.run(&start, &settings(scheduler, 0), &|_| true), Err(Error::Scheduler(scheduler)));
    }
    let crashing = Settings { crash: Crash { particles: 1, stage: 500 }, ..Settings::default() };
    assert_eq!(forward.run_logarithmic(&start, &crashing, &|_| true), Err(Error::Crash));
}

#[test]
fn a_machine_without_a_trail_adds() {
    let program = Program::parse("add.ram", "loop: testdec a done\ninc b\ntestdec zero loop\ndone: halt").unwrap();
    for (machine, inputs, stepped) in [
        (Machine::Unary, [30, 40], true),
        (Machine::Unary, [3_000_000, 4], false),
        (Machine::Godel, [2, 1], true),
        (Machine::Godel, [30, 40], false),
    ] {
        let (routine, registers) = program.load(&inputs).unwrap();
        let computation = compute(machine, &routine, &registers).unwrap();
        let named = program.named(&routine, &computation.registers);
        assert_eq!(named[..2], [("a".into(), 0), ("b".into(), inputs[0] + inputs[1])]);
        assert_eq!(computation.stepped, stepped, "{machine} on {inputs:?}");
    }
}
