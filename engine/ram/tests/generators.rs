//! Generators by the interpreter and the compiled RAM. Random levels, and the particles, are tested in `amoebot-forward`.

use std::collections::BTreeSet;

use amoebot_ram::{Dismantle, Level, Machine, NoLevel, Particle, Shape};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

type Node = (i32, i32);

const STEPS: [Node; 6] = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)];

fn on_godel(text: &str) -> Shape {
    Shape::from_language("my.shape", text, (Machine::Godel, Dismantle::Place)).unwrap_or_else(|error| panic!("{error}"))
}

fn builtin(name: &str) -> Shape {
    Shape::builtin(name, (Machine::Godel, Dismantle::Place)).unwrap().unwrap()
}

/// Each particle's least and greatest node, measured from the least of all.
fn anchored(level: &Level) -> BTreeSet<[Node; 2]> {
    let (x0, y0) = level.nodes()[0];
    let ends = level.particles.iter().map(|p| (p.head, p.tail.unwrap_or(p.head)));
    ends.map(|(a, b)| [a.min(b), a.max(b)].map(|(x, y)| (x - x0, y - y0))).collect()
}

fn by_both_routes(shape: &Shape, n: u64, leaders: u8) -> Level {
    let (interpreted, traced) = (shape.level(n, leaders).unwrap(), shape.trace(n, leaders, u64::MAX).unwrap());
    assert_eq!(anchored(&interpreted), anchored(&traced), "n = {n}, k = {leaders}");
    interpreted
}

/// The nodes along a Lindenmayer system's word after `depth` rewritings. A letter is an edge of `length` steps.
fn curve(axiom: &str, rules: &[(char, &str)], depth: usize, length: usize) -> Vec<Node> {
    let rewrite = |c| rules.iter().find(|(letter, _)| *letter == c).map_or(c.to_string(), |(_, word)| word.to_string());
    let word = (0..depth).fold(axiom.to_string(), |word, _| word.chars().map(rewrite).collect());
    let (mut nodes, mut heading) = (vec![(0, 0)], 0);
    for letter in word.chars() {
        match letter {
            '+' => heading = (heading + 1) % 6,
            '-' => heading = (heading + 5) % 6,
            _ => (0..length).for_each(|_| {
                let ((x, y), (dx, dy)) = (nodes[nodes.len() - 1], STEPS[heading]);
                nodes.push((x + dx, y + dy));
            }),
        }
    }
    nodes
}

fn sorted(nodes: &[Node]) -> Vec<Node> {
    nodes.iter().copied().collect::<BTreeSet<_>>().into_iter().collect()
}

fn neighbours((x, y): Node) -> [Node; 6] {
    STEPS.map(|(dx, dy)| (x + dx, y + dy))
}

/// How many connected parts the nodes have.
fn parts(nodes: impl Iterator<Item = Node>) -> usize {
    let (mut rest, mut count) = (nodes.collect::<BTreeSet<_>>(), 0);
    while let Some(first) = rest.pop_first() {
        let mut open = vec![first];
        while let Some(node) = open.pop() {
            open.extend(neighbours(node).into_iter().filter(|next| rest.remove(next)));
        }
        count += 1;
    }
    count
}

#[test]
fn the_gallery_has_the_curves_of_koch_and_gosper() {
    let (snowflake, gosper) = (builtin("snowflake"), builtin("gosper"));
    for (depth, length) in (1..=5).flat_map(|depth| [1, 2, 3].map(|length| (depth, length))) {
        let koch = sorted(&curve("F--F--F", &[('F', "F+F--F+F")], depth, length));
        assert_eq!(koch.len(), 3 * length * 4usize.pow(depth as u32));
        assert_eq!(snowflake.figure(koch.len() as u64, 1).unwrap().nodes(), koch);
    }
    let path = curve("A", &[('A', "A-B--B+A++AA+B-"), ('B', "+A-BB--B-A++A+B")], 4, 2);
    for n in (1..100).chain([687, 1_000, path.len()]) {
        assert_eq!(gosper.figure(n as u64, 1).unwrap().nodes(), sorted(&path[..n]));
    }
}

#[test]
fn the_snowflake_is_a_closed_curve_with_the_symmetry_that_n_allows() {
    let snowflake = builtin("snowflake");
    for n in (1..=200).chain(760..780) {
        let nodes = snowflake.figure(n, 1).unwrap().nodes();
        let beside = nodes.iter().flat_map(|&node| neighbours(node)).filter(|node| nodes.binary_search(node).is_err());
        assert_eq!((parts(nodes.iter().copied()), parts(beside)), (1, if n > 6 { 2 } else { 1 }), "n = {n}");
        for leaders in [2, 3].into_iter().filter(|&leaders| n > 6 && n.is_multiple_of(leaders.into())) {
            let is_symmetric = nodes.len() as u64 > n && (leaders == 3 || !n.is_multiple_of(3));
            match snowflake.figure(n, leaders) {
                Ok(level) if is_symmetric => assert_eq!(level.nodes().len(), nodes.len()),
                Err(NoLevel::Unformable(_)) if !is_symmetric => {}
                other => panic!("n = {n}, k = {leaders}: {other:?}"),
            }
        }
    }
}

