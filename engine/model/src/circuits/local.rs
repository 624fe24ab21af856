//! All that a particle of the circuit model is given, and all that it can do.

use super::{Pins, PortSet};

/// The active particle in one round. Ports and pins are in its own numbering.
///
/// The pins of an edge count from 0 in the sense in which the ports do. So pin `i` meets the neighbour's pin
/// `k - 1 - i` if both count the same way round, and its pin `i` if they do not. An edge to an empty node has pins too,
/// which meet nothing.
///
/// The wiring begins with every pin as a set of its own, and lasts until it is changed.
pub trait Amoebot {
    /// The number of pins on each edge, k.
    fn pins_per_edge(&self) -> usize;

    /// The ports at which there is a particle.
    fn neighbours(&self) -> PortSet;

    /// The pins whose sets received a beep at the end of the last round. Rewiring does not change the answer.
    fn heard(&self) -> Pins;

    /// Makes every pin a set of its own.
    fn split(&mut self);

    /// Makes one set of all that hold any of `pins`.
    fn join(&mut self, pins: Pins);

    /// Beeps on every set that holds any of `pins` when this activation is over.
    fn beep(&mut self, pins: Pins);

    /// True with this probability.
    fn chance(&mut self, probability: f64) -> bool;

    /// A fair coin.
    #[inline(always)]
    fn coin(&mut self) -> bool {
        self.chance(0.5)
    }

    /// Whether any of `pins` has [`heard`](Self::heard) a beep.
    #[inline(always)]
    fn hears(&self, pins: Pins) -> bool {
        !(self.heard() & pins).is_empty()
    }

    /// Replaces the wiring by these `sets`. Any other pin is a set of its own.
    #[inline(always)]
    fn wire(&mut self, sets: impl IntoIterator<Item = Pins>) {
        self.split();
        for set in sets {
            self.join(set);
        }
    }

    /// The pin with this `number` on a port, or on each of a set of `ports`.
    ///
    /// # Panics
    /// If an edge has no such pin.
    #[inline(always)]
    #[track_caller]
    fn pin(&self, ports: impl Into<PortSet>, number: usize) -> Pins {
        let per_edge = self.pins_per_edge();
        assert!(
            number < per_edge,
            "there is no pin {number}: the protocol's PINS is {per_edge}, and they count from 0"
        );
        Pins::numbered(ports.into(), number)
    }

    /// The pin that a neighbour's pin `number` meets if both count the same way round: pin `k - 1 - number`.
    ///
    /// # Panics
    /// If an edge has no such pin.
    #[inline(always)]
    #[track_caller]
    fn pin_facing(&self, ports: impl Into<PortSet>, number: usize) -> Pins {
        self.pin(ports, self.pins_per_edge().checked_sub(number + 1).unwrap_or(number))
    }

    /// All the pins of a port, or of a set of `ports`.
    #[inline(always)]
    fn pins(&self, ports: impl Into<PortSet>) -> Pins {
        Pins::on(ports.into(), self.pins_per_edge())
    }

    /// Every pin. If all particles join them, there is one circuit: the *global* one.
    #[inline(always)]
    fn all_pins(&self) -> Pins {
        self.pins(PortSet::ALL)
    }
}
