//! The unbounded plane, as square tiles of bits. Memory follows the particles, not their bounding box.
//!
//! Each node has a head bit and a tail bit, and remembers who entered it last. A tile knows its eight neighbours, so
//! the hash table is used only when one is made or freed.

mod around;
mod steps;
#[cfg(test)]
mod tests;

use amoebot_progress::{tell, ticking};
use bitvec::prelude::{BitVec, Lsb0};
use hashbrown::HashMap;

pub(crate) use self::around::Around;
use crate::{Direction, Node};

/// The head bit of a node, for [`Grid::toggle`].
pub(crate) const HEAD: u64 = 1;
/// The tail bit of a node. A row of a tile is one word, with the heads in its low half and the tails in its high half.
pub(crate) const TAIL: u64 = 1 << 32;
const BOTH: u64 = HEAD | TAIL;
/// A third bit of a node, for which only tiles of up to 16 by 16 nodes have room.
pub(crate) const MARK: u64 = 1 << 16;

/// The tile that stands for every missing one. It stays empty.
const VOID: u32 = 0;
/// The place of a tile itself in its three-by-three block of links.
const CENTRE: usize = 4;
/// So many tiles may be made between two sweeps at least, so that a particle pacing to and fro makes none.
const SPARE_TILES: usize = 1024;
/// A new grid tells its progress after clearing so many tiles.
const TILES_AT_ONCE: usize = 1 << 13;

/// A node as a place in memory: its tile, row and column. It stays valid while its tile has a bit set.
///
/// A cell is used only with the grid that made it. That grid never shrinks, so a cell needs no bounds check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cell(u32);

/// The plane, in tiles whose side is `2^LOG` nodes, at most 32. Wide tiles have less rim; narrow ones waste less.
#[derive(Clone, Debug)]
pub(crate) struct Grid<const LOG: u32> {
    /// One word for each row of each tile.
    bits: BitVec<u64, Lsb0>,
    /// By cell. An entry means nothing unless the node has a bit set.
    owners: Vec<u32>,
    /// For each tile, the tiles of the three-by-three block around it, row by row.
    links: Vec<[u32; 9]>,
    /// Each tile's coordinates, in tiles.
    places: Vec<Node>,
    tiles: HashMap<Node, u32>,
    /// The tile that was last looked up there, and its place. The next node mostly lies in it too.
    recent: Option<(Node, u32)>,
    free: Vec<u32>,
    /// The number of tiles at which the empty ones are next freed.
    sweep_at: usize,
}

impl<const LOG: u32> Grid<LOG> {
    const SIDE: u32 = 1 << LOG;
    const LAST: u32 = Self::SIDE - 1;
    const PLANES: u64 = if LOG <= 4 { BOTH | MARK } else { BOTH };
    /// The origin lies mid-tile, so that a line along an axis does not run along a rim.
    const OFFSET: i32 = Self::SIDE as i32 / 2;

    /// An empty plane with exactly the room that `nodes` will need.
    pub(crate) fn with_room_for(nodes: impl Iterator<Item = Node>) -> Self {
        const { assert!(2 <= LOG && LOG <= 5) };
        // Tiles are numbered in the order of the nodes, which keeps neighbouring particles' tiles near in memory.
        let (mut tiles, mut places) = (HashMap::new(), vec![Node::new(0, 0)]);
        let mut last = None;
        for place in nodes.map(Self::place).filter(|&place| last.replace(place) != Some(place)) {
            tiles.entry(place).or_insert_with(|| {
                places.push(place);
                places.len() as u32 - 1
            });
        }
        // A little more, for the first particle to leave these tiles must not double them.
        let room = places.len() + places.len() / 16 + 4;
        let mut grid = Self {
            bits: BitVec::with_capacity(room << LOG << 6),
            owners: Vec::with_capacity(room << LOG << LOG),
            links: Vec::with_capacity(room),
            sweep_at: Self::next_sweep(places.len()),
            places,
            tiles,
            recent: None,
            free: Vec::new(),
        };
        // A long line needs gigabytes, and clearing them takes seconds.
        let tiles = grid.places.len();
        for cleared in (TILES_AT_ONCE..tiles).step_by(TILES_AT_ONCE) {
            grid.fit_to(cleared);
            tell("making the grid", Some(cleared as f64 / tiles as f64));
        }
        grid.fit_to(tiles);
        ticking("making the grid", tiles, 1..tiles as u32).for_each(|tile| grid.link(tile));
        grid
    }

