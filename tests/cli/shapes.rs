//! `shape`, `compile` and `ram`, and the fourth route to a level: the particles.

use std::sync::Arc;

use amoebot_forward::Forward;
use amoebot_model::goal::congruent;
use amoebot_model::{Layout, Node, Ports, Settings, Start};
use amoebot_protocols::machine::{Machine, ShapeFormation};
use amoebot_ram::{Dismantle, Shape};
use serde_json::json;

use crate::support::Desk;

const GALLERY: [&str; 10] =
    ["sierpinski", "koch", "snowflake", "gosper", "circle", "spiral", "disc", "hexagon", "triangle", "ripples"];

const ADD: &str = "loop: testdec a done\n inc b\n testdec zero loop\ndone: halt\n";

fn nodes(text: &str) -> Vec<Node> {
    let numbers: Vec<i32> = text.lines().flat_map(|line| line.split(',')).map(|cell| cell.parse().unwrap()).collect();
    numbers.chunks(2).map(|pair| Node::new(pair[0], pair[1])).collect()
}

/// Runs particles, and holds where they end equal to what `shape` prints.
#[track_caller]
fn forms(desk: &Desk, shape: &str, n: u64, leaders: u8, options: &str) {
    let start = match leaders {
        1 => "--ports random --start blob".into(),
        _ => format!("--ports symmetric --start symmetric{leaders}"),
    };
    let run = desk.ok(&format!("run --shape {shape} --n {n} {start} {options} --json --final end.csv"));
    assert!(!run.stderr.contains("warning"), "{run:?}");
    let run = run.json();
    let level = desk.ok(&format!("shape {shape} --n {n} --leaders {leaders}")).stdout;
    assert_eq!(run["leaders"], leaders);
    assert!(congruent(&nodes(&desk.read("end.csv")), &nodes(&level)), "{shape} at n = {n} with {leaders} leaders");
}

#[test]
fn particles_form_every_shape_of_the_gallery() {
    for name in GALLERY {
        let shape = Shape::builtin(name, Dismantle::Place).unwrap().unwrap();
        let forward = Forward::new(Arc::new(ShapeFormation::new(Machine::Unary, shape.routines().clone())));
        for n in [32, 41].map(|n| n.max(shape.minimum(1) as usize)) {
            let start = Start::generate(Layout::Blob, n, Ports::Random, 1).unwrap();
            let particles = forward.run(&start, &Settings::default(), &|_| true).unwrap().particles;
            let formed: Vec<Node> = particles.iter().flat_map(|particle| particle.nodes()).collect();
            let level = shape.figure(n as u64, 1).unwrap().nodes().into_iter().map(|(x, y)| Node::new(x, y));
            assert!(congruent(&formed, &level.collect::<Vec<_>>()), "{name} at n = {n}");
        }
    }
}

#[test]
fn one_compiled_program_serves_both_machines() {
    let desk = Desk::new();
    desk.write("both.ram", desk.ok("compile sierpinski").stdout);
    forms(&desk, "both.ram", 27, 1, "--machine godel");
    forms(&desk, "both.ram", 24, 1, "--machine unary --engine stepped --scheduler uniform");
}

#[test]
fn on_the_papers_machine_four_particles_a_leader_are_enough() {
    let desk = Desk::new();
    for (shape, n, leaders) in [("sierpinski", 4, 1), ("sierpinski", 9, 1), ("sierpinski", 27, 3), ("snowflake", 15, 3)]
    {
        forms(&desk, shape, n, leaders, "--machine godel");
    }
    desk.refuses("run --shape sierpinski --n 3", &["the minimum is 4"]);
}

#[test]
fn a_program_that_is_wrong_for_the_elected_leaders_is_refused() {
    let desk = Desk::new();
    let right = format!("{}{}halt", "aim 2\n".repeat(4), "aim 5\nplace\n".repeat(4));
    desk.write("wrong.ram", format!("ifleaders 2 spin\n{right}\nspin: advance\ntestdec zero spin"));
    desk.ok("run --shape wrong.ram --machine unary --n 4");
    // The host cannot foresee two leaders here, since the scheduler may break the symmetry.
    for engine in ["stepped", "fast-forward"] {
        let options = "--start symmetric2 --ports symmetric --scheduler bernoulli:0.99999 --json";
        let run =
            desk.ends(1, &format!("run --shape wrong.ram --machine unary --n 4 --engine {engine} {options}")).json();
        assert_eq!(json!([run["outcome"], run["leaders"]]), json!(["refused", 2]));
    }
    let check =
        "verify --protocol shape-formation --shape wrong.ram --machine unary --n 4 --labellings symmetric --json";
    let check = desk.ends(1, check).json();
    assert!(check["outcome"] == "violated" && check["reason"].as_str().unwrap().contains("refused for 2 leaders"));
}

