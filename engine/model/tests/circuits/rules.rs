//! Small cases whose answers follow from the rules.

use amoebot_model::circuits::{Amoebot, Pins, PortSet, Protocol, Refusal, Run, System, run};
use amoebot_model::{Crash, Labelling, Layout, Node, Port, Ports, Scheduler, Settings, Start, Stop};

use super::{STEPPERS, history};

/// Has `K` pins. Its state is whether it is the seed, and its rounds so far up to 9. From those, it knows which pins it
/// joins, and on which it beeps.
struct Scripted<const K: usize>(fn(bool, u8) -> [Listed; 2]);

/// Pins, each by its port and its number.
type Listed = &'static [(i32, usize)];

impl<const K: usize> Protocol for Scripted<K> {
    type State = (bool, u8);

    const PINS: usize = K;

    fn initial(&self) -> (bool, u8) {
        (false, 0)
    }

    fn seed(&self) -> (bool, u8) {
        (true, 0)
    }

    fn activate(&self, (is_seed, round): &mut (bool, u8), me: &mut impl Amoebot) {
        *round = (*round + 1).min(9);
        let pin = |&(port, number): &(i32, usize)| me.pin(Port::new(port), number);
        let [joined, beeping] =
            self.0(*is_seed, *round).map(|pins| pins.iter().map(pin).fold(Pins::NONE, |a, b| a | b));
        me.join(joined);
        me.beep(beeping);
    }
}

fn line(n: usize) -> Start {
    Start::generate(Layout::Line, n, Ports::Aligned, 0).unwrap()
}

/// What each particle has heard after each round, on both steppers.
fn heard<P: Protocol>(protocol: &P, start: &Start, rounds: u64) -> Vec<String> {
    let [tuned, plain] =
        STEPPERS.map(|stepper| history(protocol, start, &Settings { stepper, ..Settings::default() }, rounds));
    assert_eq!(tuned, plain);
    tuned
        .iter()
        .map(|all| Vec::from_iter(all.iter().map(|(_, wires)| format!("{:?}", wires.heard))).join(" "))
        .collect()
}

#[test]
fn a_pin_meets_its_mirror_image_unless_the_chiralities_differ() {
    let protocol = Scripted::<3>(|is_seed, _| [&[], if is_seed { &[(0, 0)] } else { &[] }]);
    for (labelling, expected) in [(0, "{0.0} {3.2}"), (2, "{0.0} {1.2}"), (6, "{0.0} {3.0}"), (10, "{0.0} {1.0}")] {
        let pair = [(Node::new(0, 0), Labelling::ALIGNED), (Node::new(1, 0), Labelling::new(labelling))];
        assert_eq!(heard(&protocol, &Start::labelled(pair).unwrap(), 1), [expected]);
    }
}

#[test]
fn wiring_lasts_and_a_beep_uses_that_of_its_own_round() {
    let protocol = Scripted::<1>(|is_seed, round| match (is_seed, round) {
        (true, 1 | 2 | 4) => [&[], &[(0, 0)]],
        (false, 2) => [&[(0, 0), (3, 0)], &[]],
        _ => [&[], &[]],
    });
    let through = "{0.0} {0.0, 3.0} {0.0, 3.0}";
    assert_eq!(heard(&protocol, &line(3), 4), ["{0.0} {3.0} {}", through, "{} {} {}", through]);
}

#[test]
fn two_sets_of_one_particle_can_share_a_circuit() {
    let protocol = Scripted::<2>(|is_seed, _| if is_seed { [&[], &[(0, 0)]] } else { [&[(3, 0), (3, 1)], &[]] });
    assert_eq!(heard(&protocol, &line(2), 1), ["{0.0, 0.1} {3.0, 3.1}"]);
}

