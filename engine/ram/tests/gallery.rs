//! Three of the four routes to a level: the interpreter, the compiled RAM and a formula. The particles are the fourth,
//! and are tested with the binary.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use amoebot_ram::{Dismantle, Level, Machine, NoLevel, Particle, Shape};

type Node = (i32, i32);

const GALLERY: [&str; 8] = ["sierpinski", "koch", "circle", "spiral", "disc", "hexagon", "triangle", "ripples"];
const STEPS: [Node; 6] = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)];

fn shape(name: &str) -> &'static Shape {
    static SHAPES: LazyLock<[Shape; 8]> =
        LazyLock::new(|| GALLERY.map(|name| Shape::builtin(name, Dismantle::Place).unwrap().unwrap()));
    &SHAPES[GALLERY.iter().position(|&known| known == name).unwrap()]
}

fn on_godel(name: &str) -> &'static Shape {
    static SHAPES: LazyLock<[Shape; 8]> = LazyLock::new(|| {
        GALLERY.map(|name| Shape::builtin(name, (Machine::Godel, Dismantle::Place)).unwrap().unwrap())
    });
    &SHAPES[GALLERY.iter().position(|&known| known == name).unwrap()]
}

/// The particles, moved so that the first has its head at the origin.
fn anchored(level: Level) -> Vec<Particle> {
    let (x0, y0) = level.particles[0].head;
    let moved = |(x, y): Node| (x - x0, y - y0);
    level.particles.iter().map(|p| Particle { head: moved(p.head), tail: p.tail.map(moved) }).collect()
}

/// Holds the RAM equal to the interpreter, and returns the level if there is one.
fn by_both_routes(shape: &Shape, n: u64, leaders: u8) -> Option<Level> {
    match (shape.level(n, leaders), shape.trace(n, leaders, u64::MAX)) {
        (Ok(interpreted), Ok(traced)) => {
            assert_eq!(anchored(interpreted.clone()), anchored(traced), "n = {n}, k = {leaders}");
            Some(interpreted)
        }
        (Err(NoLevel::Unformable(_)), Err(NoLevel::Unformable(_))) => None,
        routes => panic!("n = {n}, k = {leaders}: {routes:?}"),
    }
}

fn nodes_where(reach: i32, holds: impl Fn(i32, i32) -> bool) -> Vec<Node> {
    (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| (x, y))).filter(|&(x, y)| holds(x, y)).collect()
}

fn norm(x: i32, y: i32) -> i32 {
    x * x + x * y + y * y
}

fn steps(x: i32, y: i32) -> i32 {
    x.abs().max(y.abs()).max((x + y).abs())
}

fn components(nodes: &[Node]) -> usize {
    let (mut rest, mut count) = (nodes.iter().copied().collect::<BTreeSet<_>>(), 0);
    while let Some(first) = rest.pop_first() {
        let mut open = vec![first];
        while let Some((x, y)) = open.pop() {
            open.extend(STEPS.map(|(dx, dy)| (x + dx, y + dy)).into_iter().filter(|node| rest.remove(node)));
        }
        count += 1;
    }
    count
}

/// The figure at a scale, written without the language.
fn formula(name: &str, s: i32) -> Vec<Node> {
    match name {
        "sierpinski" => nodes_where(1 << s, |x, y| x >= 0 && x <= -y && -y < 1 << s && x & (-y - x) == 0),
        "disc" => nodes_where(s.isqrt() * 2, |x, y| norm(x, y) <= s),
        "hexagon" => nodes_where(s, |x, y| steps(x, y) <= s),
        "triangle" => nodes_where(s, |x, y| x >= 0 && y >= 0 && x + y <= s),
        "ripples" => nodes_where(2 * s + 1, |x, y| steps(x - 1, y) % 2 == 0 && steps(x - 1, y) <= 2 * s),
        "circle" => {
            let inside = |x, y| 4 * norm(x, y) <= 3 * s * (s + 1);
            nodes_where(s + 1, |x, y| inside(x, y) && STEPS.iter().any(|(dx, dy)| !inside(x + dx, y + dy)))
        }
        "spiral" => {
            let moves = (0..).flat_map(|side: usize| std::iter::repeat_n(STEPS[side % 6], side / 2));
            let arm = moves.scan((1, 0), |at, (dx, dy)| Some(std::mem::replace(at, (at.0 + dx, at.1 + dy))));
            arm.take(3 * s as usize).collect::<BTreeSet<_>>().into_iter().collect()
        }
        _ => unreachable!(),
    }
}