    /// The cell of `node`, whose tile is made if it is missing. The caveat of [`enter`](Self::enter) applies.
    #[inline]
    pub(crate) fn cell(&mut self, node: Node) -> Cell {
        let place = Self::place(node);
        let tile = match self.recent {
            Some((recent, tile)) if recent == place => tile,
            _ => self.look_up(place),
        };
        Self::join(tile, node.x.wrapping_add(Self::OFFSET) as u32, node.y.wrapping_add(Self::OFFSET) as u32)
    }

    fn look_up(&mut self, place: Node) -> u32 {
        let tile = self.tiles.get(&place).copied().unwrap_or_else(|| self.make(place));
        self.recent = Some((place, tile));
        tile
    }

    /// Sets the bits `planes` on `node`, which has none, and makes it `owner`'s.
    #[inline]
    pub(crate) fn occupy(&mut self, node: Node, planes: u64, owner: u32) -> Cell {
        let cell = self.cell(node);
        self.toggle(cell, planes);
        self.set_owner(cell, owner);
        cell
    }

    /// The coordinates of `cell`, whose tile must exist.
    #[inline]
    pub(crate) fn node(&self, cell: Cell) -> Node {
        let (tile, x, y) = Self::split(cell);
        let place = self.places[tile];
        let coordinate = |tiles: i32, rest: u32| (tiles << LOG | rest as i32).wrapping_sub(Self::OFFSET);
        Node::new(coordinate(place.x, x), coordinate(place.y, y))
    }

