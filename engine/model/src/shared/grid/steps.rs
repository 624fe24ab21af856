//! Steps to a neighbouring cell by table, for tiles of 16 by 16 nodes.

use super::{CENTRE, Cell, Grid, VOID};
use crate::shared::lattice::Wiring;
use crate::{Direction, Port};

impl Grid<4> {
    /// For each cell of a tile and each direction: which of the tile's links the neighbour is behind, and its cell there.
    const STEPS: &[[(u8, u8); 8]; 256] = &{
        let (mut steps, mut entry) = ([[(0, 0); 8]; 256], 0);
        while entry < 256 * 6 {
            let (cell, (dx, dy)) = (entry / 6, Direction::ALL[entry % 6].offset());
            let (x, y) = (16 + cell as i32 % 16 + dx, 16 + cell as i32 / 16 + dy);
            steps[cell][entry % 6] = ((y / 16 * 3 + x / 16) as u8, (y % 16 * 16 + x % 16) as u8);
            entry += 1;
        }
        steps
    };

    /// By [`Wiring::entry`], how far the cell at a port is in the same tile.
    const STRIDES: &[i32; 256] = &{
        let (mut strides, mut entry) = ([0; 256], 0);
        while entry < 256 {
            let (dx, dy) = Wiring::DIRECTIONS[entry].offset();
            strides[entry] = 16 * dy + dx;
            entry += 1;
        }
        strides
    };

    /// The same as [`step`](Self::step), without a branch: for many cells in a row.
    #[inline(always)]
    pub(crate) fn neighbour(&self, cell: Cell, direction: Direction) -> Cell {
        let (block, within) = Self::STEPS[cell.0 as usize % 256][direction.index()];
        // SAFETY: see `Cell`, and the table holds no block above 8.
        let tile = unsafe { self.links.get_unchecked(cell.0 as usize / 256).get_unchecked(usize::from(block)) };
        Cell(tile * 256 + u32::from(within))
    }

    /// The same for a `port`, after only one look-up: for when the next step has to wait for it.
    #[inline(always)]
    pub(crate) fn through(&self, cell: Cell, wiring: Wiring, port: Port) -> Cell {
        let direction = wiring.direction(port);
        if usize::from(Self::STEPS[cell.0 as usize % 256][direction.index()].0) == CENTRE {
            Cell(cell.0.wrapping_add_signed(Self::STRIDES[wiring.entry(port)]))
        } else {
            self.across(cell, direction)
        }
    }

    /// A call keeps its work from being prepared where it is seldom needed.
    #[cold]
    #[inline(never)]
    fn across(&self, cell: Cell, direction: Direction) -> Cell {
        self.neighbour(cell, direction)
    }

    /// The same as [`enter`](Self::enter), for a `port`.
    #[inline(always)]
    pub(crate) fn enter_through(&mut self, cell: Cell, wiring: Wiring, port: Port) -> Cell {
        let next = self.through(cell, wiring, port);
        if Self::split(next).0 == VOID as usize { self.enter_new_tile(cell, wiring.direction(port)) } else { next }
    }
}