/// The snowflake on a triangle of side 3 s, where s is a power of 3, by adding triangles to its sides.
fn snowflake(s: i32) -> Vec<Node> {
    fn fill(nodes: &mut BTreeSet<Node>, (x, y): Node, turn: usize, side: i32) {
        let (along, across) = (STEPS[turn % 6], STEPS[(turn + 1) % 6]);
        for (a, b) in (0..=side).flat_map(|a| (0..=side - a).map(move |b| (a, b))) {
            nodes.insert((x + a * along.0 + b * across.0, y + a * along.1 + b * across.1));
        }
    }
    fn grow(nodes: &mut BTreeSet<Node>, mut at: Node, turn: usize, side: i32) {
        for (part, bend) in [0, 1, 5, 0].into_iter().enumerate().filter(|_| side >= 3) {
            if part == 1 {
                fill(nodes, at, turn, side / 3);
            }
            grow(nodes, at, turn + bend, side / 3);
            let (dx, dy) = STEPS[(turn + bend) % 6];
            at = (at.0 + dx * side / 3, at.1 + dy * side / 3);
        }
    }
    let mut nodes = BTreeSet::new();
    fill(&mut nodes, (-2 * s, s), 5, 3 * s);
    for (corner, turn) in [((-2 * s, s), 0), ((s, s), 4), ((s, -2 * s), 2)] {
        grow(&mut nodes, corner, turn, 3 * s);
    }
    nodes.into_iter().collect()
}

#[test]
fn every_n_has_the_level_that_the_rule_and_the_formula_give() {
    for name in GALLERY.into_iter().filter(|&name| name != "koch") {
        let (mut scale, mut smaller, mut figure) = (0, Vec::new(), formula(name, 0));
        for n in 1..=130 {
            while figure.len() < n {
                scale += 1;
                smaller = std::mem::replace(&mut figure, formula(name, scale));
            }
            let level = shape(name).figure(n as u64, 1).unwrap();
            let pairs = figure.iter().filter(|&&(x, y)| y % 2 == 0 && figure.contains(&(x, y - 1))).count();
            let mut expected = figure.clone();
            if figure.len() - pairs > n {
                expected.retain(|node| !smaller.contains(node));
                expected.sort_by_key(|&(x, y)| (-y, x));
                expected.truncate(n - smaller.len());
                expected.extend(&smaller);
                expected.sort_unstable();
            }
            assert_eq!((level.particles.len(), level.nodes()), (n, expected), "{name} at n = {n}");
        }
    }
}

#[test]
fn whole_figures_are_all_contracted() {
    let wholes: [(&str, &[u64]); 3] = [
        ("sierpinski", &[1, 3, 9, 27, 81, 243, 729]),
        ("disc", &[1, 7, 13, 19, 31, 37, 43, 55]),
        ("koch", &[13, 37, 85, 661]),
    ];
    for (name, &n) in wholes.into_iter().flat_map(|(name, sizes)| sizes.iter().map(move |n| (name, n))) {
        assert_eq!(shape(name).figure(n, 1).unwrap().nodes().len() as u64, n, "{name}");
    }
    for s in [1, 3, 9] {
        assert_eq!(shape("koch").figure(snowflake(s).len() as u64, 1).unwrap().nodes(), snowflake(s));
    }
}

#[test]
fn the_ram_draws_what_the_interpreter_does() {
    for name in GALLERY {
        let stride = if matches!(name, "circle" | "spiral") { 7 } else { 1 };
        for n in (shape(name).minimum(1)..=64).step_by(stride).chain([81, 100]) {
            assert_eq!(by_both_routes(shape(name), n, 1).unwrap().particles.len() as u64, n, "{name}");
        }
        assert!(shape(name).minimum(1) <= 23, "{name}");
    }
}

