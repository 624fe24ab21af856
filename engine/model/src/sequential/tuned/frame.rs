//! The tables that translate between one particle's ports and the grid, behind a single pointer.

use crate::sequential::PortSet;
use crate::shared::grid::Around;
use crate::{Direction, Labelling, Port};

/// One labelling, tabulated.
#[repr(C, align(64))]
pub(super) struct Frame {
    by_key: [u8; 512],
    by_directions: [u8; 64],
    directions: [Direction; 6],
    /// The direction from which a step through each port comes.
    backwards: [Direction; 6],
    ports: [Port; 6],
    cones: [[Direction; 2]; 6],
}

/// By port 0 and then by handedness, which is the cheapest index to compute.
static FRAMES: [Frame; 12] = {
    let mut frames = [const { Frame::new(0) }; 12];
    let mut number = 1;
    while number < 12 {
        frames[number] = Frame::new(number / 2 + number % 2 * 6);
        number += 1;
    }
    frames
};

impl Frame {
    const fn new(number: usize) -> Self {
        let labelling = Labelling::new(number);
        let mut frame = Self {
            by_key: Around::PORTS[number],
            by_directions: [0; 64],
            directions: Direction::ALL,
            backwards: Direction::ALL,
            ports: Port::ALL,
            cones: [[Direction::ALL[0]; 2]; 6],
        };
        let mut entry = 0;
        while entry < 64 * 6 {
            let (set, direction) = (entry / 6, Direction::ALL[entry % 6]);
            let port = labelling.port(direction);
            frame.by_directions[set] |= (set as u8 >> direction.index() & 1) << port.index();
            frame.directions[port.index()] = direction;
            frame.backwards[port.index()] = direction.opposite();
            frame.ports[direction.index()] = port;
            let next = labelling.direction(port.turned(1));
            frame.cones[port.index()] =
                if labelling.clockwise { [direction.opposite(), next] } else { [direction, next.opposite()] };
            entry += 1;
        }
        frame
    }

    #[inline(always)]
    pub(super) fn of(labelling: Labelling) -> &'static Self {
        &FRAMES[2 * labelling.port0.index() + usize::from(labelling.clockwise)]
    }

    /// The ports whose nodes have their head bit set, and those whose nodes have their tail bit set.
    #[inline(always)]
    pub(super) fn planes(&self, around: Around) -> (PortSet, PortSet) {
        let (heads, tails) = around.keys();
        (PortSet::from_mask(self.by_key[heads]), PortSet::from_mask(self.by_key[tails]))
    }

    /// The ports for the set that has bit `d` for direction `d`.
    #[inline(always)]
    pub(super) fn ports(&self, directions: usize) -> PortSet {
        PortSet::from_mask(self.by_directions[directions % 64])
    }

    #[inline(always)]
    pub(super) fn direction(&self, port: Port) -> Direction {
        self.directions[port.index()]
    }

    /// The opposite of [`direction`](Self::direction).
    #[inline(always)]
    pub(super) fn backwards(&self, port: Port) -> Direction {
        self.backwards[port.index()]
    }

    /// The two edges of the cone from `port` to the next, each directed so that the cone is on its left.
    #[inline(always)]
    pub(super) fn cone(&self, port: Port) -> [Direction; 2] {
        self.cones[port.index()]
    }

    #[inline(always)]
    pub(super) fn port(&self, direction: Direction) -> Port {
        self.ports[direction.index()]
    }
}
