//! A pipeline under random activation is an exclusion process, whose current is known.
//!
//! Tokens go round a ring of L cells: an active cell hands its token on if the next has none. With one random cell a
//! stage, all arrangements of N tokens are equally likely in the long run, so N (L - N) / (L (L - 1)) of the
//! activations hand one on. If each cell is active with probability p in every stage, a cell of a long ring with a
//! density d of tokens hands on (1 - sqrt(1 - 4 p d (1 - d))) / 2 a stage.

use amoebot_model::*;

use crate::{STEPPERS, settings};

const NEXT: Port = Port::ALL[0];

struct Pipeline;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Cell {
    has_token: bool,
    next_is_free: bool,
}

impl Protocol for Pipeline {
    type State = Cell;
    /// Forwards it is the token, and backwards it says that the sender is free.
    type Message = ();

    fn initial(&self) -> Cell {
        Cell { has_token: false, next_is_free: true }
    }

    fn activate(&self, cell: &mut Cell, view: View, mail: &Mail<()>, actions: &mut Actions<()>) {
        for (port, ()) in mail.iter() {
            *if port == NEXT { &mut cell.next_is_free } else { &mut cell.has_token } = true;
        }
        if cell.has_token && cell.next_is_free {
            *cell = Cell { has_token: false, next_is_free: false };
            Port::ALL.into_iter().filter(|&port| !view.is_empty(port)).for_each(|port| actions.send(port, ()));
        }
    }
}

/// The tokens that a cell hands on in a stage, on the rim of a hexagon with one token in every `gap` cells.
fn current(cells: usize, gap: usize, settings: &Settings) -> f64 {
    let mut head = Node::new(0, 0);
    let cell = |index: usize| {
        let labelling = Labelling { port0: Direction::new((6 * index / cells) as i32), clockwise: false };
        let state = Cell { has_token: index.is_multiple_of(gap), next_is_free: !(index + 1).is_multiple_of(gap) };
        let next = head.step(labelling.port0);
        Particle { head: std::mem::replace(&mut head, next), tail: None, labelling, state }
    };
    let ring = World::prepared((0..cells).map(cell).collect()).unwrap();
    let total = run_from(&Pipeline, &ring, settings, &mut ()).tally.total;
    total.messages as f64 / 2.0 / total.stages as f64 / cells as f64
}

#[test]
fn a_pipeline_has_the_current_of_the_exclusion_process() {
    for (stepper, gap) in STEPPERS.into_iter().flat_map(|stepper| [(stepper, 2), (stepper, 3)]) {
        let density = 1.0 / gap as f64;
        let one_at_a_time = |cells: f64| density * (1.0 - density) / (cells - 1.0);
        let at_once = |p: f64| (1.0 - (1.0 - 4.0 * p * density * (1.0 - density)).sqrt()) / 2.0;
        for (scheduler, cells, stages, expected) in [
            ("uniform", 12, 400_000, one_at_a_time(12.0)),
            ("uniform", 60, 400_000, one_at_a_time(60.0)),
            ("rates:1", 180, 1_000_000, one_at_a_time(180.0)),
            ("bernoulli:0.5", 240, 10_000, at_once(0.5)),
            ("bernoulli:0.9", 240, 5000, at_once(0.9)),
            ("synchronous", 60, 100, at_once(1.0)),
        ] {
            let ratio = current(cells, gap, &settings(scheduler, stepper, 1, Some(stages))) / expected;
            assert!((ratio - 1.0).abs() < 0.015, "{scheduler} on {cells} cells at density {density}: {ratio}");
        }
    }
}
