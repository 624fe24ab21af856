//! Small protocols with one known fault each, beside their mended forms.

use amoebot_model::{Actions, Breach, Case, Fault, Labelling, Mail, Node, Particle, Port, Protocol, Seen, View, World};
use amoebot_verify::{Checker, Kind, Labellings, Survey, Verdict, Violation};

use crate::confirm;

/// A protocol that is one closure, with numbers for states.
struct Rule<F>(F);

fn rule<F: Fn(&mut u8, View, &Mail<()>, &mut Actions<()>) + Sync>(activate: F) -> Rule<F> {
    Rule(activate)
}

impl<F: Fn(&mut u8, View, &Mail<()>, &mut Actions<()>) + Sync> Protocol for Rule<F> {
    type State = u8;
    type Message = ();

    fn initial(&self) -> u8 {
        0
    }

    fn activate(&self, state: &mut u8, view: View, mail: &Mail<()>, actions: &mut Actions<()>) {
        self.0(state, view, mail, actions);
    }
}

const EAST: Port = Port::ALL[0];
const WEST: Port = Port::ALL[3];

/// Particles on the x axis, each given as its x, its state and the direction of its port 0.
fn row<P: Protocol<State = u8>>(particles: &[(i32, u8, usize)]) -> World<P> {
    let particle = |&(x, state, port0): &(i32, u8, usize)| Particle {
        head: Node::new(x, 0),
        tail: None,
        labelling: Labelling::new(port0),
        state,
    };
    World::prepared(particles.iter().map(particle).collect()).unwrap()
}

/// The violation that the checker finds, if it finds one, after playing it.
fn fault<P: Protocol>(protocol: &P, world: &World<P>, goal: fn(&[Particle<P::State>]) -> bool) -> Option<Violation> {
    match Checker::default().world(protocol, world, goal).verdict {
        Verdict::Holds => None,
        Verdict::Violated(violation) => Some(violation).inspect(|violation| confirm(protocol, world, goal, violation)),
        Verdict::Incomplete => panic!("the search is small"),
    }
}

fn active_sets(violation: &Violation) -> Vec<&[usize]> {
    violation.script.stages.iter().map(|stage| &stage.active[..]).collect()
}

const WON: u8 = 9;
const LOST: u8 = 8;

fn one_winner(particles: &[Particle<u8>]) -> bool {
    particles.iter().filter(|particle| particle.state == WON).count() == 1
}

/// Whoever acts before it has heard of another wins. That is right if particles act one at a time.
fn first_come() -> impl Protocol<State = u8> {
    rule(|state, _, mail, actions| {
        if *state == 0 {
            *state = if mail.is_empty() { WON } else { LOST };
            Port::ALL.into_iter().for_each(|port| actions.send(port, ()));
        }
    })
}

#[test]
fn a_missing_lock_is_caught() {
    let violation = fault(&first_come(), &row(&[(0, 0, 0), (1, 0, 0)]), one_winner).unwrap();
    assert_eq!((violation.kind, active_sets(&violation).len()), (Kind::Stuck, 2));
    assert_eq!(active_sets(&violation)[0], [0, 1]);
}

/// Two particles use the node between them as a lock.
fn contenders() -> impl Protocol<State = u8> {
    rule(|state, view, _, actions| match *state {
        0 if view.is_expanded() => *state = WON,
        0 if view.is_empty(EAST) => actions.expand(EAST),
        0 => *state = LOST,
        _ => {}
    })
}

#[test]
fn every_outcome_of_a_contest_is_tried() {
    let (protocol, world) = (contenders(), row(&[(0, 0, 0), (2, 0, 3)]));
    assert_eq!(fault(&protocol, &world, one_winner), None);

    // A particle that counts its tries ends up different only if it loses a contest.
    let protocol = rule(|state, view, _, actions| {
        if view.is_empty(EAST) && !view.is_expanded() {
            *state += 1;
            actions.expand(EAST);
        }
    });
    let world = row(&[(0, 0, 0), (2, 0, 3)]);
    let first_never_loses = fault(&protocol, &world, |p| p[0].state == 0 || p[0].tail.is_some()).unwrap();
    let second_never_loses = fault(&protocol, &world, |p| p[1].state == 0 || p[1].tail.is_some()).unwrap();
    assert_eq!(first_never_loses.script.stages[0].winners, [1]);
    assert_eq!(second_never_loses.script.stages[0].winners, [0]);
}

