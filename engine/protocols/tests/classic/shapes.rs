//! Basic shape formation in its five forms.

use amoebot_model::Role;
use amoebot_model::sequential::Protocol;
use amoebot_protocols::classic::BasicShape::{self, CentredTriangle, CornerTriangle, Hexagon, Line, Square};
use amoebot_verify::{Checker, Labellings, Verdict};

use crate::counting::counted;
use crate::{agrees, is_goal, porous, run, succeeds_everywhere, uniform};

#[test]
fn each_shape_forms_from_every_start_and_at_every_size() {
    for (shape, name) in BasicShape::NAMES {
        succeeds_everywhere(shape);
        for n in 1..=70 {
            assert!(shape.is_goal(&run(shape, &porous(n, 1), &uniform(1, None)).system), "{name} of {n}");
        }
    }
}

#[test]
fn each_shape_forms_under_every_schedule() {
    for (shape, name) in BasicShape::NAMES {
        let survey = Checker::default().sequential(shape, 4, Labellings::Random(2), |_| ()).unwrap();
        assert_eq!((survey.starts, survey.verdict), (44, Verdict::Holds), "{name}");
    }
}

#[test]
fn the_goal_of_each_shape_refuses_the_others_and_near_misses() {
    for (formed, _) in BasicShape::NAMES {
        let system = run(formed, &porous(40, 2), &uniform(2, None)).system;
        assert!(BasicShape::NAMES.iter().all(|(shape, _)| shape.is_goal(&system) == (shape == formed)));
    }
    let rhombus: Vec<_> = (0..9).map(|index| (index % 3, index / 3)).collect();
    let with = |more: &[(i32, i32)]| is_goal(&Square, &[&rhombus, more].concat());
    assert!(with(&[]) && with(&[(0, 3), (1, 3)]) && with(&[(-1, 1), (-1, 2)]));
    assert!(!with(&[(0, 3), (2, 3)]) && !with(&[(0, 3), (-1, 3)]) && !with(&[(0, 3), (3, 0)]));
    let triangle = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)];
    let with = |more: &[(i32, i32)]| is_goal(&CornerTriangle, &[&triangle, more].concat());
    assert!(with(&[]) && with(&[(3, 0), (2, 1)]));
    assert!(!with(&[(3, 0), (1, 2)]) && !with(&[(1, -1)]));
    assert!(is_goal(&Line, &[(0, 0), (1, -1), (-1, 1)]) && !is_goal(&Line, &[(0, 0), (1, 0), (1, 1)]));
}

#[test]
fn shapes_have_amoebotsims_counts() {
    for (shape, rounds, moves, activations, pairs) in [
        (Hexagon, (57.5, 11.5), (2642.0, 812.0), (68536.0, 13140.0), 551),
        (Square, (63.4, 11.3), (3238.0, 905.0), (75543.0, 13143.0), 543),
        (CornerTriangle, (137.1, 10.6), (9689.0, 909.0), (163751.0, 12292.0), 541),
        (CentredTriangle, (63.5, 11.9), (3228.0, 990.0), (75674.0, 14044.0), 541),
        (Line, (132.7, 17.0), (23184.0, 1469.0), (159265.0, 19609.0), 199),
    ] {
        assert_eq!(run(&shape, &porous(200, 0), &uniform(0, None)).system.adjacent_pairs(), pairs, "{shape:?}");
        let is_fixed = |state| matches!(shape.role(&state), Role::Settled | Role::Leader);
        let count = |seed| counted(&shape, &porous(200, seed), seed, |all| all.iter().all(|it| is_fixed(it.state)));
        let runs: Vec<_> = (0..100).map(count).collect();
        let theirs = |(mean, deviation)| (mean, deviation, 100.0);
        agrees(&format!("{shape:?}: rounds"), runs.iter().map(|it| it.rounds as f64), theirs(rounds));
        agrees(&format!("{shape:?}: moves"), runs.iter().map(|it| it.moves as f64), theirs(moves));
        agrees(&format!("{shape:?}: activations"), runs.iter().map(|it| it.activations as f64), theirs(activations));
    }
}
