//! Starts, and the checks of a goal.

use std::collections::HashSet;

use amoebot_model::*;

fn nodes(pairs: &[(i32, i32)]) -> Vec<Node> {
    pairs.iter().map(|&(x, y)| Node::new(x, y)).collect()
}

fn adjacent_pairs(nodes: &[Node]) -> usize {
    let all: HashSet<_> = nodes.iter().collect();
    nodes.iter().flat_map(|node| node.neighbours()).filter(|node| all.contains(node)).count() / 2
}

#[test]
fn every_layout_gives_exactly_n_nodes_without_a_hole() {
    for &(layout, name) in Layout::NAMES {
        assert_eq!(name.parse(), Ok(layout));
        for n in (1..130).chain([3000]).filter(|&n| layout.check(n).is_ok()) {
            let nodes = layout.nodes(n, n as u64).unwrap();
            let start =
                Start::new(nodes.clone(), Ports::Random, 0).unwrap_or_else(|error| panic!("{name} {n}: {error}"));
            assert_eq!(start.n(), n);
            match layout {
                Layout::Line | Layout::Tree | Layout::Spiral => assert_eq!(adjacent_pairs(&nodes), n - 1, "{name} {n}"),
                Layout::Symmetric2 => assert_eq!(start.symmetry(), 2),
                Layout::Symmetric3 => assert_eq!(start.symmetry(), 3),
                _ => {}
            }
        }
    }
}

#[test]
fn whole_hexagons_and_triangles_are_regular() {
    let hexagon = Layout::Hexagon.nodes(37, 0).unwrap();
    assert!(hexagon.iter().all(|node| node.x.abs().max(node.y.abs()).max((node.x + node.y).abs()) <= 3));
    let triangle = Layout::Triangle.nodes(15, 0).unwrap();
    assert!(triangle.iter().all(|node| node.x >= 0 && node.y >= 0 && node.x + node.y < 5));
}

#[test]
fn only_a_rotation_that_fixes_no_node_counts() {
    let symmetry = |layout, n| Start::generate(layout, n, Ports::Symmetric, 0).unwrap().symmetry();
    assert_eq!([4, 5].map(|n| symmetry(Layout::Line, n)), [2, 1]);
    assert_eq!([6, 10, 15].map(|n| symmetry(Layout::Triangle, n)), [3, 1, 3]);
    assert_eq!(symmetry(Layout::Hexagon, 19), 1);
    let far = nodes(&[(1_000_000_000, 1_000_000_000), (999_999_999, 1_000_000_000), (1_000_000_000, 999_999_999)]);
    assert_eq!(Start::new(far, Ports::Symmetric, 0).unwrap().symmetry(), 3);
    let [random, symmetric] = [Ports::Random, Ports::Symmetric].map(|ports| Start::generate(Layout::Comb, 9, ports, 4));
    assert_eq!(random, symmetric);
}

#[test]
fn the_census_matches_an_independent_enumeration() {
    assert_eq!(
        [1, 2, 3, 4, 5, 6, 7, 8, 9].map(|n| hole_free_starts(n).len()),
        [1, 3, 11, 44, 186, 813, 3640, 16590, 76663]
    );
    assert!(hole_free_starts(7).into_iter().all(|nodes| Start::new(nodes, Ports::Aligned, 0).is_ok()));
}

