//! The first states of a protocol in Python, in the models that have a seed, classes and a deal.

use amoebot::sequential;
use amoebot_learn::Symbol;
use pyo3::prelude::*;

use super::loan::Loan;
use super::tutor::Tutor;

pub(super) struct Seeding {
    pub(super) seed: Symbol,
    pub(super) classes: Vec<Symbol>,
    deals: bool,
}

impl Seeding {
    pub(super) fn new(tutor: &Tutor, object: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self {
            seed: tutor.states.symbol(object.getattr("seed")?.extract()?)?,
            classes: tutor.states.symbols(&object.getattr("classes")?)?,
            deals: object.getattr("deals")?.is_truthy()?,
        })
    }

    pub(super) fn deal(&self, tutor: &Tutor, states: &mut [Symbol], dealer: &mut sequential::Dealer) {
        if self.deals {
            let before = Vec::from_iter(states.iter().map(|state| state.index()));
            states.copy_from_slice(&tutor.ask(|object| {
                let lent = Bound::new(object.py(), Dealer(Loan::new("dealer")))?;
                // SAFETY: the dealer is borrowed for longer than the call.
                let dealt = unsafe { lent.get().0.during(dealer, || object.call_method1("deal", (before, &lent))) };
                tutor.states.symbols(&dealt?)
            }));
        }
    }
}

/// The random numbers of one deal.
#[pyclass(frozen, module = "amoebot._native")]
pub(crate) struct Dealer(Loan<sequential::Dealer>);

#[pymethods]
impl Dealer {
    fn below(&self, bound: usize) -> PyResult<usize> {
        // SAFETY: the loan gives the pointer only while it is valid, and to one user at a time.
        self.0.with(|dealer| unsafe { &mut *dealer }.below(bound))
    }

    /// The numbers below `count`, shuffled.
    fn order(&self, count: usize) -> PyResult<Vec<usize>> {
        let mut order = Vec::from_iter(0..count);
        // SAFETY: as above.
        self.0.with(|dealer| unsafe { &mut *dealer }.shuffle(&mut order)).map(|()| order)
    }
}
