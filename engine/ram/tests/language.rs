//! Users' shapes and drawings, good and bad.

use amoebot_ram::{Dismantle, NoLevel, Shape};

const REACH: &str = "fn reach(s) { return s }\n";

/// What goes wrong when `body` is the body of `contains`, on line 3.
fn failure(body: &str) -> String {
    failure_of(&format!("{REACH}fn contains(x, y, s) {{\n{body}\n}}"))
}

fn failure_of(text: &str) -> String {
    match Shape::from_language("bad.shape", text, Dismantle::Place) {
        Ok(shape) => shape.level(40, 1).unwrap_err().to_string(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn errors_point_at_line_and_column() {
    let cases = [
        ("return x + z", "unknown variable `z`", "3:12"),
        ("let width = 1 return widht", "did you mean `width`", "3:22"),
        ("return sqr(x)", "did you mean `sqrt`", "3:8"),
        ("return min(x)", "`min(a, b)` is given 1", "3:8"),
        ("return contains(x, y, s - 1)", "no recursion", "3:8"),
        ("retrun x", "did you mean `return`", "3:1"),
        ("return 0 <= x < s", "cannot be chained", "3:15"),
        ("return x ^ 2", "pow(base, exponent)", "3:10"),
        ("return 0.5", "all numbers are integers", "3:9"),
        ("return 10000000000", "limit of 1000000000", "3:8"),
        ("if x = 0 { return 1 }", "write `==`", "3:6"),
        ("if x > 0 { return 1", "never closed", "2:22"),
        ("break", "in no loop", "3:1"),
        ("let k = 2", "number of leaders", "3:5"),
        ("return (x +)", "expected a value", "3:12"),
        ("plot(x, y)", "`contains` cannot plot", "2:4"),
        ("abs(x)", "`abs` draws nothing", "3:1"),
        ("do advance", "expected a statement", "3:1"),
        ("return 1 / (x + 1)", "in contains(-1, 1, 0): the divisor is not positive", "3:8"),
        ("while true { }", "never ends", "3:7"),
        ("return pow(9, 99)", "2^63", "3:8"),
        ("return true", "outside its frame", "2:4"),
    ];
    for (body, cause, place) in cases {
        let error = failure(body);
        assert!(error.contains(cause) && error.contains(&format!("bad.shape:{place}")), "{body}: {error}");
    }
}

#[test]
fn a_shape_needs_its_functions() {
    let contains = "fn contains(x, y, s) { return x == 0 and y == 0 }\n";
    let cases = [
        (String::new(), "needs a function `contains`"),
        (contains.into(), "needs a function `reach`"),
        (format!("{REACH}fn contains(x, y) {{ return 0 }}"), "must be `contains(x, y, s)`"),
        (format!("{REACH}{contains}{REACH}"), "defined twice"),
        (format!("{contains}fn reach(s) {{ return 2000000 }}"), "past the limit of 1000000"),
        (format!("{contains}fn reach(s) {{ return 50000 }}"), "passes its limit"),
        (format!("{contains}fn reach(s) {{ return 100 * s }}"), "too few nodes: 1, and n is 40"),
    ];
    for (text, cause) in cases {
        assert!(failure_of(&text).contains(cause), "{text}: {}", failure_of(&text));
    }
}

#[test]
fn limits_on_size_and_nesting_are_named() {
    let doubling: String = (1..40).map(|i| format!("fn f{i}(a) {{ return f{0}(a) + f{0}(a + 1) }}\n", i - 1)).collect();
    let cases = [
        (failure(&format!("return {}x{}", "(".repeat(5_000), ")".repeat(5_000))), "nested past the limit of 200"),
        (failure(&format!("return x{}", " + x".repeat(5_000))), "nested past the limit of 200"),
        (failure(&"if x { ".repeat(5_000)), "nested past the limit of 200"),
        (failure(&"let a = x\n".repeat(2_000)), "limit of 1000 variables"),
        (failure(&" ".repeat(2 << 20)), "past the limit of 1048576"),
        (
            failure_of(&format!("fn f0(a) {{ return a }}\n{doubling}{REACH}fn contains(x, y, s) {{ return f39(x) }}")),
            "compiles to more than the limit",
        ),
    ];
    for (error, cause) in cases {
        assert!(error.contains(cause) && error.len() < 1_000, "{error:.2000}");
    }
}

#[test]
fn a_title_and_a_shadowed_library_function_do_no_harm() {
    let text = format!(
        "My own cross\n\nfn max(a) {{ return a }}\n{REACH}fn contains(x, y, s) {{ return x * y == 0 and abs(x + y) <= max(s) }}"
    );
    let cross = Shape::from_language("cross.shape", &text, Dismantle::Place).unwrap();
    assert_eq!(cross.trace(41, 1, u64::MAX).unwrap().nodes().len(), 41);
}

#[test]
fn a_figure_may_use_the_names_that_generators_have() {
    let text = format!(
        "fn plot(forward) {{ let turtle_x = forward return turtle_x }}
         fn turn(global, signed, crew) {{ return global + signed + crew }}
         fn draw(plot_pair) {{ return plot(plot_pair) + k - 1 }}
         {REACH}fn contains(x, y, s) {{ return y == 0 and abs(x) <= turn(draw(s), 0, 0) }}"
    );
    let line = Shape::from_language("line.shape", &text, Dismantle::Place).unwrap();
    let row: Vec<_> = (-20..=20).map(|x| (x, 0)).collect();
    assert_eq!(line.level(41, 1).unwrap().nodes(), row);
    assert_eq!(distances(&line.trace(41, 1, u64::MAX).unwrap().nodes()), distances(&row));
}

#[test]
fn a_sparse_level_is_refused_unless_the_machine_may_vanish() {
    let text = "fn left(s) { return 0 } fn right(s) { return 30 * s } fn top(s) { return 0 } fn bottom(s) { return 0 }
                fn contains(x, y, s) { return y == 0 and x >= 0 and x <= 30 * s and x % 30 == 0 }";
    let refusal = Shape::from_language("dots", text, Dismantle::Place).unwrap().level(40, 1).unwrap_err();
    assert!(matches!(&refusal, NoLevel::Refused(reason) if reason.contains("Assumption 1")), "{refusal}");
    let dots = Shape::from_language("dots", text, Dismantle::Vanish).unwrap();
    let traced = dots.trace(40 + dots.spares(1), 1, u64::MAX).unwrap();
    assert_eq!(traced.nodes(), (0..40).map(|dot| (30 * dot + 1, 0)).collect::<Vec<_>>());
}

#[test]
fn symmetry_about_the_wrong_centre_is_not_called_unformable() {
    let text = format!("{REACH}fn contains(x, y, s) {{ return x >= 0 and x < s and y >= 0 and y < s }}");
    let refusal = Shape::from_language("rhombus", &text, Dismantle::Place).unwrap().figure(64, 2).unwrap_err();
    assert!(matches!(&refusal, NoLevel::Refused(reason) if reason.contains("not about the leaders' centre")));
}

/// The differences between all nodes of a level, in squared lengths: the same for congruent copies.
fn distances(nodes: &[(i32, i32)]) -> Vec<i32> {
    let pairs = nodes.iter().flat_map(|a| nodes.iter().map(move |b| (a.0 - b.0, a.1 - b.1)));
    let mut distances: Vec<i32> = pairs.map(|(x, y)| x * x + x * y + y * y).collect();
    distances.sort_unstable();
    distances
}

#[test]
fn a_drawing_is_formed_by_as_many_leaders_as_its_symmetry_allows() {
    let block = |width, height| (0..width).flat_map(move |x| (0..height).map(move |y| (x + 70, y - 9))).collect();
    let wedge = |side| (0..side).flat_map(move |x| (0..side - x).map(move |y| (x, y))).collect();
    let drawings: [(Vec<(i32, i32)>, u8); 6] =
        [(block(4, 3), 2), (block(3, 4), 2), (block(6, 6), 2), (block(90, 2), 2), (wedge(8), 3), (wedge(9), 3)];
    for ((nodes, symmetry), dismantle) in drawings.iter().flat_map(|d| [(d, Dismantle::Place), (d, Dismantle::Vanish)])
    {
        let (shape, n) = (Shape::from_nodes("drawing", nodes, dismantle).unwrap(), nodes.len() as u64);
        for leaders in (1..=3).filter(|&leaders| n.is_multiple_of(leaders.into())) {
            let n = n + shape.spares(leaders);
            for route in [shape.level(n, leaders), shape.trace(n, leaders, u64::MAX)] {
                match route {
                    Ok(level) => assert_eq!(distances(&level.nodes()), distances(nodes)),
                    Err(NoLevel::Unformable(_)) if leaders != 1 && leaders != *symmetry => {}
                    Err(refusal) => panic!("{n} nodes, k = {leaders}: {refusal}"),
                }
            }
        }
    }
}

#[test]
fn bad_drawings_are_refused() {
    let refusal = |nodes: &[(i32, i32)], n| match Shape::from_nodes("drawing", nodes, Dismantle::Place) {
        Ok(shape) => shape.level(n, 1).unwrap_err().to_string(),
        Err(error) => error.to_string(),
    };
    assert!(refusal(&[], 4).contains("no nodes"));
    assert!(refusal(&[(0, 0), (1, 0), (0, 0)], 3).contains("(0, 0) is listed twice"));
    assert!(refusal(&[(i32::MIN, 0), (i32::MAX, 0)], 2).contains("past the limit of 2048"));
    assert!(refusal(&[(0, 0), (1, 0), (2, 0)], 3).contains("minimum is 4"));
    assert!(refusal(&[(0, 0), (1, 0), (2, 0), (3, 0)], 5).contains("own n, which is 4"));
    assert!(refusal(&[(0, 0), (1, 0), (2, 0), (300, 0)], 4).contains("Assumption 1"));
}
