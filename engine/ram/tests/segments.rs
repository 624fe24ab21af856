//! Figures of segments and triangles, from the JSON of AmoebotSim 2.0.

use std::collections::BTreeSet;

use amoebot_ram::{Dismantle, Level, Machine, NoLevel, Shape, segments_to_language};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;

type Node = (i32, i32);

/// The two ends of an edge, or the three corners of a face.
type Piece = Vec<Node>;

const STEPS: [Node; 6] = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)];

fn file(pieces: &[Piece]) -> String {
    let nodes: Vec<Node> = pieces.concat().into_iter().collect::<BTreeSet<_>>().into_iter().collect();
    let list = |corners: usize| -> Vec<serde_json::Value> {
        let entry = |piece: &Piece| {
            ["u", "v", "w"]
                .map(String::from)
                .into_iter()
                .zip(piece.iter().map(|n| json!(nodes.binary_search(n).unwrap())))
                .collect()
        };
        pieces.iter().filter(|piece| piece.len() == corners).map(entry).collect()
    };
    let points: Vec<_> = nodes.iter().map(|(x, y)| json!({"x": x, "y": y})).collect();
    json!({"shape": {"nodes": points, "edges": list(2), "faces": list(3)}, "constituents": [], "dependencyTree": []})
        .to_string()
}

fn shape(pieces: &[Piece]) -> Shape {
    let text = segments_to_language("figure.json", &file(pieces)).unwrap();
    Shape::from_language("figure.json", &text, (Machine::Godel, Dismantle::Place)).unwrap()
}

/// A piece is convex, and its sides follow the three axes. So it is the nodes that lie within its bounds on each.
fn at_scale(pieces: &[Piece], s: i32) -> Vec<Node> {
    let nodes = |piece: &Piece| {
        let bounds = |axis: fn(&Node) -> i32| {
            s * piece.iter().map(axis).min().unwrap()..=s * piece.iter().map(axis).max().unwrap()
        };
        let (rows, sums) = (bounds(|node| node.1), bounds(|node| node.0 + node.1));
        bounds(|node| node.0)
            .flat_map(move |x| rows.clone().map(move |y| (x, y)))
            .filter(move |(x, y)| sums.contains(&(x + y)))
    };
    pieces.iter().flat_map(nodes).collect::<BTreeSet<_>>().into_iter().collect()
}

/// So many pieces, each of which touches an earlier one or the origin.
fn random_pieces(rng: &mut Xoshiro256PlusPlus, count: usize) -> Vec<Piece> {
    let (mut pieces, mut nodes) = (Vec::new(), vec![(0, 0)]);
    for _ in 0..count {
        let ((x, y), first) = (nodes[rng.random_range(nodes.len() / 2..nodes.len())], rng.random_range(0..6));
        let others =
            (first..first + rng.random_range(1..=2)).map(|side| (x + STEPS[side % 6].0, y + STEPS[side % 6].1));
        pieces.push(others.chain([(x, y)]).collect::<Piece>());
        nodes.extend(pieces.last().unwrap());
    }
    pieces
}

fn moved(pieces: &[Piece], motion: impl Fn(Node) -> Node) -> Vec<Piece> {
    pieces.iter().map(|piece| piece.iter().copied().map(&motion).collect()).collect()
}

/// The same for all translated copies.
fn normal(mut nodes: Vec<Node>) -> Vec<Node> {
    nodes.sort_unstable();
    nodes.iter().map(|&(x, y)| (x - nodes[0].0, y - nodes[0].1)).collect()
}

fn is_turned_copy(level: &Level, nodes: &[Node]) -> bool {
    let turn = |nodes: &Vec<Node>| Some(nodes.iter().map(|&(x, y)| (-y, x + y)).collect());
    std::iter::successors(Some(level.nodes()), turn).take(6).any(|copy| normal(copy) == normal(nodes.to_vec()))
}

/// The level, which the host and the compiled program must agree on.
fn formed(shape: &Shape, n: usize, leaders: u8) -> Level {
    let level = shape.level(n as u64, leaders).unwrap();
    assert_eq!(normal(shape.trace(n as u64, leaders, 1 << 32).unwrap().nodes()), normal(level.nodes()), "n = {n}");
    assert_eq!(level.particles.len(), n);
    level
}

