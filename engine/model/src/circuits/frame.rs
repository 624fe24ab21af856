//! Another way for a particle to number its ports and pins, such as the one that it has agreed on with the others.

use super::pins::STRIDE;
use super::{Amoebot, Pins, PortSet};
use crate::Port;

/// A compass and a chirality, relative to the particle's own. It is part of a state, and tells the particle nothing
/// new.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    /// The particle's own port that counts as port 0.
    pub zero: Port,
    /// Whether it counts against the particle's own sense.
    pub is_mirrored: bool,
}

impl Frame {
    /// The particle's own numbering.
    pub const OWN: Self = Self { zero: Port::ALL[0], is_mirrored: false };

    /// The particle's own number for what this frame calls `port`.
    #[inline(always)]
    pub fn own_port(self, port: Port) -> Port {
        let turns = port.index() as i32;
        self.zero.turned(if self.is_mirrored { -turns } else { turns })
    }

    /// The particle's own numbers for what this frame calls `ports`.
    #[inline(always)]
    pub fn own_ports(self, ports: PortSet) -> PortSet {
        PortSet::from_bits(self.outwards(ports.bits() as u32, 1, 1) as usize)
    }

    /// `me`, with all ports and pins numbered in this frame.
    #[inline(always)]
    pub fn view(self, me: &mut impl Amoebot) -> impl Amoebot {
        View { frame: self, me }
    }

    /// From this frame's numbering to the particle's own, with `width` bits for each port, of which `used` count.
    #[inline(always)]
    fn outwards(self, bits: u32, width: usize, used: usize) -> u32 {
        // Reversing a word takes port p to 5 - p, which is -p after one more turn.
        match self.is_mirrored {
            true => rotated(reversed(bits) >> (30 - 5 * width - used), self.zero.index() + 1, width),
            false => rotated(bits, self.zero.index(), width),
        }
    }

    /// The other way. A reflection undoes itself.
    #[inline(always)]
    fn inwards(self, bits: u32, width: usize, used: usize) -> u32 {
        let back = Port::ALL[0].turned(-(self.zero.index() as i32));
        Self { zero: std::hint::select_unpredictable(self.is_mirrored, self.zero, back), ..self }
            .outwards(bits, width, used)
    }
}

/// The lowest 30 of `bits` in reverse order. x86 has no instruction for that.
#[inline(always)]
fn reversed(bits: u32) -> u32 {
    const TABLE: &[u16; 1024] = &{
        let (mut table, mut entry) = ([0; 1024], 0);
        while entry < 1024 {
            table[entry] = (entry as u16).reverse_bits() >> 6;
            entry += 1;
        }
        table
    };
    let third = |place: u32| u32::from(TABLE[(bits >> place) as usize % 1024]) << (20 - place);
    third(0) | third(10) | third(20)
}

/// Six fields of `width` bits, each moved up by at most six `turns`.
#[inline(always)]
fn rotated(bits: u32, turns: usize, width: usize) -> u32 {
    (bits << (turns * width) | bits >> ((6 - turns) * width)) & ((1 << (6 * width)) - 1)
}

struct View<'a, A> {
    frame: Frame,
    me: &'a mut A,
}

impl<A: Amoebot> View<'_, A> {
    #[inline(always)]
    fn own(&self, pins: Pins) -> Pins {
        Pins(self.frame.outwards(pins.0, STRIDE, self.pins_per_edge()))
    }
}

impl<A: Amoebot> Amoebot for View<'_, A> {
    #[inline(always)]
    fn pins_per_edge(&self) -> usize {
        self.me.pins_per_edge()
    }

    #[inline(always)]
    fn neighbours(&self) -> PortSet {
        PortSet::from_bits(self.frame.inwards(self.me.neighbours().bits() as u32, 1, 1) as usize)
    }

    #[inline(always)]
    fn heard(&self) -> Pins {
        Pins(self.frame.inwards(self.me.heard().0, STRIDE, self.pins_per_edge()))
    }

    #[inline(always)]
    fn split(&mut self) {
        self.me.split();
    }

    #[inline(always)]
    fn join(&mut self, pins: Pins) {
        self.me.join(self.own(pins));
    }

    #[inline(always)]
    fn beep(&mut self, pins: Pins) {
        self.me.beep(self.own(pins));
    }

    #[inline(always)]
    fn chance(&mut self, probability: f64) -> bool {
        self.me.chance(probability)
    }
}
