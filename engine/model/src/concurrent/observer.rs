//! Watching a run.

use std::ops::ControlFlow;

use super::{Activation, Ledger, Protocol};

/// Is told what happens in a run, and may stop it. It has no other effect on the run.
///
/// `()` watches nothing and costs nothing. Pairs, options and `dyn Observer` are observers too.
pub trait Observer<P: Protocol> {
    /// One activation that was not idle. Stages count from 1, and within a stage particles come in index order.
    fn activation(&mut self, stage: u64, activation: &Activation<P::State, P::Message>);

    /// Follows the activations of each stage that had any. `Break` ends the run.
    fn stage_ended(&mut self, _ledger: &Ledger) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Whether it needs to be told anything. The answer must not change during a run.
    fn watches(&self) -> bool {
        true
    }
}

impl<P: Protocol> Observer<P> for () {
    fn activation(&mut self, _: u64, _: &Activation<P::State, P::Message>) {}

    #[inline]
    fn watches(&self) -> bool {
        false
    }
}

impl<P: Protocol, O: Observer<P> + ?Sized> Observer<P> for &mut O {
    fn activation(&mut self, stage: u64, activation: &Activation<P::State, P::Message>) {
        O::activation(self, stage, activation);
    }

    fn stage_ended(&mut self, ledger: &Ledger) -> ControlFlow<()> {
        O::stage_ended(self, ledger)
    }

    fn watches(&self) -> bool {
        O::watches(self)
    }
}

impl<P: Protocol, O: Observer<P>> Observer<P> for Option<O> {
    fn activation(&mut self, stage: u64, activation: &Activation<P::State, P::Message>) {
        if let Some(observer) = self {
            observer.activation(stage, activation);
        }
    }

    fn stage_ended(&mut self, ledger: &Ledger) -> ControlFlow<()> {
        self.as_mut().map_or(ControlFlow::Continue(()), |observer| observer.stage_ended(ledger))
    }

    fn watches(&self) -> bool {
        self.as_ref().is_some_and(O::watches)
    }
}

impl<P: Protocol, A: Observer<P>, B: Observer<P>> Observer<P> for (A, B) {
    fn activation(&mut self, stage: u64, activation: &Activation<P::State, P::Message>) {
        self.0.activation(stage, activation);
        self.1.activation(stage, activation);
    }

    fn stage_ended(&mut self, ledger: &Ledger) -> ControlFlow<()> {
        let first = self.0.stage_ended(ledger);
        self.1.stage_ended(ledger)?;
        first
    }

    fn watches(&self) -> bool {
        self.0.watches() || self.1.watches()
    }
}