#[test]
fn n_is_the_size_of_what_was_formed_whatever_number_of_leaders_is_elected() {
    let desk = Desk::new();
    let options = "--dismantle vanish --start symmetric2 --ports symmetric --scheduler bernoulli:0.99999 --json";
    let run = desk.ok(&format!("run --shape spiral --n 16 {options} --final end.csv")).json();
    assert_eq!(json!([run["leaders"], run["n"], desk.read("end.csv").lines().count()]), json!([2, 12, 12]));
    assert!(run["command"].as_str().unwrap().contains("--n 16"));
}

#[test]
fn several_leaders_form_levels_with_trespassers() {
    let desk = Desk::new();
    forms(&desk, "sierpinski", 240, 3, "--machine unary --engine fast-forward");
    forms(&desk, "ripples", 62, 2, "--machine unary --engine fast-forward");
    for (n, leaders) in [(8, 1), (16, 2), (24, 3)] {
        forms(&desk, "sampler", n, leaders, "--machine unary --engine stepped");
    }
}

#[test]
fn drawings_and_printed_programs_are_shapes() {
    let desk = Desk::new();
    desk.write("drawn.csv", desk.ok("shape koch --n 37").stdout);
    forms(&desk, "drawn.csv", 37, 1, "--machine unary --engine stepped");
    desk.write("printed.ram", desk.ok("compile hexagon").stdout);
    let level = |shape| nodes(&desk.ok(&format!("shape {shape} --n 50")).stdout);
    assert!(congruent(&level("printed.ram"), &level("hexagon")));
    assert_eq!(desk.ok("compile printed.ram").stdout, desk.read("printed.ram"));
}

#[test]
fn a_sparse_level_needs_a_machine_that_vanishes() {
    let desk = Desk::new();
    desk.write("far.csv", "0,0\n1,0\n2,0\n3,0\n2000,0\n");
    desk.refuses("run --shape far.csv --machine unary", &["Assumption 1", "--dismantle vanish"]);
    desk.refuses("shape far.csv --check", &["Assumption 1"]);
    forms(&desk, "far.csv", 5, 1, "--machine unary --dismantle vanish");
}

#[test]
fn shape_tells_unformable_from_bad_input() {
    let desk = Desk::new();
    assert_eq!(desk.ok("shape sierpinski --n 3").stdout, "0,-1\n0,0\n1,-1\n");
    assert_eq!(desk.ok("shape sierpinski --n 2 --particles").stdout, "0,0,0,-1\n1,-1\n");
    assert!(desk.ends(1, "shape sierpinski --n 81 --leaders 3").stderr.contains("Proposition 1"));
    desk.refuses("shape sierpinski --n 9 --check", &["too few particles"]);
    desk.refuses("shape sierpinski --n 80 --leaders 3", &["3 must divide"]);
    desk.refuses("shape sierpinski", &["--n"]);
    desk.write("bad.shape", "fn reach(s) { return s }\nfn contains(x, y, s) { return z }");
    desk.refuses("shape bad.shape --n 40", &["bad.shape:2:31", "unknown variable `z`"]);
}

#[test]
fn the_interpreter_and_both_machines_add() {
    let desk = Desk::new();
    desk.write("add.ram", ADD);
    for machine in ["", "--machine unary", "--machine godel"] {
        let run = desk.ok(&format!("ram add.ram --input 3,2 --json {machine}")).json();
        assert_eq!(run["registers"], json!({"a": 0, "b": 5, "zero": 0}));
        assert_eq!((&run["steps"], &run["jumps"], run["stages"].is_u64()), (&7.into(), &3.into(), !machine.is_empty()));
    }
}

#[test]
fn the_two_register_form_is_a_program_in_its_turn() {
    let desk = Desk::new();
    desk.write("add.ram", ADD);
    desk.write("two.ram", desk.ok("ram add.ram --machine godel --print").stdout);
    // 2^3 * 3^2 becomes 3^5, times the prime of the flag for halting.
    assert_eq!(desk.ok("ram two.ram --input 72 --json").json()["registers"]["r1"], 243 * 5);
    assert!(desk.ok("compile dashes --two-registers").stdout.contains("testdec r2"));
}

#[test]
fn turing_machines_run_from_a_file_or_written_out() {
    let desk = Desk::new();
    desk.write("champion.txt", "1RB1LB_1LA0LC_1RZ1LD_1RD0RA\n");
    for (machine, steps, ones) in [("champion.txt", 107, 13), ("1RB1LB_1LA1RZ --machine unary", 6, 4)] {
        let run = desk.ok(&format!("ram {machine} --json")).json();
        assert_eq!((&run["steps"], &run["ones"]), (&steps.into(), &ones.into()));
    }
    desk.refuses("ram 0RB0RB_0LA0LA --max-steps 1000", &["has not ended"]);
}
