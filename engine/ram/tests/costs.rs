//! What compiled programs cost, as far as their registers tell.

use std::convert::Infallible;

use amoebot_ram::execute::{Watcher, execute};
use amoebot_ram::godel::Godel;
use amoebot_ram::{Dismantle, Machine, Routine, Shape};

/// Finds the most digits of G^2, which is about what the slowest instruction takes on `godel`.
struct Peak {
    digits: Vec<f64>,
    most: f64,
}

impl Watcher for Peak {
    type Error = Infallible;

    fn step(&mut self, _: u32, registers: &[u64]) -> Result<(), Infallible> {
        self.most =
            self.most.max(registers.iter().zip(&self.digits).map(|(&value, digits)| value as f64 * digits).sum());
        Ok(())
    }
}

/// Runs the routine on n, and returns the instructions and loops that it took.
fn run(routine: &Routine, n: u64, watcher: &mut impl Watcher<Error = Infallible>) -> u64 {
    let mut registers = vec![0; routine.registers.len()];
    registers[usize::from(routine.input)] = n;
    execute(routine, &mut registers, u64::MAX, watcher).unwrap().work
}

fn digits<const N: usize>(name: &str, sizes: [u64; N]) -> [f64; N] {
    let shape = Shape::builtin(name, (Machine::Godel, Dismantle::Place)).unwrap().unwrap();
    let routine = &shape.routines()[0];
    sizes.map(|n| {
        let digits = Godel::new(routine).primes().iter().map(|&prime| 2.0 * f64::from(prime).log10()).collect();
        let mut peak = Peak { digits, most: 0.0 };
        run(routine, n, &mut peak);
        peak.most
    })
}

#[test]
fn the_widest_registers_have_the_least_primes() {
    let [whole, next, tooth, large, larger] = digits("sierpinski", [243, 244, 365, 729, 2_187]);
    assert!((larger - large) / (2_187.0 - 729.0) < 1.4, "{large} and {larger}");
    assert!(next < 1.5 * whole && tooth < 3.5 * 365.0, "{whole}, {next} and {tooth}");
    let [small, large] = digits("disc", [241, 499]);
    assert!((large - small) / (499.0 - 241.0) < 3.3, "{small} and {large}");
}

#[test]
fn a_bad_guess_at_the_scale_costs_a_few_scans_and_changes_no_level() {
    let with_guess = |guess: &str| {
        let text = format!(
            "fn contains(x, y, s) {{ return x * (x + y) + y * y <= s }}
             fn reach(s) {{ return sqrt(s + s / 3) }}
             fn first_scale(n) {{ return {guess} }}"
        );
        Shape::from_language("disc", &text, Dismantle::Place).unwrap()
    };
    let disc = Shape::builtin("disc", Dismantle::Place).unwrap().unwrap();
    let best = run(&disc.routines()[0], 1_000, &mut ());
    for guessing in ["0", "n / 2"].map(with_guess) {
        // Scale by scale, each would take more than 20 times as much.
        assert!(run(&guessing.routines()[0], 1_000, &mut ()) < 10 * best);
        for n in (20..400).step_by(19) {
            assert_eq!(guessing.level(n, 1), disc.level(n, 1));
            assert_eq!(guessing.trace(n, 1, u64::MAX), disc.trace(n, 1, u64::MAX));
        }
    }
}

#[test]
fn the_search_gives_up_on_a_figure_that_stops_growing() {
    let text = "fn contains(x, y, s) { return y == 0 and x >= 0 and x < min(s, 5) } fn reach(s) { return 5 }";
    let refusal = Shape::from_language("stub", text, Dismantle::Place).unwrap().figure(40, 1).unwrap_err();
    assert!(refusal.to_string().contains("too few nodes: 5, and n is 40"), "{refusal}");
}
