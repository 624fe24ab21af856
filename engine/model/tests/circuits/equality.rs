//! Random wirings give the same run on either stepper, on any threads, and in any orientation of the whole.

use amoebot_model::circuits::{Amoebot, Assumptions, Frame, Pins, Protocol, Run, run};
use amoebot_model::sequential::porous;
use amoebot_model::{Direction, Labelling, Layout, Node, Port, Ports, Settings, Start, Stepper, Stop};

use super::history;

/// Wires and beeps at random. Its state is its round and a digest of all that it has seen. The rounds differ in kind,
/// so that every shortcut of the tuned stepper is both taken and left.
#[derive(Clone, Copy)]
struct Tangle {
    pins: usize,
    /// The frame in which it works.
    frame: Frame,
}

impl Tangle {
    fn new(pins: usize) -> Self {
        Self { pins, frame: Frame::OWN }
    }

    fn some_pins(me: &mut impl Amoebot, share: f64) -> Pins {
        let chosen = Vec::from_iter(me.all_pins().iter().filter(|_| me.chance(share)));
        chosen.into_iter().fold(Pins::NONE, |all, (port, number)| all | me.pin(port, number))
    }
}

impl Protocol for Tangle {
    type State = (u8, u32);

    fn initial(&self) -> (u8, u32) {
        (0, 0)
    }

    fn activate(&self, (round, digest): &mut (u8, u32), me: &mut impl Amoebot) {
        let me = &mut self.frame.view(me);
        *digest = (digest.rotate_left(5) ^ me.heard().bits()).wrapping_mul(31) + me.neighbours().bits() as u32 / 2;
        *digest >>= 1;
        *round += 1;
        let (joins, share) = match *round % 12 {
            1 | 8 => (3, 1.5 / (6 * self.pins) as f64),
            2 => (1, 0.6),
            5 => (6, 0.15),
            _ => (0, 0.0),
        };
        match *round % 12 {
            1 | 5 | 11 => me.split(),
            3 | 7 => me.wire([me.all_pins()]),
            // Few blocks, if any, are rewired.
            4 | 9 if me.chance(0.0003) => me.split(),
            8 => me.split(),
            _ => {}
        }
        for _ in 0..joins {
            let pins = Self::some_pins(me, share);
            me.join(pins);
        }
        if *round % 5 != 0 && me.chance([0.3, 0.02, 0.0005][usize::from(*round % 3)]) {
            let pins = Self::some_pins(me, 0.2);
            me.beep(pins);
        }
    }

    fn assumptions(&self) -> Assumptions {
        Assumptions { pins: self.pins, shared_handedness: false, shared_compass: false, holes: true, phases: &["run"] }
    }
}

fn start(kind: u64, n: usize, seed: u64) -> Start {
    match [Layout::Blob, Layout::Tree, Layout::Line, Layout::Spiral, Layout::Hexagon].get(kind as usize % 6) {
        Some(&layout) => Start::generate(layout, n, Ports::Random, seed),
        None => Start::allowing_holes(porous(n, seed), Ports::Random, seed),
    }
    .unwrap()
}

/// Compares the whole histories and the counters, and gives how many pins heard a beep and how many did not.
fn compare(protocol: Tangle, start: &Start, settings: &Settings, rounds: u64) -> [usize; 2] {
    let plain = Settings { stepper: Stepper::Reference, ..settings.clone() };
    let [mut tuned, mut plain] = [settings, &plain].map(|settings| Run::new(&protocol, start, settings).unwrap());
    let mut heard = 0;
    for round in 1..=rounds {
        assert_eq!([&mut tuned, &mut plain].map(|run| run.advance(round, &|_| None)), [None; 2]);
        for index in 0..start.n() {
            let [fast, slow] = [&tuned, &plain].map(|run| (run.system().particle(index), run.system().wires(index)));
            assert_eq!(fast, slow, "particle {index} in round {round} with seed {}", settings.seed);
            heard += fast.1.heard.len();
        }
        assert_eq!(tuned.tally(), plain.tally());
    }
    [heard, rounds as usize * start.n() * 6 * protocol.pins - heard]
}

#[test]
fn the_steppers_agree_on_small_systems() {
    let mut pins = [0; 2];
    for seed in 0..120 {
        let settings = Settings { seed, beep_failure: [0.0, 0.2][seed as usize / 60], ..Settings::default() };
        let start = start(seed, 1 + seed as usize * 7 % 40, seed);
        let more = compare(Tangle::new(1 + seed as usize % 5), &start, &settings, 30);
        pins = [pins[0] + more[0], pins[1] + more[1]];
    }
    assert!(pins.iter().all(|&count| count > 50_000), "{pins:?}");
}