#[test]
fn each_set_fails_on_its_own_with_the_given_probability() {
    let protocol = Scripted::<1>(|_, _| [&[(0, 0), (3, 0)], &[(0, 0), (1, 0)]]);
    let settings = Settings { beep_failure: 0.3, max_stages: Some(10), ..Settings::default() };
    let mut counts = [0u32; 3];
    for (_, wires) in history(&protocol, &line(2000), &settings, 10).concat() {
        let ports = wires.heard.ports();
        assert_eq!(ports.contains(Port::new(0)), ports.contains(Port::new(3)));
        assert!((ports & !PortSet::from_bits(0b1011)).is_empty(), "a false beep");
        counts[(ports & PortSet::from_bits(0b11)).len()] += 1;
    }
    for (count, share) in counts.into_iter().zip([0.09f64, 0.42, 0.49]) {
        assert!(
            (f64::from(count) - 20_000.0 * share).abs() < 4.0 * (20_000.0 * share * (1.0 - share)).sqrt(),
            "{counts:?}"
        );
    }
    let traffic = run(&protocol, &line(2000), &settings).unwrap().tally().traffic[0][0];
    assert_eq!((traffic.sent, traffic.lost), (40_000, u64::from(2 * counts[0] + counts[1])));
}

/// Beeps in round 1, is idle in round 2 since it hears that, and takes the silence in round 3 for its cue.
struct Patient;

impl Protocol for Patient {
    type State = u8;

    const PHASES: &'static [&'static str] = &["waiting", "cued"];

    fn initial(&self) -> u8 {
        0
    }

    fn activate(&self, state: &mut u8, me: &mut impl Amoebot) {
        // Neither a coin with one side nor the wiring that there is counts as work.
        me.wire([me.all_pins()]);
        if *state == 0 && me.chance(1.0) {
            me.beep(me.all_pins());
        }
        if !me.hears(me.all_pins()) {
            *state = (*state + 1).min(2);
        }
    }

    fn phase(&self, &state: &u8) -> usize {
        usize::from(state == 2)
    }

    fn is_on_course(&self, system: &System<u8>) -> bool {
        system.n() != 3 || system.round() != 1
    }
}

#[test]
fn a_run_ends_with_its_last_round_that_is_not_idle() {
    for (stepper, limit) in STEPPERS.into_iter().flat_map(|stepper| (0..6).map(move |limit| (stepper, limit))) {
        let mut run =
            Run::new(&Patient, &line(4), &Settings { stepper, max_stages: Some(limit), ..Settings::default() })
                .unwrap();
        let stop = run.advance(u64::MAX, &|_| None);
        assert_eq!((stop, run.round()), (Some(if limit < 3 { Stop::Limit } else { Stop::Silent }), limit.min(3)));
        if limit >= 3 {
            let phases =
                Vec::from_iter(run.tally().phases.iter().map(|it| (it.stages, it.rounds, it.work, it.messages)));
            assert_eq!(phases, [(2, 2, 4, 4), (1, 1, 4, 0)]);
        }
    }
}

#[test]
fn one_round_off_course_misses_the_goal() {
    let has_reached_goal = |n| run(&Patient, &line(n), &Settings::default()).unwrap().has_reached_goal();
    assert_eq!([3, 4].map(has_reached_goal), [false, true]);
}

#[test]
fn what_the_model_lacks_is_refused() {
    let refusal = |settings| run(&Patient, &line(2), &settings).err();
    let uniform = Settings { scheduler: Scheduler::Uniform, ..Settings::default() };
    assert_eq!(refusal(uniform), Some(Refusal::Scheduler(Scheduler::Uniform)));
    assert_eq!(
        refusal(Settings { crash: Crash { particles: 1, stage: 0 }, ..Settings::default() }),
        Some(Refusal::Crash)
    );
    assert_eq!(refusal(Settings { script: Some(Default::default()), ..Settings::default() }), Some(Refusal::Schedule));
    assert_eq!(run(&Scripted::<6>(|_, _| [&[], &[]]), &line(2), &Settings::default()).err(), Some(Refusal::Pins(6)));
}
