//! Where a particle stands on a chain.

use amoebot_model::Port;
use amoebot_model::circuits::{Amoebot, Pins, PortSet};

/// One place of a particle on a chain, along which two *lanes* run. All particles need one chirality.
///
/// Lane `i` leaves by pin `i` and comes in by the pin that faces it. That takes two pins on an edge, or four if the
/// chain uses an edge both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    from: PortSet,
    to: PortSet,
    /// Where lanes come in from a particle that shares this place.
    beside: PortSet,
    pub(super) is_reference: bool,
    pub(super) is_marked: bool,
}

impl Place {
    /// A place between the neighbours at these ports. It is marked, and no reference.
    #[inline(always)]
    pub fn on_chain(predecessor: Option<Port>, successor: Option<Port>) -> Self {
        let [from, to] = [predecessor, successor].map(|port| port.map_or(PortSet::NONE, PortSet::from));
        Self { from, to, beside: PortSet::NONE, is_reference: false, is_marked: true }
    }

    /// The place of the particle's whole *stripe*: the row through it along the port after `forward`. The next stripe
    /// lies towards `forward`. That needs one compass, and works in any connected system.
    #[inline(always)]
    pub fn in_stripe(forward: Port, neighbours: PortSet) -> Self {
        let at = |turns: i32| neighbours & forward.turned(turns).into();
        Self { from: at(2) | at(3), to: at(5) | at(0) | at(1), beside: at(4), ..Self::on_chain(None, None) }
    }

    /// Whether counting begins here. A reference stays active.
    #[must_use]
    pub fn reference(self, is_reference: bool) -> Self {
        Self { is_reference, ..self }
    }

    /// Whether it counts.
    #[must_use]
    pub fn marked(self, is_marked: bool) -> Self {
        Self { is_marked, ..self }
    }

    /// If `is_first`, a closed chain is cut before this place, which is its reference.
    #[must_use]
    pub fn first(self, is_first: bool) -> Self {
        if is_first { Self { from: PortSet::NONE, is_reference: true, ..self } } else { self }
    }

    /// The pins of a `lane` towards the predecessor.
    #[inline(always)]
    pub(super) fn back(self, me: &impl Amoebot, lane: usize) -> Pins {
        me.pin_facing(self.from, lane)
    }

    /// Its other pins.
    #[inline(always)]
    pub(super) fn ahead(self, me: &impl Amoebot, lane: usize) -> Pins {
        me.pin(self.to, lane) | me.pin_facing(self.beside, lane)
    }
}

/// The next of `ports` after `port`, which must be one of them. A walk that always leaves by it keeps to one face.
#[inline(always)]
pub(super) fn next_after(port: Port, ports: PortSet) -> Port {
    let later = ports & PortSet::from_bits(usize::MAX << 1 << port.index());
    (if later.is_empty() { ports } else { later }).first().unwrap_or(port)
}
