//! `amoebot._native`: the library, as the Python package calls it. The package beside this crate is what users see, and
//! `amoebot/_native.pyi` lists what is here.

mod catalogue;
mod scripts;
mod simulation;
mod snapshot;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::catalogue::{Catalogue, Drawn, Run, manifest, merge};
    #[pymodule_export]
    use super::scripts::pieces::{Boundary, Election, EulerTour, Orientation, Pasc, Place, ShortestPaths, Sum};
    #[pymodule_export]
    use super::scripts::{Alphabet, Configuration, Dealer, Lesson, Round, kinds, masks};
    #[pymodule_export]
    use super::simulation::Simulation;
    #[pymodule_export]
    use super::snapshot::Snapshot;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

/// The exception of the package for `error`.
fn exception(error: amoebot::Error) -> PyErr {
    Python::attach(|py| {
        let arguments = (format!("{:?}", error.kind()), error.to_string());
        let made = py.import("amoebot._errors").and_then(|errors| errors.call_method1("of_kind", arguments));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}
