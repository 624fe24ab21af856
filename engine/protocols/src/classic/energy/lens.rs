//! What a powered algorithm is given in place of the particle.

use amoebot_model::Port;
use amoebot_model::sequential::{Amoebot, Around, End, Gaps, Neighbour, PortSet};

use super::Charged;
use super::forest::{Link, Mode, cut_off, prune};

/// Shows an algorithm only its own part of each memory, and prunes the forest wherever one of its moves breaks a link.
pub(super) struct Lens<'a, A, M> {
    me: &'a mut A,
    /// Whether the algorithm has changed anything, or tossed a coin that could fall both ways.
    pub(super) acted: bool,
    mode: std::marker::PhantomData<M>,
}

impl<'a, A, M> Lens<'a, A, M> {
    #[inline]
    pub(super) fn new(me: &'a mut A) -> Self {
        Self { me, acted: false, mode: std::marker::PhantomData }
    }

    /// The particle, for an action.
    #[inline]
    fn act(&mut self) -> &mut A {
        self.acted = true;
        self.me
    }
}

impl<S: Copy + Eq, M: Mode, A: Amoebot<Charged<S, M>>> Amoebot<S> for Lens<'_, A, M> {
    #[inline]
    fn state(&self) -> S {
        self.me.state().base
    }

    #[inline]
    fn set_state(&mut self, base: S) {
        let mine = self.me.state();
        if mine.base != base {
            self.act().set_state(Charged { base, ..mine });
        }
    }

    #[inline]
    fn tail(&self) -> Option<Port> {
        self.me.tail()
    }

    #[inline]
    fn look(&self, end: End) -> Around {
        self.me.look(end)
    }

    #[inline]
    fn ports_where(&self, end: End, test: impl Fn(S) -> bool) -> PortSet {
        self.me.ports_where(end, |state| test(state.base))
    }

    #[inline]
    fn read(&self, end: End, port: Port) -> Option<Neighbour<S>> {
        Some(self.me.read(end, port)?.map(|state| state.base))
    }

    #[inline]
    fn write(&mut self, end: End, port: Port, base: S) {
        match self.me.read(end, port).map(|it| it.state) {
            Some(theirs) if theirs.base == base => {}
            // With nobody there, the model names the rule that is broken.
            theirs => self.act().write(end, port, Charged { base, ..theirs.unwrap_or(Charged::new(base)) }),
        }
    }

    #[inline]
    fn expand(&mut self, port: Port) {
        if !M::OUTLASTS_EXPANSION {
            prune(self.me);
        }
        self.act().expand(port);
    }

    #[inline]
    fn contract(&mut self, into: End) {
        prune(self.me);
        self.act().contract(into);
    }

    #[inline]
    fn push(&mut self, port: Port) {
        cut_off(self.me, Link { end: End::Tail, port });
        self.act().push(port);
        // Only now, for it has also taken over those children of the other that pointed at the node.
        prune(self.me);
    }

    #[inline]
    fn pull(&mut self, end: End, port: Port) {
        prune(self.me);
        self.act().pull(end, port);
    }

    #[inline]
    fn roll(&mut self, wanted: PortSet) -> Option<Port> {
        self.acted |= !wanted.is_empty();
        self.me.roll(wanted)
    }

    #[inline]
    fn chance(&mut self, probability: f64) -> bool {
        self.acted |= 0.0 < probability && probability < 1.0;
        self.me.chance(probability)
    }

    #[inline]
    fn add(&mut self, port: Port, base: S) {
        self.act().add(port, Charged::new(base));
    }

    #[inline]
    fn remove(&mut self) {
        prune(self.me);
        self.act().remove();
    }

    #[inline]
    fn sees(&self, port: Port) -> bool {
        self.me.sees(port)
    }

    #[inline]
    fn step(&mut self, port: Port) {
        prune(self.me);
        self.act().step(port);
    }

    #[inline]
    fn look_beyond(&self, port: Port) -> Around {
        self.me.look_beyond(port)
    }

    #[inline]
    fn ports_beyond(&self, port: Port, test: impl Fn(S) -> bool) -> PortSet {
        self.me.ports_beyond(port, |state| test(state.base))
    }

    #[inline]
    fn gaps(&self, end: End) -> Gaps {
        self.me.gaps(end)
    }

    #[inline]
    fn gaps_beyond(&self, port: Port) -> Gaps {
        self.me.gaps_beyond(port)
    }
}