#[test]
fn the_steppers_agree_where_circuits_cross_blocks() {
    for (seed, pins, n, beep_failure) in [(0, 2, 4500, 0.0), (1, 5, 2500, 0.0), (4, 1, 7000, 0.1), (5, 3, 4500, 0.0)] {
        let settings = Settings { seed, beep_failure, ..Settings::default() };
        let pins = compare(Tangle::new(pins), &start(seed, n, seed), &settings, 14);
        assert!(pins.iter().all(|&count| count > 50_000), "{pins:?}");
    }
}

#[test]
fn threads_pauses_and_clones_change_nothing() {
    let (protocol, start) = (Tangle::new(2), start(5, 26_000, 1));
    let settings = Settings { beep_failure: 0.01, max_stages: Some(14), ..Settings::default() };
    let alone = run(&protocol, &start, &settings).unwrap();
    let mut first = Run::new(&protocol, &start, &Settings { threads: 3, ..settings }).unwrap();
    assert_eq!(first.advance(5, &|_| None), None);
    assert_eq!(first.advance(9, &|pulse| (pulse.stage == 7).then_some(Stop::Interrupted)), Some(Stop::Interrupted));
    let mut shared = first.clone();
    assert_eq!(shared.advance(u64::MAX, &|_| None), Some(Stop::Limit));
    assert_eq!((shared.tally(), first.round()), (alone.tally(), 7));
    assert!(shared.system().particles().eq(alone.system().particles()));
}

#[test]
fn a_panic_strikes_the_same_particle_on_any_threads() {
    struct Fragile;

    impl Protocol for Fragile {
        type State = ();

        fn initial(&self) {}

        fn activate(&self, _: &mut (), me: &mut impl Amoebot) {
            if me.chance(0.001) {
                let number: u32 = (0..20).map(|bit| u32::from(me.coin()) << bit).sum();
                std::panic::resume_unwind(Box::new(number));
            }
        }
    }

    let start = start(0, 40_000, 1);
    let cause = |threads| {
        let attempt = || run(&Fragile, &start, &Settings { threads, ..Settings::default() }).is_ok();
        *std::panic::catch_unwind(attempt).unwrap_err().downcast::<u32>().unwrap()
    };
    assert_eq!([2, 3, 4, 4].map(cause), [cause(1); 4]);
}

/// `start` with each particle moved by `place`, and labelled by `label`.
fn changed(start: &Start, place: impl Fn(Node) -> Node, label: impl Fn(Labelling) -> Labelling) -> Start {
    Start::labelled(start.particles(()).map(|particle| (place(particle.head), label(particle.labelling)))).unwrap()
}

#[test]
fn turning_or_mirroring_everything_changes_no_history() {
    let (start, settings) = (start(0, 3000, 3), Settings { beep_failure: 0.05, ..Settings::default() });
    let turned =
        changed(&start, |Node { x, y }| Node::new(77 - y, x + y), |it| Labelling { port0: it.port0.turned(1), ..it });
    let mirror =
        |it: Labelling| Labelling { port0: Direction::new(1 - it.port0.index() as i32), clockwise: !it.clockwise };
    let mirrored = changed(&start, |Node { x, y }| Node::new(y, x), mirror);
    let [original, turned, mirrored] =
        [start, turned, mirrored].map(|start| history(&Tangle::new(3), &start, &settings, 13));
    assert!(original == turned && original == mirrored);
}

#[test]
fn to_work_in_a_frame_is_to_be_labelled_so() {
    let start = start(0, 30, 4);
    let states = |protocol: Tangle, start: &Start| {
        let history = history(&protocol, start, &Settings::default(), 13);
        Vec::from_iter(history[12].iter().map(|(state, _)| *state))
    };
    for (number, pins) in (0..12).flat_map(|number| (1..=5).map(move |pins| (number, pins))) {
        let frame = Frame { zero: Port::new(number), is_mirrored: number >= 6 };
        let label = |own: Labelling| Labelling {
            port0: own.direction(frame.zero),
            clockwise: own.clockwise != frame.is_mirrored,
        };
        assert_eq!(
            states(Tangle { pins, frame }, &start),
            states(Tangle::new(pins), &changed(&start, |node| node, label))
        );
    }
}