#[test]
fn a_figure_wider_than_the_window_is_traced_too() {
    // At 2,188 the last dot is alone on its row and 255 columns from the row's other end.
    for n in [2_187, 2_188] {
        by_both_routes(shape("sierpinski"), n, 1).unwrap();
    }
}

#[test]
fn only_ripples_is_not_connected() {
    for (name, n) in GALLERY.into_iter().flat_map(|name| (51..300).step_by(19).map(move |n| (name, n))) {
        assert_eq!(components(&shape(name).figure(n, 1).unwrap().nodes()) > 1, name == "ripples", "{name} at {n}");
    }
}

#[test]
fn several_leaders_form_symmetric_levels_with_trespassers() {
    let is_own = |(x, y): Node, leaders| x >= 1 && (leaders == 2 || y <= 0);
    let cases: [(&str, u8, &[u64], bool); 6] = [
        ("sierpinski", 3, &[243, 240, 210, 180], true),
        ("triangle", 3, &[66, 69, 72, 75, 78, 81, 90, 93, 102, 105], true),
        ("spiral", 3, &[75], true),
        ("spiral", 2, &[50, 54], false),
        ("ripples", 2, &[42, 44, 50, 60, 76, 78, 80, 82], true),
        ("ripples", 3, &[66, 78, 81, 84, 87, 93], false),
    ];
    for (name, leaders, sizes, trespasses) in cases {
        let levels: Vec<Level> = sizes.iter().filter_map(|&n| by_both_routes(shape(name), n, leaders)).collect();
        let crosses = |p: &Particle| p.tail.is_some_and(|tail| is_own(tail, leaders) && !is_own(p.head, leaders));
        assert!(2 * levels.len() > sizes.len(), "{name}");
        assert_eq!(levels.iter().any(|level| level.particles.iter().any(crosses)), trespasses, "{name}, k = {leaders}");
    }
}

/// Ragged figures that have nothing to do with each other from one scale to the next, and every symmetry.
const NOISE: &str = "
    fn speck(x, y, s) { return abs(x) <= s and abs(y) <= s and (x * y + 3 * x + s * y) % 7 < 1 + s % 3 }
    fn contains(x, y, s) {
        if k == 2 and speck(1 - x, -y, s) or k == 3 and (speck(1 - x - y, x, s) or speck(y, 1 - x - y, s)) { return true }
        return speck(x, y, s)
    }
    fn reach(s) { return k * s + 1 }";

#[test]
fn the_tracer_follows_the_rule_on_ragged_figures() {
    let noise = Shape::from_language("noise", NOISE, Dismantle::Place).unwrap();
    for leaders in 1..=3 {
        let (mut expanded, mut contracted) = (0, 0);
        for n in (noise.minimum(leaders)..).step_by(leaders.into()).take(30) {
            let level = by_both_routes(&noise, n, leaders).unwrap();
            *if level.nodes().len() as u64 > n { &mut expanded } else { &mut contracted } += 1;
        }
        assert!(expanded > 2 && contracted > 2, "k = {leaders}: {expanded} and {contracted}");
    }
}

#[test]
fn three_leaders_form_the_same_sierpinski_triangle_as_one() {
    let [one, three] = [1, 3].map(|leaders| anchored(shape("sierpinski").level(243, leaders).unwrap()));
    assert_eq!(one, three);
}

#[test]
fn a_level_without_the_symmetry_is_unformable() {
    let cases =
        [("sierpinski", 81, 3), ("sierpinski", 246, 3), ("sierpinski", 80, 2), ("disc", 60, 2), ("koch", 84, 3)];
    for (name, n, leaders) in cases {
        assert_eq!(by_both_routes(shape(name), n, leaders), None);
        assert!(shape(name).figure(n, leaders).unwrap_err().to_string().contains("Proposition 1"));
    }
}

