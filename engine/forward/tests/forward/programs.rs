//! Random RAM programs that compute a little and then draw something that particles can form.

use std::fmt::Write;

use amoebot_ram::{Dismantle, Shape};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

const NAMES: [&str; 4] = ["n", "a", "b", "c"];

/// A few instructions with jumps among them in any direction, often to the very same one. They need not end.
fn tangle(rng: &mut Rng, registers: usize, label: u32, text: &mut String) {
    let length = rng.random_range(1..6);
    for at in 0..length {
        let name = NAMES[rng.random_range(0..registers)];
        let target = if rng.random_bool(0.3) { at } else { rng.random_range(0..=length) };
        write!(text, "t{label}_{at}: ").unwrap();
        match rng.random_range(0..8) {
            0 => writeln!(text, "advance"),
            1 => writeln!(text, "testdec zero t{label}_{target}"),
            2 | 3 => writeln!(text, "inc {name}"),
            _ => writeln!(text, "testdec {name} t{label}_{target}"),
        }
        .unwrap();
    }
    writeln!(text, "t{label}_{length}:").unwrap();
}

/// Loops and tests on up to `registers` registers. Every loop empties a register, so only a tangle may be endless.
fn arithmetic(rng: &mut Rng, registers: usize, label: &mut u32, text: &mut String) {
    let name = |rng: &mut Rng| NAMES[rng.random_range(0..registers)];
    for _ in 0..rng.random_range(0..3) {
        *label += 1;
        if rng.random_bool(0.1) {
            tangle(rng, registers, *label, text);
        }
        let from = name(rng);
        match rng.random_range(0..4) {
            0 => writeln!(text, "inc {from}"),
            1 => writeln!(text, "testdec {from} e{label}\ninc {}\ne{label}:", name(rng)),
            _ => {
                writeln!(text, "l{label}:").unwrap();
                (0..rng.random_range(1..4)).for_each(|_| writeln!(text, "testdec {from} e{label}").unwrap());
                for to in (0..rng.random_range(0..3)).map(|_| name(rng)).filter(|&to| to != from) {
                    writeln!(text, "inc {to}").unwrap();
                }
                writeln!(text, "testdec zero l{label}\ne{label}:")
            }
        }
        .unwrap();
    }
}

fn program(rng: &mut Rng, length: usize, registers: usize, variety: usize) -> String {
    let (mut text, mut label) = (format!("input n\nregisters {}\n", NAMES[..registers].join(" ")), 0);
    let crew = (registers + 2).max(4);
    if rng.random_bool(0.8) {
        tangle(rng, registers, label, &mut text);
    }
    // Using every register keeps the machine's size fixed.
    for name in &NAMES[..registers] {
        writeln!(text, "inc {name}\ntestdec {name} x{name}\nx{name}:").unwrap();
    }
    arithmetic(rng, registers, &mut label, &mut text);
    text += "advance\n";
    for _ in crew..length {
        for _ in 0..rng.random_range(0..3) {
            text += ["advance\n", "next\n", "next\nback\n", "advance\nnext\nrise\n"][rng.random_range(0..variety)];
        }
        arithmetic(rng, registers, &mut label, &mut text);
        text += ["drop\n", "drop\n", "advance\ndrop 3\n", "drop 5\n", "drop 4\n"][rng.random_range(0..=variety)];
    }
    if variety > 1 && rng.random_bool(0.2) {
        return text + "next\nvanish\n";
    }
    text += &"advance\n".repeat(if variety > 1 { 2 } else { 0 });
    text += &"aim 2\n".repeat(crew);
    for _ in 0..crew {
        text += ["place\n", "place\n", "place 0\n", "aim 3\nplace\naim 0\n", "aim 0\nplace 0\naim 3\n"]
            [rng.random_range(0..=variety)];
        text += "aim 5\n";
    }
    text + "halt\n"
}

/// A shape for `leaders` lines of `length` particles, with `variety` from 1 to 4 kinds of movement.
pub fn shape(rng: &mut Rng, length: usize, leaders: u8, registers: usize, variety: usize) -> (Shape, String) {
    for _ in 0..1_000 {
        let text = program(rng, length, registers, variety);
        let shape = Shape::from_ram("random.ram", &text, Dismantle::Place).unwrap_or_else(|error| panic!("{error}"));
        let n = (length * usize::from(leaders)) as u64;
        // The short trace is quick to refuse a program that never ends.
        if shape.trace(n, leaders, 2_000).is_ok() && shape.level(n, leaders).is_ok() {
            return (shape, text);
        }
    }
    panic!("no program can be formed by {leaders} lines of {length}");
}