#[test]
fn four_particles_a_leader_trace_the_gallery() {
    let (snowflake, gosper) = (builtin("snowflake"), builtin("gosper"));
    for n in 4..=52 {
        by_both_routes(&snowflake, n, 1);
        by_both_routes(&gosper, n, 1);
    }
    for (n, leaders) in [(8, 2), (14, 2), (40, 2), (50, 2), (15, 3), (27, 3), (42, 3), (51, 3)] {
        by_both_routes(&snowflake, n, leaders);
    }
    assert!(Shape::builtin("snowflake", Dismantle::Place).unwrap().unwrap().level(48, 1).is_ok());
}

#[test]
fn a_faulty_generator_is_told_its_line() {
    let cases = [
        ("while true { }", "never ends", "2:7"),
        ("while true { turn(1) skip(n) }", "never ends", "2:"),
        ("while true { forward(1) }", "too many particles: it is number 9, and n is 8", "2:14"),
        ("for i from 0 to n { plot(i, 0) }", "too many particles", "2:21"),
        ("forward(n - 1)", "too few particles: 7, and n is 8", "1:4"),
        ("", "too few particles: 0", "1:4"),
        ("repeat n { plot(-3, 4) }", "in draw(8): the node (-3, 4) is plotted twice", "2:12"),
        ("repeat n { forward(1) turn(1) }", "(0, 0) is plotted twice", "2:12"),
        ("plot(1, 0) plot_pair(0, 0, 1, 0)", "(1, 0) is plotted twice", "2:12"),
        ("plot_pair(0, 0, 1, 1)", "(0, 0) and (1, 1) are not adjacent", "2:1"),
        ("plot_pair(0, 0, 0, 0)", "not adjacent", "2:1"),
        ("plot(pow(2, 32), 0)", "past the limit of 1000000000", "2:1"),
        ("plot(0, 0) plot(0, 1000001)", "past the limit of 1000000 from the first", "2:12"),
        ("plot(1 / (n - 8), 0)", "the divisor is not positive", "2:6"),
        ("repeat n { repeat 4000000 { } forward(1) }", "more than the limit of 20040000", "2:31"),
        ("forward(n / k)", "sees n, and not the number of leaders", "2:13"),
        ("let a = 1 + forward(n)", "`forward` draws, so it cannot be part of an expression", "2:13"),
        ("return forward(n) * 0", "cannot be part of an expression", "2:8"),
        ("plot(n)", "`plot(x, y)` is given 1", "2:1"),
        ("foward(n)", "did you mean `forward`", "2:1"),
        ("turtle_x = n", "unknown variable `turtle_x`", "2:1"),
    ];
    for (body, cause, place) in cases {
        let text = format!("fn draw(n) {{\n{body}\n}}");
        let error = match Shape::from_language("bad.shape", &text, (Machine::Godel, Dismantle::Place)) {
            Ok(shape) => match shape.level(8, 1) {
                Err(NoLevel::Refused(reason)) => reason,
                other => panic!("{body}: {other:?}"),
            },
            Err(error) => error.to_string(),
        };
        assert!(error.contains(cause) && error.contains(&format!("bad.shape:{place}")), "{body}: {error}");
    }
}

#[test]
fn the_turtle_and_functions_that_draw_have_their_documented_meaning() {
    let shape = on_godel(
        "fn contains(steps) { forward(steps) turn(1) return steps }
         fn side(steps) { if steps < 0 { return } return contains(steps) }
         fn draw(n) {
             let steps = side(1)
             steps = side(steps + 1)
             side(-1) side(steps + 1) side(4)
             jump(turtle_y(), turtle_x())
             face(-1) expand(1) forward(1) skip(1) expand(1) forward(1) turn(1) forward(n - 11)
         }",
    );
    let spiral = [(0, 0), (1, 0), (1, 1), (1, 2), (0, 3), (-1, 4), (-2, 5), (-3, 5), (-4, 5), (-5, 5)];
    let rest = [(5, -6), (6, -7), (7, -8), (8, -9), (9, -9), (10, -9)];
    assert_eq!(by_both_routes(&shape, 14, 1).nodes(), sorted(&[&spiral[..], &rest].concat()));
}

