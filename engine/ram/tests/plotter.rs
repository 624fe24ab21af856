//! Hand-written shapes, and everything that the plotter has to refuse.

use amoebot_ram::{Dismantle, Level, NoLevel, Shape};

fn builtin(name: &str) -> Shape {
    Shape::builtin(name, Dismantle::Place).unwrap().unwrap()
}

/// The level of a program whose lines are separated by semicolons.
fn level(lines: &str, n: u64, leaders: u8) -> Result<Level, NoLevel> {
    Shape::from_ram("test.ram", &lines.replace(';', "\n"), Dismantle::Place).unwrap().level(n, leaders)
}

/// Places a crew of four on the pen's column, from three nodes below the pen up to the pen.
const CREW: &str = "aim 2; aim 2; aim 2; place; aim 5; place; aim 5; place; aim 5; place";

/// Places a crew of four, the first of which walks two nodes down the pen's column.
const PAST_THE_SEAM: &str =
    "aim 2; aim 2; place; aim 5; aim 0; place; aim 0; aim 5; aim 5; place; aim 2; aim 3; aim 3; place";

#[test]
fn dashes_are_each_line_with_gaps() {
    let dashes = builtin("dashes");
    assert_eq!(dashes.routines().each_ref().map(|routine| routine.registers.len()), [1; 3]);
    for (leaders, share) in (1..=3).flat_map(|leaders| (4..9).map(move |share| (leaders, share))) {
        let nodes = dashes.level(u64::from(leaders) * share as u64, leaders).unwrap().nodes();
        let own: Vec<_> = nodes.iter().copied().filter(|&(x, y)| x > 0 && y == 0).collect();
        assert_eq!(own, (0..share).map(|dash| (2 * dash + 1, 0)).collect::<Vec<_>>());
        assert_eq!(nodes.len(), own.len() * usize::from(leaders));
    }
}

#[test]
fn the_sampler_has_trespassers() {
    let sampler = builtin("sampler");
    for (leaders, share) in (1..=3).flat_map(|leaders| (7..10).map(move |share| (leaders, share))) {
        let level = sampler.level(u64::from(leaders) * share, leaders).unwrap();
        assert_eq!(level.nodes().len() as u64, u64::from(leaders) * (share + 5));
        assert!(level.particles.iter().any(|particle| (particle.tail, particle.head) == (Some((1, -1)), (0, 0))));
    }
}

#[test]
fn what_particles_cannot_do_is_refused() {
    let cases = [
        ("drop; back", 5, 1, "dropped on (1, 0) is in the machine's way"),
        ("drop 0", 5, 1, "dropped on (2, 0) is in the machine's way"),
        ("drop 1; next", 5, 1, "dropped on (2, -1) is in the machine's way"),
        ("back", 8, 2, "leaves its sector"),
        ("advance; rise", 12, 3, "leaves its sector"),
        ("drop; drop 3", 6, 1, "two particles take the node (1, 0)"),
        ("drop", 4, 1, "too many nodes"),
        ("inc a; inc b; inc c; drop", 5, 1, "machine's own 5 particles"),
        (CREW, 5, 1, "too few nodes"),
        ("place; place; place; place; place", 4, 1, "too many nodes"),
        ("place; place; place; place", 4, 1, "blocks its route"),
        ("aim 0; place; place; place; place", 4, 1, "ahead of the pen"),
        ("place 0; place; place; place", 4, 1, "ahead of the pen"),
        ("aim 2; place 5; place; place; place", 4, 1, "onto its own route"),
        ("aim 3; place; place; place; place", 8, 2, "outside the sector"),
        ("inc n; l: aim 1; testdec z l", 4, 1, "more than 1000 nodes"),
        ("inc n; l: place; testdec z l", 4, 1, "at most 100"),
        ("drop; vanish", 6, 1, "too few nodes"),
        ("place; vanish", 5, 1, "crew that vanishes"),
        (&format!("drop 3; {CREW}"), 10, 2, "takes (1, 0), which another particle takes too"),
        (&format!("advance; back; next; drop 4; {CREW}"), 10, 2, "takes (1, 0), which the machine passes over"),
        (&format!("next; next; drop 3; {CREW}"), 15, 3, "takes (3, 0), which the machine passes over"),
        (
            &format!("next; drop 3; rise; advance; rise; advance; advance; rise; {CREW}"),
            10,
            2,
            "(1, 1), which the machine",
        ),
        (
            &format!("next; drop 3; advance; rise; advance; rise; advance; rise; back; {PAST_THE_SEAM}"),
            10,
            2,
            "(1, 1), which is on a route of the crew",
        ),
    ];
    for (program, n, leaders, cause) in cases {
        match level(program, n, leaders) {
            Err(NoLevel::Refused(reason)) if reason.contains(cause) => {}
            other => panic!("{program}: {other:?}"),
        }
    }
}

#[test]
fn halting_at_once_means_unformable() {
    let program = format!("ifleaders 2 end; {CREW}; end: halt");
    assert!(level(&program, 12, 3).is_ok());
    assert!(matches!(level(&program, 8, 2), Err(NoLevel::Unformable(reason)) if reason.contains("Proposition 1")));
}
