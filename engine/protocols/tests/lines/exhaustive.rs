//! Every schedule from small starts, for the real protocol and for copies that each lack one safeguard.

use amoebot_model::{Actions, Labelling, Mail, Node, Particle, Port, Ports, Protocol, Role, Seen, Start, View, World};
use amoebot_protocols::lines::goal::{elected, lined_up};
use amoebot_protocols::lines::{Lines, Message, State, Straightening};
use amoebot_verify::{Checker, Kind, Labellings, Survey, Verdict};

use crate::seats::Deserters;

fn survey<P: Protocol>(
    protocol: &P,
    n: usize,
    labellings: Labellings,
    goal: impl Fn(&Start, &[Particle<P::State>]) -> bool + Sync,
) -> Survey {
    Checker::default().starts(protocol, n, labellings, goal, |_| ()).unwrap()
}

#[test]
fn line_formation_holds_up_to_three_particles() {
    for (n, labellings, states) in
        [(1, Labellings::All, 2), (2, Labellings::All, 3360), (3, Labellings::Handedness, 37_612)]
    {
        let survey = survey(&Lines::line_formation(), n, labellings, lined_up);
        assert_eq!((survey.verdict, survey.states), (Verdict::Holds, states));
    }
}

const PARALLEL: Lines = Lines::straightened_by(Straightening::Parallel);

#[test]
fn the_parallel_rule_holds_up_to_four_particles() {
    for (n, labellings, starts) in
        [(1, Labellings::All, 1), (2, Labellings::All, 3), (3, Labellings::All, 11), (4, Labellings::Handedness, 44)]
    {
        let survey = survey(&PARALLEL, n, labellings, lined_up);
        println!("n = {n}: {survey:?}");
        assert_eq!((survey.verdict, survey.starts), (Verdict::Holds, starts));
    }
}

#[test]
#[ignore = "takes minutes"]
fn the_parallel_rule_holds_for_five_particles() {
    let survey = survey(&PARALLEL, 5, Labellings::Handedness, lined_up);
    println!("{survey:?}");
    assert_eq!((survey.verdict, survey.starts), (Verdict::Holds, 186));
}

#[test]
fn the_election_holds_for_four_particles() {
    let survey = survey(&Lines::leader_election(), 4, Labellings::Random(1), elected);
    assert_eq!((survey.verdict, survey.starts), (Verdict::Holds, 44));
}

/// `nodes` with labellings that half a turn keeps. The second half of them is the image of the first.
fn half_turn(nodes: [(i32, i32); 4]) -> Start {
    let labelled = |(i, (x, y))| (Node::new(x, y), Labelling::new(i / 2 * 3));
    Start::labelled(nodes.into_iter().enumerate().map(labelled)).unwrap()
}

const RHOMBUS: [(i32, i32); 4] = [(1, 0), (0, 1), (0, 0), (1, -1)];
const ZIGZAG: [(i32, i32); 4] = [(1, 0), (1, 1), (0, 0), (0, -1)];
const ROW: [(i32, i32); 4] = [(1, 0), (2, 0), (0, 0), (-1, 0)];

fn verdict<P: Protocol>(protocol: &P, start: &Start, goal: impl Fn(&Start, &[Particle<P::State>]) -> bool) -> Verdict {
    Checker::default().world(protocol, &World::new(protocol, start), |particles| goal(start, particles)).verdict
}

#[test]
fn two_lines_hold_and_a_leader_may_leave_at_once() {
    for start in [RHOMBUS, ZIGZAG, ROW].map(half_turn) {
        assert_eq!(verdict(&Lines::line_formation(), &start, lined_up), Verdict::Holds);
        let all_seated =
            |_: &Start, particles: &[Particle<(State, bool)>]| particles.iter().all(|p| p.state.0.seat().is_some());
        assert_eq!(verdict(&Deserters, &start, all_seated), Verdict::Holds);
    }
}

/// Among the smallest starts on which three leaders have anything to pull.
#[test]
fn three_lines_of_two_hold() {
    let pinwheel = [(0, 0), (1, -1), (2, -3), (2, -2), (2, -1), (3, -1)].map(|(x, y)| Node::new(x, y));
    for seed in 0..4 {
        let start = Start::new(pinwheel.to_vec(), Ports::Symmetric, seed).unwrap();
        assert_eq!((start.symmetry(), verdict(&Lines::line_formation(), &start, lined_up)), (3, Verdict::Holds));
    }
}

/// Line formation without one of its safeguards.
#[derive(Clone, Copy, Debug)]
enum Without {
    /// A particle erodes without heeding its neighbour's offer.
    Lock,
    /// A root that has entered a flank goes home without waiting for the other root to try.
    Wait,
    /// A root does not repeat a ballot that may have come too early.
    Recast,
    /// A leader that is told of a complete line always answers in kind.
    LastWord,
    /// The parallel rule lets the tree drain through the leader's node, whoever is in the line's way.
    Survey,
}

impl Protocol for Without {
    type State = State;
    type Message = Message;

    fn initial(&self) -> State {
        Lines::line_formation().initial()
    }

    fn activate(&self, state: &mut State, view: View, mail: &Mail<Message>, actions: &mut Actions<Message>) {
        let lines = if matches!(self, Self::Survey) { PARALLEL } else { Lines::line_formation() };
        let view = View::new(Port::ALL.map(|port| match (self, view.at(port)) {
            (Self::Wait, Seen::Head) if lines.role(state) == Role::Candidate && view.is_expanded() => Seen::Empty,
            (_, seen) => seen,
        }));
        let mut heeded = Mail::EMPTY;
        for (port, message) in mail.iter() {
            match (self, message) {
                (Self::Lock, Message::Offer) | (Self::Recast, Message::Recast(..)) => {}
                (Self::Survey, Message::Farther) => drop(heeded.put(port, Message::Exhausted)),
                _ => drop(heeded.put(port, message)),
            }
        }
        lines.activate(state, view, &heeded, actions);
        for (port, message) in mail.iter() {
            if matches!((self, message), (Self::LastWord, Message::Complete)) {
                actions.send(port, message);
            }
        }
    }
}

#[test]
fn each_missing_safeguard_is_caught() {
    let pair =
        |second| Start::labelled([(0, 0), (1, second)].map(|(x, ports)| (Node::new(x, 0), Labelling::new(ports))));
    let (rotated, mirrored) = (pair(3).unwrap(), pair(9).unwrap());
    let row = Start::new((0..3).map(|x| Node::new(x, 0)).collect(), Ports::Aligned, 0).unwrap();
    for (protocol, start, kind) in [
        (Without::Lock, &rotated, Kind::Stuck),
        (Without::Recast, &rotated, Kind::Stuck),
        (Without::Wait, &mirrored, Kind::Stuck),
        (Without::LastWord, &rotated, Kind::Livelock),
        (Without::Survey, &row, Kind::Stuck),
    ] {
        let verdict = verdict(&protocol, start, lined_up);
        assert!(
            matches!(&verdict, Verdict::Violated(violation) if violation.kind == kind),
            "{protocol:?}: {verdict:?}"
        );
    }
}
