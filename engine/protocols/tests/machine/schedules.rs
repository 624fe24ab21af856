//! The marker machines under every schedule. `--nocapture` prints the number of states of each check.

use amoebot_model::{Labelling, Node, Particle, Protocol, Role, World, goal};
use amoebot_protocols::machine::{Machine, Preparation, ShapeFormation, State};
use amoebot_ram::{Dismantle, Heading, Instruction, Op, Routine, Shape};
use amoebot_verify::{Checker, Verdict};

use crate::lines;

fn holds(protocol: &ShapeFormation, particles: Vec<Particle<State>>, goal: impl Fn(&[Particle<State>]) -> bool) -> u64 {
    let world = World::prepared(particles).unwrap();
    let check = Checker::default().world(protocol, &world, goal);
    assert_eq!(check.verdict, Verdict::Holds, "{world:?}");
    check.states
}

/// A machine about to run `instruction` and then stop at index 1, or at index 2 if a test finds 0.
fn machine_for(machine: Machine, instruction: Instruction, trail: usize) -> (ShapeFormation, Vec<State>) {
    let instructions = vec![instruction, Instruction::Halt, Instruction::Halt];
    let routine = Routine { registers: ["a", "b", "c"].map(String::from).into(), input: 0, instructions };
    let protocol = ShapeFormation::new(machine, [(); 3].map(|()| routine.clone()));
    let pc = protocol.code(1).fetch(0);
    let states = protocol.prepare(Preparation { leaders: 1, pc, gap: 0, trail, full: 0 });
    (protocol, states)
}

/// Lays the states out from (0,0), with the leader at the rear end of the front gap.
fn lay_out(states: &[State], gaps: &[u64]) -> Vec<Particle<State>> {
    let mut spaces = vec![0; states.len() - gaps.len() - 1];
    spaces.extend(gaps[1..].iter().rev().chain([&0, &gaps[0]]));
    let mut x = -1;
    let place = |(&state, space): (&State, u64)| {
        x += 1 + space as i32;
        Particle { head: Node::new(x, 0), tail: None, labelling: Labelling::ALIGNED, state }
    };
    states.iter().zip(spaces).map(place).collect()
}

/// The `count` gaps of the machine at the end of `particles`, if it lies straight and contracted.
fn gaps(protocol: &ShapeFormation, particles: &[Particle<State>], count: usize) -> Option<Vec<u64>> {
    let machine = &particles[particles.len() - count - 2..];
    let straight = machine.iter().all(|particle| particle.tail.is_none() && particle.head.y == machine[0].head.y);
    let bounds: Vec<_> = (0..).zip(machine).filter(|(_, p)| protocol.role(&p.state) != Role::Leader).collect();
    let holes =
        |ends: &[(i32, &Particle<State>)]| (ends[1].1.head.x - ends[0].1.head.x - (ends[1].0 - ends[0].0)) as u64;
    straight.then(|| bounds.windows(2).rev().map(holes).collect())
}

/// The registers of a machine that has stopped.
fn outcome(protocol: &ShapeFormation, particles: &[Particle<State>]) -> Option<Vec<u64>> {
    let code = protocol.code(1);
    let gaps = gaps(protocol, particles, code.gaps())?;
    code.godel().map_or(Some(gaps.clone()), |godel| (gaps[1] == 0).then(|| godel.decode(gaps[0])))
}

fn encode(protocol: &ShapeFormation, registers: &[u64]) -> Vec<u64> {
    protocol.code(1).godel().map_or(registers.to_vec(), |godel| vec![godel.encode(registers).unwrap(), 0])
}

#[test]
fn every_instruction() {
    for (machine, largest) in [(Machine::Unary, 2), (Machine::Godel, 1)] {
        let (mut cases, mut states) = (0, 0);
        let values = 0..=largest;
        let all = values.clone().flat_map(|a| values.clone().flat_map(move |b| (0..=largest).map(move |c| [a, b, c])));
        for (registers, register) in all.flat_map(|registers| (0..3).map(move |register| (registers, register))) {
            if machine == Machine::Godel && registers.iter().sum::<u64>() > 1 {
                continue;
            }
            let value = registers[usize::from(register)];
            for (instruction, value_after, exit) in [
                (Instruction::Inc { register, next: 1 }, value + 1, 1),
                (
                    Instruction::TestDec { register, next: 1, zero: 2 },
                    value.saturating_sub(1),
                    1 + u32::from(value == 0),
                ),
            ] {
                let (protocol, prepared) = machine_for(machine, instruction, 1);
                let mut expected = registers.to_vec();
                expected[usize::from(register)] = value_after;
                // On `godel` each halt sets a flag, and goes on to an index of its own past the program's end.
                let exit = if machine == Machine::Godel { exit + 2 } else { exit };
                states += holds(&protocol, lay_out(&prepared, &encode(&protocol, &registers)), |particles| {
                    let stopped_at = particles.iter().find_map(|particle| particle.state.pc());
                    outcome(&protocol, particles) == Some(expected.clone())
                        && stopped_at.is_some_and(|(pc, _)| pc.instruction() == exit)
                        && particles[0].head == Node::new(0, 0)
                });
                cases += 1;
            }
        }
        println!("{machine}, instructions: {cases} configurations, {states} states");
    }
}