    /// The neighbour of `cell`, for reading. If its tile is missing it is a cell with no bit set, not to be written.
    #[inline(always)]
    pub(crate) fn step(&self, cell: Cell, direction: Direction) -> Cell {
        let ((tile, x, y), (dx, dy)) = (Self::split(cell), direction.offset());
        let (x, y) = (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
        if x | y < Self::SIDE {
            return Cell(cell.0.wrapping_add_signed((dy << LOG) + dx));
        }
        self.beyond(tile, x, y)
    }

    /// The cell at `x` and `y` of `tile`, where each may be one step outside it.
    #[inline(always)]
    fn beyond(&self, tile: usize, x: u32, y: u32) -> Cell {
        let block = |coordinate: u32| (coordinate.wrapping_add(Self::SIDE) >> LOG) as usize;
        Self::join(self.links[tile][3 * block(y) + block(x)], x, y)
    }

    /// The neighbour of `cell`, for writing. Set a bit on it before the next call, which may free empty tiles.
    #[inline(always)]
    pub(crate) fn enter(&mut self, cell: Cell, direction: Direction) -> Cell {
        let next = self.step(cell, direction);
        if Self::split(next).0 == VOID as usize { self.enter_new_tile(cell, direction) } else { next }
    }

    /// The neighbour of `cell`, unless `cell` lies on the rim. After [`around`](Self::around) the test is free.
    #[inline(always)]
    pub(crate) fn step_within(cell: Cell, direction: Direction) -> Option<Cell> {
        let strides: &[i32; 6] = const { &[1, 1 << LOG, (1 << LOG) - 1, -1, -1 << LOG, 1 - (1 << LOG)] };
        (!Self::is_on_rim(cell)).then(|| Cell(cell.0.wrapping_add_signed(strides[direction.index()])))
    }

    #[cold]
    fn enter_new_tile(&mut self, cell: Cell, direction: Direction) -> Cell {
        self.cell(self.node(cell).step(direction))
    }

    /// The neighbour of `cell`, if its tile exists.
    #[inline(always)]
    pub(crate) fn step_on_tiles(&self, cell: Cell, direction: Direction) -> Option<Cell> {
        Some(self.step(cell, direction)).filter(|&next| Self::split(next).0 != VOID as usize)
    }

    /// The same, if also no bit is set on it or around it.
    #[inline(always)]
    pub(crate) fn step_into_the_open(&self, cell: Cell, direction: Direction) -> Option<Cell> {
        self.step_on_tiles(cell, direction).filter(|&next| self.around(next).0 == 0)
    }

    /// Which of [`HEAD`] and [`TAIL`] are set on `cell`.
    #[inline(always)]
    pub(crate) fn get(&self, cell: Cell) -> u64 {
        self.row(cell) >> (cell.0 & Self::LAST) & BOTH
    }

    /// The word that holds the bits of `cell`.
    #[inline(always)]
    pub(crate) fn row(&self, cell: Cell) -> &u64 {
        // SAFETY: see `Cell`.
        unsafe { self.bits.as_raw_slice().get_unchecked((cell.0 >> LOG) as usize) }
    }

    /// Flips [`HEAD`], [`TAIL`] or both on `cell`.
    #[inline(always)]
    pub(crate) fn toggle(&mut self, cell: Cell, planes: u64) {
        // SAFETY: see `Cell`.
        let row = unsafe { self.bits.as_raw_mut_slice().get_unchecked_mut((cell.0 >> LOG) as usize) };
        *row ^= planes << (cell.0 & Self::LAST);
    }

    /// Who entered `cell` last.
    #[inline(always)]
    pub(crate) fn owner(&self, cell: Cell) -> u32 {
        // SAFETY: see `Cell`.
        unsafe { *self.owners.get_unchecked(cell.0 as usize) }
    }

    #[inline(always)]
    pub(crate) fn set_owner(&mut self, cell: Cell, owner: u32) {
        // SAFETY: see `Cell`.
        unsafe { *self.owners.get_unchecked_mut(cell.0 as usize) = owner };
    }

    /// Who entered each neighbour of `cell` last, by direction.
    #[inline(always)]
    pub(crate) fn owners_around(&self, cell: Cell) -> [u32; 6] {
        if Self::is_on_rim(cell) {
            std::hint::cold_path();
            return self.owners_around_rim(cell);
        }
        let side = Self::SIDE as usize;
        // SAFETY: off the rim, the rows above and below lie in the same tile.
        let block = unsafe { self.owners.get_unchecked(cell.0 as usize - side..cell.0 as usize + side + 1) };
        [block[side + 1], block[2 * side], block[2 * side - 1], block[side - 1], block[0], block[1]]
    }

    #[inline]
    fn owners_around_rim(&self, cell: Cell) -> [u32; 6] {
        let (tile, x, y) = Self::split(cell);
        let mut owners = [0; 6];
        for (owner, direction) in owners.iter_mut().zip(Direction::ALL) {
            let (dx, dy) = direction.offset();
            *owner = self.owner(self.beyond(tile, x.wrapping_add_signed(dx), y.wrapping_add_signed(dy)));
        }
        owners
    }

    #[inline(always)]
    fn is_on_rim(cell: Cell) -> bool {
        // One more than the last coordinate, or than the first, has no bit but the lowest.
        let (next, upper) = (cell.0.wrapping_add(Self::SIDE + 1), Self::LAST - 1);
        next & upper == 0 || next & upper << LOG == 0
    }

    /// The cell of `node`, if its tile exists.
    pub(crate) fn find(&self, node: Node) -> Option<Cell> {
        let tile = *self.tiles.get(&Self::place(node))?;
        Some(Self::join(tile, node.x.wrapping_add(Self::OFFSET) as u32, node.y.wrapping_add(Self::OFFSET) as u32))
    }

    /// The neighbourhood of `cell`, whose tile must exist.
    #[inline(always)]
    pub(crate) fn around(&self, cell: Cell) -> Around {
        if Self::is_on_rim(cell) {
            std::hint::cold_path();
            return self.around_rim(cell);
        }
        let (row, shift) = ((cell.0 >> LOG) as usize, (cell.0 - 1) & Self::LAST);
        // SAFETY: off the rim, the rows above and below lie in the same tile.
        let rows = unsafe { self.bits.as_raw_slice().get_unchecked(row - 1..row + 2) };
        Around::new([rows[0] >> shift, rows[1] >> shift, rows[2] >> shift], Self::PLANES)
    }

    /// Splices each row from two tiles, without a branch on which rim it is.
    #[inline(always)]
    fn around_rim(&self, cell: Cell) -> Around {
        let (tile, x, y) = Self::split(cell);
        // SAFETY: see `Cell`.
        let links = unsafe { self.links.get_unchecked(tile) };
        let (left, shift) = (usize::from(x > 0), x.wrapping_sub(1) & Self::LAST);
        let kept = (Self::SIDE - shift).min(3);
        let from_left = (Self::PLANES << kept) - Self::PLANES;
        let mut rows = [0; 3];
        for (row, (block, y)) in rows.iter_mut().zip([
            (usize::from(y > 0), y.wrapping_sub(1)),
            (1, y),
            (1 + usize::from(y == Self::LAST), y + 1),
        ]) {
            let [west, east] = [links[3 * block + left], links[3 * block + left + 1]];
            let [west, east] = [self.row(Self::join(west, 0, y)), self.row(Self::join(east, 0, y))];
            *row = west >> shift & from_left | east << kept & !from_left;
        }
        Around::new(rows, Self::PLANES)
    }

    #[inline(always)]
    fn split(cell: Cell) -> (usize, u32, u32) {
        ((cell.0 >> LOG >> LOG) as usize, cell.0 & Self::LAST, cell.0 >> LOG & Self::LAST)
    }

    #[inline(always)]
    fn join(tile: u32, x: u32, y: u32) -> Cell {
        Cell((tile << LOG | y & Self::LAST) << LOG | x & Self::LAST)
    }

    fn place(node: Node) -> Node {
        Node::new(node.x.wrapping_add(Self::OFFSET) >> LOG, node.y.wrapping_add(Self::OFFSET) >> LOG)
    }

    fn next_sweep(tiles: usize) -> usize {
        tiles + tiles / 16 + SPARE_TILES
    }

    fn make(&mut self, place: Node) -> u32 {
        if self.tiles.len() >= self.sweep_at {
            self.sweep();
        }
        let tile = self.free.pop().unwrap_or_else(|| {
            self.places.push(place);
            self.fit_to(self.places.len());
            self.places.len() as u32 - 1
        });
        self.places[tile as usize] = place;
        self.tiles.insert(place, tile);
        self.link(tile);
        tile
    }

    fn fit_to(&mut self, tiles: usize) {
        assert!(tiles <= (u32::MAX >> LOG >> LOG) as usize, "the particles cover more tiles than a cell can name");
        let mut rows = std::mem::take(&mut self.bits).into_vec();
        rows.resize(tiles << LOG, 0);
        self.bits = BitVec::from_vec(rows);
        self.owners.resize(tiles << LOG << LOG, 0);
        self.links.resize(tiles, [VOID; 9]);
    }

    fn link(&mut self, tile: u32) {
        let Node { x, y } = self.places[tile as usize];
        for block in 0..9 {
            let place = Node::new(x + block as i32 % 3 - 1, y + block as i32 / 3 - 1);
            let other = if block == CENTRE { tile } else { self.tiles.get(&place).copied().unwrap_or(VOID) };
            self.links[tile as usize][block] = other;
            self.links[other as usize][8 - block] = tile;
        }
    }

    /// Frees the empty tiles. Doing it in rare sweeps spares every move a count of its tile's particles.
    fn sweep(&mut self) {
        let Self { bits, links, tiles, free, .. } = self;
        let is_empty =
            |tile: u32| bits.as_raw_slice()[(tile << LOG) as usize..][..1 << LOG].iter().all(|&row| row == 0);
        for (_, tile) in tiles.extract_if(|_, &mut tile| is_empty(tile)) {
            for (block, other) in links[tile as usize].into_iter().enumerate() {
                links[other as usize][8 - block] = VOID;
            }
            free.push(tile);
        }
        self.sweep_at = Self::next_sweep(self.tiles.len());
    }
}
