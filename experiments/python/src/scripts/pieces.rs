//! The pieces of the circuit model, as values that never change. A step gives the next value, and the result if there
//! is one. `amoebot/circuits.py` is the other side.

use amoebot::Port;
use amoebot::circuits::{self, Pins, PortSet};
use pyo3::prelude::*;

use super::circuits::Round;

/// Each has the methods that follow its name, besides those of a value.
macro_rules! values {
    ($($name:ident { $($methods:tt)* })*) => {$(
        #[pyclass(frozen, eq, hash, from_py_object, module = "amoebot._native")]
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) struct $name(circuits::$name);

        #[pymethods]
        impl $name {
            fn __repr__(&self) -> String {
                format!("{:?}", self.0)
            }

            $($methods)*
        }
    )*};
}

/// Steps a copy of `$piece` by `$step`, with the particle of `$round` in its frame.
macro_rules! stepped {
    ($piece:expr, $round:expr, $step:ident($($argument:expr),*)) => {
        $round.with(|frame, me| {
            let mut piece = *$piece;
            let result = piece.0.$step(&mut frame.view(me), $($argument),*);
            (piece, result)
        })?
    };
}

/// That of a piece which may find a parent: whether it is over, and the port.
fn parent(result: Option<Option<Port>>) -> (bool, Option<usize>) {
    (result.is_some(), result.flatten().map(Port::index))
}

values! {
    Place {
        #[staticmethod]
        fn on_chain(predecessor: Option<i32>, successor: Option<i32>) -> Self {
            Self(circuits::Place::on_chain(predecessor.map(Port::new), successor.map(Port::new)))
        }

        #[staticmethod]
        fn in_stripe(forward: i32, neighbours: usize) -> Self {
            Self(circuits::Place::in_stripe(Port::new(forward), PortSet::from_bits(neighbours)))
        }

        fn reference(&self, is_reference: bool) -> Self {
            Self(self.0.reference(is_reference))
        }

        fn marked(&self, is_marked: bool) -> Self {
            Self(self.0.marked(is_marked))
        }

        fn first(&self, is_first: bool) -> Self {
            Self(self.0.first(is_first))
        }
    }

    Election {
        #[new]
        fn new(kappa: u8) -> Self {
            Self(circuits::Election::new(kappa))
        }

        fn step(&self, me: &Round) -> PyResult<(Self, Option<bool>)> {
            Ok(stepped!(self, me, step()))
        }

        fn step_on(&self, me: &Round, circuits: Vec<u32>, stands: u8) -> PyResult<(Self, Option<u8>)> {
            let circuits = Vec::from_iter(circuits.into_iter().map(Pins::from_bits));
            Ok(stepped!(self, me, step_on(&circuits, stands)))
        }

        fn is_candidate(&self) -> bool {
            self.0.is_candidate()
        }
    }

    Orientation {
        #[new]
        fn new() -> Self {
            Self(Default::default())
        }

        fn step(&self, me: &Round, compass: bool) -> PyResult<(Self, bool)> {
            let (next, frame) = if compass { stepped!(self, me, step()) } else { stepped!(self, me, step_chirality()) };
            Ok((next, frame.is_some()))
        }

        fn frame(&self) -> (usize, bool) {
            (self.0.frame().zero.index(), self.0.frame().is_mirrored)
        }
    }

    Pasc {
        #[new]
        fn new() -> Self {
            Self(Default::default())
        }

        fn step(&self, me: &Round, places: Vec<Place>) -> PyResult<(Self, bool)> {
            let (next, result) = stepped!(self, me, step(places.iter().map(|place| place.0)));
            Ok((next, result.is_some()))
        }

        fn bits(&self) -> Option<u8> {
            self.0.bits()
        }
    }

    Sum {
        #[new]
        fn new(modulus: std::num::NonZero<u8>) -> Self {
            Self(circuits::Sum::new(modulus.get()))
        }

        fn step(&self, me: &Round, places: Vec<(Place, u8)>) -> PyResult<(Self, Option<[u8; 6]>)> {
            Ok(stepped!(self, me, step(places.iter().map(|&(place, value)| (place.0, value)))))
        }
    }

    Boundary {
        #[new]
        fn new(kappa: u8) -> Self {
            Self(circuits::Boundary::new(kappa))
        }

        fn step(&self, me: &Round) -> PyResult<(Self, Option<usize>)> {
            let (next, outer) = stepped!(self, me, step());
            Ok((next, outer.map(PortSet::bits)))
        }
    }

    EulerTour {
        #[new]
        fn new() -> Self {
            Self(Default::default())
        }

        fn step(&self, me: &Round, tree: usize, is_root: bool, is_marked: bool) -> PyResult<(Self, (bool, Option<usize>))> {
            let (next, result) = stepped!(self, me, step(PortSet::from_bits(tree), is_root, is_marked));
            Ok((next, parent(result)))
        }
    }

    ShortestPaths {
        #[new]
        fn new() -> Self {
            Self(Default::default())
        }

        fn step(&self, me: &Round, is_source: bool, is_destination: bool) -> PyResult<(Self, (bool, Option<usize>))> {
            let (next, result) = stepped!(self, me, step(is_source, is_destination));
            Ok((next, parent(result)))
        }
    }
}