#[test]
fn every_movement_operation() {
    let node = |heading: Heading| Node::new(heading.offset().0, heading.offset().1);
    let moves = [
        (Op::Advance, Heading::Forward),
        (Op::Back, Heading::Back),
        (Op::Next, Heading::Down),
        (Op::Rise, Heading::UpBack),
    ];
    let drops = Heading::ALL[1..].iter().map(|&heading| Some(heading)).chain([None]);
    let ops: Vec<_> = moves.into_iter().chain(drops.map(|expand| (Op::Drop(expand), Heading::Forward))).collect();
    for machine in [Machine::Unary, Machine::Godel] {
        let (mut cases, mut states) = (0, 0);
        for &(op, pen) in &ops {
            let dropped = usize::from(matches!(op, Op::Drop(_)));
            for (trail, registers) in
                (dropped..=3).flat_map(|trail| [[0, 0, 0], [1, 0, 0], [0, 1, 0]].map(|r| (trail, r)))
            {
                let (protocol, prepared) = machine_for(machine, Instruction::Do { op, next: 1 }, trail);
                states += holds(&protocol, lay_out(&prepared, &encode(&protocol, &registers)), |particles| {
                    let in_line = |(x, particle): (i32, &Particle<State>)| {
                        (particle.head, particle.tail) == (Node::new(node(pen).x + x, node(pen).y), None)
                    };
                    let left = match op {
                        Op::Drop(Some(heading)) => (node(heading), Some(Node::new(0, 0))),
                        _ => (Node::new(0, 0), None),
                    };
                    outcome(&protocol, particles) == Some(registers.to_vec())
                        && (0..).zip(&particles[dropped..=trail]).all(in_line)
                        && particles[trail].head.y == particles[trail + 1].head.y
                        && (dropped == 0 || (particles[0].head, particles[0].tail) == left)
                });
                cases += 1;
            }
        }
        println!("{machine}, movement operations: {cases} configurations, {states} states");
    }
}

fn forms(name: &str, text: &str, machine: Machine, leaders: u8, length: i32) {
    let dismantle = if text.contains("vanish") { Dismantle::Vanish } else { Dismantle::Place };
    let shape = Shape::from_ram(name, text, dismantle).unwrap();
    let level = shape.level(u64::from(leaders) * length as u64, leaders).unwrap();
    let level: Vec<Node> = level.nodes().into_iter().map(|(x, y)| Node::new(x, y)).collect();
    let protocol = ShapeFormation::new(machine, shape.routines().clone());
    let states = holds(&protocol, lines(leaders, length), |particles| {
        let role = |particle: &Particle<State>| protocol.role(&particle.state);
        let nodes: Vec<Node> = particles.iter().filter(|p| role(p) != Role::Gone).flat_map(Particle::nodes).collect();
        goal::congruent(&nodes, &level) && particles.iter().all(|p| matches!(role(p), Role::Settled | Role::Gone))
    });
    println!("{machine}, {name}, {leaders} x {length}: {states} states");
}

#[test]
fn whole_runs_with_their_dismantling() {
    for machine in [Machine::Unary, Machine::Godel] {
        forms("dashes", Shape::builtin_text("dashes").unwrap(), machine, 1, 5);
        forms("vanishing", "l: testdec n e\ntestdec zero l\ne: drop 5\nnext\nvanish", machine, 1, 5);
    }
    forms("sampler", Shape::builtin_text("sampler").unwrap(), Machine::Unary, 1, 8);
}

#[test]
fn two_machines_with_trespassers() {
    // The first drop expands onto the other line's first node, and the second onto an endpoint of its scanlines.
    let drops = "testdec n go\ngo: next\ndrop 4\nnext\nback\ndrop 3\n";
    let crew = "aim 2\naim 2\nplace\naim 5\naim 0\nplace\naim 3\nplace\naim 5\nplace\nhalt";
    forms("trespassers", &format!("{drops}{crew}"), Machine::Unary, 2, 6);
}