/// Random statements on the variables a and b, which may call the first `functions` of f0, f1 and so on. The turtle
/// only goes east and north-east, so it never repeats a node.
fn wander(rng: &mut Xoshiro256PlusPlus, functions: usize, depth: u32) -> String {
    let statement = |_| {
        let [value, other] =
            [(); 2].map(|()| *["a", "b", "2", "a - b", "1 - a", "turtle_y() % 3"].choose(rng).unwrap());
        match rng.random_range(0..if depth == 0 { 9 } else { 12 }) {
            7 | 8 if functions > 0 => format!("b = f{}({value}, {other}) b %= 3", rng.random_range(0..functions)),
            0 | 1 | 7 | 8 => format!("forward(({value}) % 3)"),
            2 => format!("face(({value}) % 2)"),
            3 => format!("expand({value})"),
            4 => "skip(1) plot(turtle_x(), turtle_y()) skip(1)".into(),
            5 => format!("a = ({value} - ({other})) % 4 - 1"),
            6 => format!("b = 1 - ({value}) * ({other}) % 5"),
            9 => format!("repeat ({value}) % 3 {{ {} }}", wander(rng, functions, 0)),
            10 => format!("for a from -1 to ({value}) % 2 {{ {} }}", wander(rng, functions, 0)),
            _ => format!("if {value} < {other} {{ {} }}", wander(rng, functions, 0)),
        }
    };
    (0..3 + depth).map(statement).collect::<Vec<_>>().join("\n")
}

#[test]
fn random_turtles_go_the_same_way_when_compiled() {
    let mut compared = 0;
    for seed in 0..4 {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let function = |i| format!("fn f{i}(a, b) {{ {} forward(1) return a - b }}\n", wander(rng, i, 1));
        let text = (0..3).map(function).collect::<String>() + "fn draw(n) { let a = f1(1, 2) f2(a, -1) forward(5) }";
        let shape = on_godel(&text);
        if let Some(n) = (4..100).find(|&n| shape.level(n, 1).is_ok()) {
            by_both_routes(&shape, n, 1);
            compared += 1;
        }
    }
    assert!(compared > 2, "{compared}");
}

#[test]
fn a_long_drawing_compiles_to_a_short_program() {
    let strokes: String =
        (1..=100).map(|i| format!("expand({i} % 2) stroke({i} % 3 + 1) turn({})\n", i % 2 * 2 - 1)).collect();
    let shape = on_godel(&format!("fn stroke(a) {{ repeat a {{ forward(2) }} }} fn draw(n) {{ {strokes} }}"));
    by_both_routes(&shape, 350, 1);
    assert!(shape.routines().iter().all(|routine| routine.instructions.len() < 40_000 && routine.registers.len() < 50));
}

#[test]
fn a_level_may_lie_at_the_limit_of_the_coordinates() {
    let shape = on_godel("fn draw(n) { jump(1000000000, 1000000000) face(3) forward(n) }");
    assert_eq!(by_both_routes(&shape, 8, 1).nodes()[7], (1_000_000_000, 1_000_000_000));
    assert_eq!(by_both_routes(&shape, 8, 2).nodes(), (-3..=4).map(|x| (x, 0)).collect::<Vec<_>>());
}

#[test]
fn only_nodes_without_the_symmetry_are_unformable() {
    // Rows of 9 nodes, whose centre is one of them, and of 12, which other pairs could take symmetrically.
    let shape = on_godel("fn draw(n) { expand(n - 7 - n / 10) forward(2 * n - 7 - n / 10) }");
    assert!(matches!(shape.level(8, 2), Err(NoLevel::Unformable(reason)) if reason.contains("Proposition 1")));
    assert!(
        matches!(shape.level(10, 2), Err(NoLevel::Refused(reason)) if reason.contains("expanded particles do not"))
    );
    for n in [8, 10] {
        assert!(shape.trace(n, 2, u64::MAX).unwrap_err().to_string().contains("halts at once"));
    }
}

#[test]
fn a_pair_across_the_edge_of_the_window_is_sent_to_its_earlier_node() {
    // One leader's window ends at x = 32. For two the last dot is alone, and the window that serves begins at y = -744.
    let shape = on_godel(
        "fn both(n, x, y, dx, dy) {
             plot_pair(x, y, x + dx, y + dy)
             if n > 4 { plot_pair(1 - x, -y, 1 - x - dx, -y - dy) }
         }
         fn draw(n) {
             if n == 4 { both(n, 0, 0, -1, 0) both(n, 32, 1, 1, 0) both(n, 32, 3, 1, -1) both(n, 32, 4, 0, 1) return }
             both(n, 1, -1000, 1, 0) both(n, 200, -744, 0, -1) both(n, 190, -744, 1, -1)
             for x from 197 to 200 { both(n, x, 0, 0, 1) }
         }",
    );
    for (n, leaders) in [(4, 1), (14, 2)] {
        by_both_routes(&shape, n, leaders);
        let traced = shape.trace(n, leaders, u64::MAX).unwrap().particles;
        let is_forwards = |p: &&Particle| p.tail.is_some_and(|(x, y)| x > 0 && (y, -x) > (p.head.1, -p.head.0));
        assert_eq!(traced.iter().filter(is_forwards).count(), 2, "{traced:?}");
    }
}