#[test]
fn a_bad_start_is_refused_with_the_place() {
    let refusal = |nodes| Start::new(nodes, Ports::Aligned, 0).unwrap_err();
    let at = Node::new;
    assert_eq!(refusal(vec![]), StartError::Empty);
    assert_eq!(refusal(nodes(&[(0, 0), (1, 0), (0, 0)])), StartError::Repeat { node: at(0, 0), first: 0, index: 2 });
    assert_eq!(refusal(nodes(&[(0, 0), (1, 0), (2, 1)])), StartError::Gap { from: at(0, 0), node: at(2, 1), index: 2 });
    assert_eq!(refusal(nodes(&[(0, i32::MIN)])), StartError::TooFar { node: at(0, i32::MIN), index: 0 });
    let ring = at(5, -2).neighbours().to_vec();
    assert_eq!(refusal(ring.clone()), StartError::Hole { node: at(5, -2) });
    assert_eq!(Start::allowing_holes(ring, Ports::Aligned, 0).unwrap().n(), 6);
    assert_eq!(Layout::Blob.check(usize::MAX), Err(StartError::TooMany { n: usize::MAX }));
    let odd = Layout::Symmetric3.nodes(100, 0).unwrap_err();
    assert_eq!(odd.to_string(), "the start symmetric3 needs a multiple of 3 particles, such as 102, not 100");
}

#[test]
fn congruence_allows_turning_and_mirroring_only() {
    let blob = Layout::Blob.nodes(30, 1).unwrap();
    let image = |f: fn(i32, i32) -> (i32, i32)| nodes(&blob.iter().map(|node| f(node.x, node.y)).collect::<Vec<_>>());
    assert!(goal::congruent(&blob, &image(|x, y| (7 - y, x + y - 3))));
    assert!(goal::congruent(&blob, &image(|x, y| (x + y, -y))));
    assert!(!goal::congruent(&blob, &image(|x, y| (-x, y))), "a shear, in axial coordinates");
    assert!(!goal::congruent(&blob, &blob[1..]));
}

fn standing<S: Copy>(pairs: &[(i32, i32)], state: S) -> Vec<Particle<S>> {
    nodes(pairs).into_iter().map(|head| Particle { head, tail: None, labelling: Labelling::ALIGNED, state }).collect()
}

#[test]
fn lines_must_be_straight_and_begin_at_their_leaders() {
    let lines = |pairs: &[(i32, i32)], k: usize| goal::lines(&standing(pairs, ()), &nodes(&pairs[..k]));
    assert!(lines(&[(0, 0), (-1, 1), (-2, 2)], 1));
    assert!(!lines(&[(-1, 1), (0, 0), (-2, 2)], 1));
    assert!(!lines(&[(0, 0), (1, 0), (1, 1)], 1));
    assert!(lines(&[(0, 0), (0, 1), (0, 2), (0, -1)], 2));
    assert!(!lines(&[(0, 0), (0, 1), (0, 2), (0, 3)], 2));
    assert!(lines(&[(1, 0), (0, 1), (0, 0), (2, 0), (-1, 2), (0, -1)], 3));
    assert!(lines(&[(1, 0), (0, 1), (0, 0), (0, 2), (2, -1), (-1, 0)], 3));
    assert!(!lines(&[(1, 0), (0, 1), (0, 0), (2, 0), (0, 2), (0, -1)], 3));
    let mut expanded = standing(&[(0, 0), (1, 0)], ());
    expanded[1].tail = Some(Node::new(2, 0));
    assert!(!goal::lines(&expanded, &[Node::new(0, 0)]));
}

struct Roles;

impl Protocol for Roles {
    type State = Role;
    type Message = ();

    fn initial(&self) -> Role {
        Role::Follower
    }

    fn activate(&self, _: &mut Role, _: View, _: &Mail<()>, _: &mut Actions<()>) {}

    fn role(&self, state: &Role) -> Role {
        *state
    }
}

#[test]
fn leaders_must_be_mutually_adjacent() {
    let count = |pairs: &[(i32, i32)]| {
        let particles = [standing(pairs, Role::Leader), standing(&[(9, 9)], Role::Candidate)].concat();
        goal::leaders(&Roles, &particles).map(|leaders| leaders.len())
    };
    let rhombus = [(0, 0), (1, 0), (0, 1), (1, 1)];
    assert_eq!([0, 1, 2, 3, 4].map(|k| count(&rhombus[..k])), [None, Some(1), Some(2), Some(3), None]);
    assert_eq!(count(&[(0, 0), (1, 0), (2, 0)]), None);
}
