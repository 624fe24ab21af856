//! What surrounds one node, and how it is read by port.

use crate::{Direction, Labelling};

/// The bits of the three-by-three block around a node: nine of each plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Around(pub(super) u64);

impl Around {
    /// The direction of each of the nine bits. The node itself and two corners are no neighbours.
    const DIRECTIONS: [Option<usize>; 9] = [None, Some(4), Some(5), Some(3), None, Some(0), Some(2), Some(1), None];

    /// The mask by port for each labelling and each value of the nine bits.
    pub(crate) const PORTS: &[[u8; 512]; 12] = &{
        let mut table = [[0; 512]; 12];
        let mut entry = 0;
        while entry < 12 * 512 * 9 {
            let (labelling, bits, bit) = (entry / 9 / 512, entry / 9 % 512, entry % 9);
            if let Some(direction) = Self::DIRECTIONS[bit] {
                let port = Labelling::new(labelling).port(Direction::ALL[direction]);
                table[labelling][bits] |= ((bits >> bit) as u8 & 1) << port.index();
            }
            entry += 1;
        }
        table
    };

    /// From the rows at `y - 1`, `y` and `y + 1`, each shifted so that `x - 1` is its lowest bit.
    #[inline(always)]
    pub(super) fn new([below, level, above]: [u64; 3], planes: u64) -> Self {
        let three = 7 * planes;
        Self((below & three) + 8 * ((level & three) + 8 * (above & three)))
    }

    /// The nine bits of the head plane and of the tail plane, as indices into [`PORTS`](Self::PORTS).
    #[inline(always)]
    pub(crate) fn keys(self) -> (usize, usize) {
        (self.0 as usize & 511, (self.0 >> 32) as usize & 511)
    }

    /// The same for the marks.
    #[inline(always)]
    pub(crate) fn marks_key(self) -> usize {
        (self.0 >> 16) as usize & 511
    }

    /// Bit `p` is set if port `p` of `labelling` has its tail bit set. [`Labelling::ALIGNED`] gives directions.
    #[inline(always)]
    pub(crate) fn tails(self, labelling: Labelling) -> u8 {
        Self::PORTS[labelling.index()][self.keys().1]
    }
}