/// The particle in state 1 steps east and calls its neighbour after it, which may or may not wait for the node.
fn chain(wait: bool) -> impl Protocol<State = u8> {
    rule(move |state, view, mail, actions| match *state {
        0 if !mail.is_empty() => *state = 1,
        1 if view.is_empty(EAST) || !wait => {
            actions.send(WEST, ());
            actions.expand(EAST);
            *state = 2;
        }
        2 if view.is_expanded() => actions.contract(),
        _ => {}
    })
}

#[test]
fn a_missing_wait_is_caught() {
    let both_moved: fn(&[Particle<u8>]) -> bool = |p| (p[0].head.x, p[1].head.x) == (1, 2);
    let start = [(0, 0, 0), (1, 1, 0)];
    assert_eq!(fault(&chain(true), &row(&start), both_moved), None);
    let violation = fault(&chain(false), &row(&start), both_moved).unwrap();
    assert_eq!((violation.kind, active_sets(&violation)), (Kind::Stuck, vec![&[1][..], &[0], &[0, 1]]));
}

#[test]
fn a_livelock_is_caught() {
    // Each hands the ball back.
    let protocol = rule(|state, _, mail, actions| {
        if std::mem::take(state) == 1 || !mail.is_empty() {
            actions.send(EAST, ());
        }
    });
    let violation = fault(&protocol, &row(&[(0, 1, 0), (1, 0, 3), (5, 0, 0)]), |_| true).unwrap();
    assert_eq!((violation.kind, violation.script.stages.len(), violation.script.cycle), (Kind::Livelock, 3, 2));
}

/// The particle in state 1 knocks until its neighbour has stepped away, which that one may or may not ever do.
fn knocker(answered: bool) -> impl Protocol<State = u8> {
    rule(move |state, view, mail, actions| match *state {
        1 if view.at(EAST) == Seen::Head => actions.send(EAST, ()),
        0 if answered && !mail.is_empty() && !view.is_expanded() => actions.expand(EAST),
        _ => {}
    })
}

#[test]
fn a_loop_that_needs_an_unfair_schedule_is_no_livelock() {
    let start = [(0, 1, 0), (1, 0, 0)];
    assert_eq!(fault(&knocker(true), &row(&start), |_| true), None);
    assert_eq!(fault(&knocker(false), &row(&start), |_| true).unwrap().kind, Kind::Livelock);
}

#[test]
fn a_broken_rule_is_caught() {
    let protocol = rule(|_, _, _, actions| actions.expand(EAST));
    let violation = fault(&protocol, &row(&[(0, 0, 0)]), |_| true).unwrap();
    assert_eq!(violation.kind, Kind::Failed(Fault { particle: 0, breach: Breach::ExpandsTwice }));
    assert_eq!(active_sets(&violation), [[0], [0]]);
}

fn walker() -> impl Protocol<State = u8> {
    rule(|_, view, _, actions| if view.is_expanded() { actions.contract() } else { actions.expand(EAST) })
}

#[test]
fn the_memory_cap_ends_a_search_as_incomplete() {
    let checker = Checker { memory: 1 << 18, ..Checker::default() };
    let check = checker.world(&walker(), &row(&[(0, 0, 0)]), |_| true);
    assert_eq!(check.verdict, Verdict::Incomplete);
    assert!((1_000..1 << 14).contains(&check.states), "{check:?}");

    let survey = checker.starts(&walker(), 1, Labellings::All, |_, _| true, |_| ()).unwrap();
    assert_eq!((survey.verdict, survey.complete, survey.searches), (Verdict::Incomplete, false, 0));
}

#[test]
fn too_many_particles_at_work_end_a_search_as_incomplete() {
    let crowd: Vec<_> = (0..40).map(|x| (3 * x, 0, 0)).collect();
    assert_eq!(Checker::default().world(&contenders(), &row(&crowd), |_| true).verdict, Verdict::Incomplete);
}

#[test]
fn a_survey_gives_its_violation_as_a_case() {
    let protocol = first_come();
    let survey =
        Checker::default().starts(&protocol, 3, Labellings::Handedness, |_, end| one_winner(end), |_| ()).unwrap();
    assert_eq!((survey.starts, survey.violations), (11, survey.searches));
    let case = Case::from_json(&survey.case("first-come").unwrap().to_json()).unwrap();
    let violation = Violation { kind: Kind::Stuck, script: case.script };
    confirm(&protocol, &World::new(&protocol, &case.start), one_winner, &violation);
}

#[test]
fn sizes_out_of_range_are_refused() {
    for n in [0, Survey::MAX_PARTICLES + 1] {
        assert!(Checker::default().starts(&walker(), n, Labellings::All, |_, _| true, |_| ()).is_err());
    }
}
