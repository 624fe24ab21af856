//! The subroutines from which algorithms on circuits are built.
//!
//! A piece is a small value in a particle's state. Every particle calls its `step` once in each round, and they all
//! begin in the same one. While the piece is at work, it has the wiring and the beeps to itself and gives `None`. In
//! one and the same round it gives all particles their results, and leaves that round's wiring and beeps to whatever
//! follows. From then on it gives the same result and does nothing. So pieces are chained with `?`.
//!
//! None of them is proof against beeps that fail.

mod boundary;
mod election;
mod orientation;
mod pasc;
mod place;
mod shortest_paths;
mod sum;
mod toss;
mod tour;

pub use boundary::Boundary;
pub use election::Election;
pub use orientation::Orientation;
pub use pasc::Pasc;
pub use place::Place;
pub use shortest_paths::ShortestPaths;
pub use sum::Sum;
pub use tour::EulerTour;

/// A particle can take part in a piece so many times at once.
const MOST_SEATS: usize = 6;

/// `items` with the bits 1, 2, 4, ... that stand for them in a mask.
#[inline(always)]
fn seated<T>(items: impl Iterator<Item = T> + Clone) -> impl Iterator<Item = (u8, T)> + Clone {
    items.enumerate().map(|(seat, item)| {
        assert!(seat < MOST_SEATS, "a particle can have at most {MOST_SEATS} places or circuits in one piece");
        (1 << seat, item)
    })
}

#[inline(always)]
#[track_caller]
fn need_pins(me: &impl amoebot_model::circuits::Amoebot, pins: usize, piece: &str) {
    assert!(me.pins_per_edge() >= pins, "{piece} needs {pins} pins on an edge: set the protocol's PINS");
}
