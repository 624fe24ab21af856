//! The smallest example of each gap in the paper's machine that `docs/reference/departures.md` lists.

use std::ops::ControlFlow;

use amoebot_model::{Activation, Ledger, Node, Observer, Particle, Protocol, Role, Settings, Stop, World, run_from};
use amoebot_protocols::machine::{Machine, Message, Phase, ShapeFormation, State, Task};
use amoebot_ram::{AIM_RANGE, Dismantle, NoLevel, Shape};

use crate::lines;

const CREW: &str = "aim 2\naim 2\naim 2\nplace\naim 5\nplace\naim 5\nplace\naim 5\nplace\nhalt";

fn shape(text: &str) -> Shape {
    Shape::from_ram("gap.ram", &format!("testdec n go\ngo: {text}"), Dismantle::Place).unwrap()
}

fn dashes(machine: Machine) -> ShapeFormation {
    ShapeFormation::new(machine, Shape::builtin("dashes", Dismantle::Place).unwrap().unwrap().routines().clone())
}

/// Ends the run after the first stage in which a particle is left in a state that it likes.
struct Until<F>(F, bool);

impl<F: FnMut(&Activation<State, Message>) -> bool> Observer<ShapeFormation> for Until<F> {
    fn activation(&mut self, _: u64, activation: &Activation<State, Message>) {
        self.1 |= (self.0)(activation);
    }

    fn stage_ended(&mut self, _: &Ledger) -> ControlFlow<()> {
        if self.1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

fn run_until(
    protocol: &ShapeFormation,
    particles: Vec<Particle<State>>,
    mut reached: impl FnMut(&Activation<State, Message>) -> bool,
) -> Vec<Particle<State>> {
    let reached: &mut dyn FnMut(&Activation<State, Message>) -> bool = &mut reached;
    let ending =
        run_from(protocol, &World::prepared(particles).unwrap(), &Settings::default(), &mut Until(reached, false));
    assert_eq!(ending.stop, Stop::Observer);
    ending.particles
}

/// Registers 1 and 2 of the first line's `godel` machine of four particles.
fn registers(particles: &[Particle<State>]) -> (i32, i32) {
    (particles[3].head.x - particles[1].head.x - 2, particles[1].head.x - particles[0].head.x - 1)
}

#[test]
fn lines_of_k_digits_a_particle_count_to_two_to_the_n() {
    let protocol = dashes(Machine::Godel);
    for leaders in 1..=3 {
        let tracing = |a: &Activation<State, Message>| protocol.phase(&a.after.state) == Phase::Tracing.index();
        assert_eq!(registers(&run_until(&protocol, lines(leaders, 4), tracing)), (1 << (4 * leaders), 0));
    }
}

#[test]
fn a_flag_seems_set_in_the_middle_of_an_instruction() {
    // The first instruction halves G = 16. Its first decrement leaves 15 and an empty register 2, and 3 is a flag.
    let protocol = dashes(Machine::Godel);
    let code = protocol.code(1);
    let decremented = |a: &Activation<State, Message>| {
        let inside = |(pc, _)| code.task(pc) == Task::TestDec(0) && pc != code.fetch(0);
        a.after.state.is_between_tasks() && a.after.state.pc().is_some_and(inside)
    };
    assert_eq!(registers(&run_until(&protocol, lines(1, 4), decremented)), (15, 0));
    assert!(code.godel().unwrap().flags().any(|(prime, _)| prime == 3));
}

#[test]
fn a_trespasser_waits_for_the_other_line() {
    let protocol = ShapeFormation::new(Machine::Unary, shape(&format!("next\ndrop 4\n{CREW}")).routines().clone());
    let mut world = World::prepared(lines(2, 5)).unwrap();
    let run =
        |world: &mut World<_>, active: &[usize]| while !world.stage(&protocol, active, &[]).activations.is_empty() {};
    run(&mut world, &[0, 1, 2, 3, 4]);
    let trespasser = world.particles()[0];
    assert_eq!(
        (protocol.role(&trespasser.state), trespasser.head, trespasser.tail),
        (Role::Settled, Node::new(1, -1), None)
    );
    run(&mut world, &[0, 5, 6, 7, 8, 9]);
    assert_eq!((world.particles()[0].head, world.particles()[0].tail), (Node::new(0, 0), Some(Node::new(1, -1))));
}

fn is_refused(text: &str, n: u64, leaders: u8) -> bool {
    matches!(shape(text).level(n, leaders), Err(NoLevel::Refused(_) | NoLevel::Unformable(_)))
}

#[test]
fn a_machine_advances_before_it_steps_onto_a_foreign_endpoint() {
    // The copy of the trespasser from (1,1) to (0,1) takes (1,-1).
    let top = "advance\nrise\ndrop 3\n";
    assert!(is_refused(&format!("{top}next\nback\nnext\nadvance\nnext\n{CREW}"), 10, 2));
    assert!(!is_refused(&format!("{top}next\nnext\nnext\n{CREW}"), 10, 2));
}

#[test]
fn two_leaders_need_to_rise() {
    // A bar of three nodes across the lines is its own image only if it reaches above each leader's row.
    let level =
        shape(&format!("advance\nrise\ndrop\nnext\nback\ndrop\nnext\nback\ndrop\n{CREW}")).level(14, 2).unwrap();
    assert!([(1, 1), (1, 0), (1, -1), (0, 1), (0, 0), (0, -1)].iter().all(|node| level.nodes().contains(node)));
}

#[test]
fn the_crew_leaves_farthest_first_and_keeps_to_its_sector() {
    assert!(!is_refused(CREW, 4, 1));
    assert!(is_refused("aim 2\nplace\naim 2\nplace\naim 2\nplace\naim 2\nplace\nhalt", 4, 1));
    let leftwards = "aim 2\naim 3\nplace\naim 0\naim 0\nplace\naim 3\nplace\naim 5\nplace\nhalt";
    assert!(!is_refused(leftwards, 4, 1) && is_refused(leftwards, 12, 3));
}

#[test]
fn a_line_of_three_builds_no_godel_machine() {
    let protocol = dashes(Machine::Godel);
    let ending = run_from(&protocol, &World::prepared(lines(2, 3)).unwrap(), &Settings::default(), &mut ());
    assert_eq!((ending.stop, ending.tally.total.moves), (Stop::Silent, 0));
}

#[test]
fn the_crew_reaches_the_corners_of_the_range() {
    let far =
        |headings: [u8; 2]| headings.map(|heading| format!("aim {heading}\n").repeat(AIM_RANGE as usize)).concat();
    let [out, back] =
        [[[3, 5], [0, 2]], [[0, 2], [3, 5]]].map(|[out, back]| format!("{}place\n{}", far(out), far(back)));
    let shape = shape(&format!("{out}{back}aim 3\nplace\naim 0\nplace\nhalt"));
    let protocol = ShapeFormation::new(Machine::Unary, shape.routines().clone());
    let ending = run_from(&protocol, &World::prepared(lines(1, 4)).unwrap(), &Settings::default(), &mut ());
    let heads: Vec<_> = ending.particles.iter().map(|particle| (particle.head.x - 1, particle.head.y)).collect();
    assert_eq!(heads, [(-AIM_RANGE, AIM_RANGE), (AIM_RANGE, -AIM_RANGE), (-1, 0), (0, 0)]);
    assert!(shape.level(4, 1).is_ok());
}