#[test]
fn spares_vanish_and_leave_the_same_level() {
    let vanishing = Shape::builtin("ripples", Dismantle::Vanish).unwrap().unwrap();
    for (n, leaders) in [(1, 1), (13, 1), (35, 1), (40, 1), (2, 2), (40, 2), (78, 2), (3, 3), (51, 3)] {
        let level = by_both_routes(&vanishing, n + vanishing.spares(leaders), leaders);
        assert_eq!(level, shape("ripples").figure(n, leaders).ok());
    }
}

#[test]
fn a_printed_program_is_the_same_shape() {
    let printed = Shape::from_ram("printed.ram", &shape("sierpinski").listing(1..=3), Dismantle::Place).unwrap();
    assert!(printed.routines() == shape("sierpinski").routines());

    let vanishing = Shape::builtin("triangle", (Machine::Godel, Dismantle::Vanish)).unwrap().unwrap();
    let read = |machine| Shape::from_ram("printed.ram", &vanishing.listing(1..=3), (machine, Dismantle::Vanish));
    let printed = read(Machine::Godel).unwrap();
    assert!(printed.routines() == vanishing.routines());
    assert_eq!((printed.spares(1), printed.level(10, 1).unwrap().particles.len()), (4, 6));
    assert!(read(Machine::Unary).unwrap_err().to_string().contains("`machine godel`"));
}

#[test]
fn four_particles_a_leader_are_enough_on_godel() {
    let mut formed = [0; 3];
    for (name, leaders) in GALLERY.into_iter().flat_map(|name| (1..=3).map(move |leaders| (name, leaders))) {
        let k = u64::from(leaders);
        assert!(on_godel(name).level(3 * k, leaders).is_err());
        for n in (4..=9).map(|share| share * k) {
            let level = by_both_routes(on_godel(name), n, leaders);
            assert_eq!(level, shape(name).figure(n, leaders).ok(), "{name} at n = {n}, k = {leaders}");
            formed[usize::from(leaders) - 1] += usize::from(level.is_some());
        }
    }
    assert!(formed[0] == 6 * GALLERY.len() && formed[1] >= 12 && formed[2] >= 18, "{formed:?}");
    assert_eq!(on_godel("sierpinski").level(27, 3).unwrap().nodes().len(), 27);
}

#[test]
fn a_line_has_room_for_a_large_crew() {
    let variables: String = (0..40).map(|i| format!("let v{i} = s + {}\n", i % 3)).collect();
    let sum: String = (0..40).map(|i| format!("sum += v{i}\n")).collect();
    let text = format!(
        "fn left(s) {{ return 0 }} fn right(s) {{ return s + 300 }} fn top(s) {{ return 0 }} fn bottom(s) {{ return 0 }}
         fn first_scale(n) {{ return n }}
         fn contains(x, y, s) {{
             if y != 0 or x < 1 or x > s {{ return false }}
             {variables} let sum = 0 {sum}
             return sum > 0
         }}"
    );
    let line = Shape::from_language("line", &text, Dismantle::Place).unwrap();
    assert!(line.minimum(1) > 50);
    by_both_routes(&line, line.minimum(1), 1).unwrap();
}

#[test]
fn the_crew_goes_back_up_if_the_last_dot_is_a_tip_from_the_other_sector() {
    // Each leader has a tall bar, and the tip of the other's hook, more than a window's height below it.
    let text = "
        fn half(x, y) { return y >= 0 and y <= 1001 and (x == 1 or x == 2 and y > 2 or x == 0 and y == 1001) }
        fn contains(x, y, s) { return half(x, y) or half(1 - x, -y) }
        fn left(s) { return -1 } fn right(s) { return 4 } fn top(s) { return 1001 } fn bottom(s) { return -1002 }";
    for machine in [Machine::Godel, Machine::Unary] {
        let hooks = Shape::from_language("hooks", text, (machine, Dismantle::Place)).unwrap();
        for n in [4_004, 3_100] {
            assert_eq!(by_both_routes(&hooks, n, 2).unwrap().nodes().len(), 4_004);
        }
    }
}
