use super::*;
use crate::shared::lattice::Wiring;
use crate::shared::random::{Purpose, Random};
use crate::{Labelling, Port};

/// Scatters bits along a drifting walk, and compares every reading with a plain map.
fn agrees_with_a_map<const LOG: u32>() {
    let mut random = Random::new(LOG.into(), Purpose::Layout);
    let mut node = Node::new(-40, 25);
    let mut grid = Grid::<LOG>::with_room_for([node].into_iter());
    let mut cell = grid.cell(node);
    let mut map: HashMap<Node, u64> = HashMap::new();
    for _ in 0..50_000 {
        let planes = [HEAD, TAIL, BOTH][random.below(3)];
        grid.toggle(cell, planes);
        *map.entry(node).or_default() ^= planes;
        let labelling = Labelling::new(random.below(12));
        let around = grid.around(cell);
        for port in Port::ALL {
            let direction = labelling.direction(port);
            let expected = map.get(&node.step(direction)).copied().unwrap_or(0);
            let bit = |mask: u8| u64::from(mask >> port.index() & 1);
            assert_eq!(
                bit(Around::PORTS[labelling.index()][around.keys().0]) * HEAD + bit(around.tails(labelling)) * TAIL,
                expected
            );
            assert_eq!(grid.get(grid.step(cell, direction)), expected);
        }
        let direction = Direction::ALL[random.below(6)];
        (cell, node) = (grid.enter(cell, direction), node.step(direction));
        assert_eq!(grid.node(cell), node);
    }
}

#[test]
fn every_size_of_tile_agrees_with_a_map() {
    agrees_with_a_map::<2>();
    agrees_with_a_map::<4>();
    agrees_with_a_map::<5>();
}

#[test]
fn the_quicker_steps_and_the_marks_agree_with_the_plain_step() {
    let block = || (0..48 * 48).map(|node| Node::new(node % 48 - 24, node / 48 - 24));
    let mut grid = Grid::<4>::with_room_for(block());
    let is_marked = |node: Node| (node.x * 7 + node.y * node.y) % 3 == 0;
    block().for_each(|node| _ = grid.occupy(node, if is_marked(node) { BOTH | MARK } else { BOTH }, 0));
    for (node, number) in block().filter(|node| node.x.abs().max(node.y.abs()) < 23).zip(0..) {
        let (cell, labelling) = (grid.cell(node), Labelling::new(number));
        let (wiring, marks) = (Wiring::new(labelling), grid.around(cell).marks_key());
        assert_eq!(wiring.labelling(), labelling);
        for port in Port::ALL {
            let direction = labelling.direction(port);
            assert_eq!(wiring.port_against(direction.opposite()), port);
            assert_eq!(grid.neighbour(cell, direction), grid.step(cell, direction));
            assert_eq!(grid.through(cell, wiring, port), grid.step(cell, direction));
            assert_eq!(Around::PORTS[wiring.index()][marks] >> port.index() & 1 == 1, is_marked(node.step(direction)));
        }
    }
}

#[test]
fn a_far_walk_frees_the_tiles_behind_it_and_keeps_the_rest() {
    let home = Node::new(0, 0);
    let mut grid = Grid::<4>::with_room_for([home].into_iter());
    let mut cell = grid.cell(home);
    grid.toggle(cell, TAIL);
    grid.toggle(cell, HEAD);
    for direction in [Direction::ALL[2], Direction::ALL[5]] {
        for _ in 0..100_000 {
            let next = grid.enter(cell, direction);
            grid.toggle(next, HEAD);
            grid.toggle(std::mem::replace(&mut cell, next), HEAD);
        }
    }
    assert_eq!((grid.node(cell), grid.get(cell)), (home, BOTH));
    assert!(grid.places.len() < 2 * SPARE_TILES, "{} tiles", grid.places.len());
}