#[test]
fn a_triangle_with_a_tail_has_a_level_for_every_n() {
    let shape = shape(&[vec![(0, 0), (1, 0), (0, 1)], vec![(1, 0), (2, 0)]]);
    let rows = [(0, 7), (1, 3), (2, 2), (3, 1)].into_iter().flat_map(|(y, length)| (0..length).map(move |x| (x, y)));
    assert_eq!(formed(&shape, 13, 1).nodes(), Vec::from_iter(rows.collect::<BTreeSet<_>>()));
    for n in 4..40 {
        formed(&shape, n, 1);
    }
    assert_eq!(shape.figure(1, 1).unwrap().nodes(), [(0, 0)]);
    assert!(matches!(shape.level(26, 2), Err(NoLevel::Unformable(_))));
}

#[test]
fn random_figures_are_their_pieces_at_every_scale() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for count in [6, 20, 120] {
        let pieces = random_pieces(&mut rng, count);
        let shape = shape(&pieces);
        for s in 1..6 {
            let nodes = at_scale(&pieces, s);
            assert_eq!(shape.figure(nodes.len() as u64, 1).unwrap().nodes(), nodes, "{pieces:?} at scale {s}");
        }
        formed(&shape, at_scale(&pieces, 3).len(), 1);
    }
}

#[test]
fn several_leaders_form_a_symmetric_figure_unless_its_centre_is_a_node() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    // One rotation about each kind of edge and of face.
    type Motion = fn(Node) -> Node;
    let rotations: [(u8, Motion); 5] = [
        (2, |(x, y)| (1 - x, -y)),
        (2, |(x, y)| (-x, 1 - y)),
        (2, |(x, y)| (-1 - x, 1 - y)),
        (3, |(x, y)| (1 - x - y, x)),
        (3, |(x, y)| (-1 - x - y, x)),
    ];
    for (leaders, rotation) in rotations {
        let copies = std::iter::successors(Some(random_pieces(&mut rng, 4)), |pieces| Some(moved(pieces, rotation)));
        let pieces = moved(&copies.take(leaders.into()).flatten().collect::<Vec<_>>(), |(x, y)| (x + 40, y - 7));
        let shape = shape(&pieces);
        let mut formable = 0;
        for s in 2..8 {
            let (nodes, k) = (at_scale(&pieces, s), usize::from(leaders));
            if s % i32::from(leaders) == 0 {
                let level = shape.level((nodes.len() / k * k) as u64, leaders);
                assert!(matches!(level, Err(NoLevel::Unformable(_))), "{pieces:?} at scale {s}: {level:?}");
            } else {
                assert!(is_turned_copy(&formed(&shape, nodes.len(), leaders), &nodes), "{pieces:?} at scale {s}");
                formable += 1;
            }
        }
        assert!(formable >= 3);
    }
}

#[test]
fn bad_files_are_refused() {
    let with = |rest: &str| {
        format!(r#"{{"shape": {{"nodes": [{{"x": 0, "y": 0}}, {{"x": 1, "y": 0}}, {{"x": 1, "y": 1}}]{rest}}}}}"#)
    };
    for (json, cause) in [
        ("{\n\"shape\": }".into(), "line 2"),
        ("{}".into(), "missing field `shape`"),
        ("7".into(), "an object with the key `shape`"),
        (r#"{"shape": {"nodes": []}}"#.into(), "no nodes"),
        (r#"{"shape": {"nodes": [{"x": 0.5, "y": 0}]}}"#.into(), "`0.5`"),
        (r#"{"shape": {"nodes": [{"x": -2147483648, "y": 0}, {"x": 2147483647, "y": 0}]}}"#.into(), "past the limit"),
        (with(""), "does not grow"),
        (with(r#", "face": []"#), "unknown field `face`"),
        (with(r#", "edges": [{"u": 0, "v": -1}]"#), "`-1`"),
        (with(r#", "edges": [{"u": 0, "v": 1}, {"u": 1, "v": 3}]"#), "edge 1 names node 3"),
        (with(r#", "edges": [{"u": 1, "v": 1}]"#), "not neighbours"),
        (with(r#", "faces": [{"u": 0, "v": 1}]"#), "missing field `w`"),
        (with(r#", "faces": [{"u": 0, "v": 1, "w": 2}]"#), "face 0 joins nodes 2 at (1, 1) and 0 at (0, 0)"),
    ] {
        let error = segments_to_language("bad.json", &json).unwrap_err().to_string();
        assert!(error.starts_with("bad.json: ") && error.contains(cause), "{json}: {error}");
    }
}
