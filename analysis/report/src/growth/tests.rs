//! Synthetic curves, whose truth is known.

use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::term::Term;
use super::*;
use crate::statistics::Moments;
use crate::value::Value;

type Truth = fn(f64) -> f64;

fn ladder(first: f64, factor: f64, count: i32) -> Vec<f64> {
    (0..count).map(|step| (first * factor.powi(step)).round()).collect()
}

fn mean(runs: impl ExactSizeIterator<Item = Value>) -> Estimate {
    let (mut moments, count) = (Moments::default(), runs.len());
    runs.for_each(|run| moments.add(run));
    moments.mean(count)
}

/// Three equal runs at each size.
fn exact_with(sizes: &[f64], premises: Premises, truth: impl Fn(f64) -> Value) -> Growth {
    Growth::of(sizes.iter().map(|&n| (n, mean([truth(n); 3].into_iter()))), premises).unwrap()
}

fn exact(sizes: &[f64], truth: Truth) -> Growth {
    exact_with(sizes, Premises::default(), |n| truth(n).into())
}

/// Runs whose mean is the truth, and whose logarithms are normal.
struct Noisy {
    truth: Truth,
    spread: f64,
    random: Xoshiro256PlusPlus,
}

impl Noisy {
    fn new(truth: Truth, spread: f64) -> Self {
        Self { truth, spread, random: Xoshiro256PlusPlus::seed_from_u64(1) }
    }

    fn run(&mut self, n: f64) -> Value {
        let normal: f64 = StandardNormal.sample(&mut self.random);
        ((self.truth)(n) * (self.spread * (normal - self.spread / 2.0)).exp()).into()
    }

    fn study(&mut self, sizes: &[f64], runs: usize) -> Growth {
        Growth::of(sizes.iter().map(|&n| (n, mean((0..runs).map(|_| self.run(n))))), Premises::default()).unwrap()
    }
}

/// The share by which the sizes up to the next power of 3 overshoot: 1 at such a power, and nearly 3 just after it.
fn tooth(n: f64) -> f64 {
    3f64.powf((n.log(3.0) - 1e-9).ceil()) / n
}

/// Whether the mean that `truth` gives at twice the largest size is within the tolerance.
fn foresees(growth: &Growth, truth: Truth) -> bool {
    growth.prediction().is_some_and(|(law, n)| (law.fit.ln(n) - truth(n).ln()).abs() <= law.tolerance.0)
}

#[test]
fn exact_curves_get_their_laws_and_no_interval() {
    let cases: [(Truth, &str); 14] = [
        (|_| 7.0, "7"),
        (|n| 3.0 * n * n, "3 n^2"),
        (|n| n * (n - 1.0) / 2.0, "0.5 n^2 − 0.5 n"),
        (|n| 1.5 * n * n + 90.0 * n, "1.5 n^2 + 90 n"),
        (|n| 5.0 * n.sqrt() + 12.0, "5 √n + 12"),
        (|n| 2.0 * n.log2() + 9.0, "2 log n + 9"),
        (|n| 2.0 * n.log2() + 60.0, "2 log n + 60 (n^0.0386 is not ruled out)"),
        (|n| n.log2().powi(2), "log^2 n"),
        (|n| 4.0 * n * n.log2(), "4 n log n"),
        (|n| n * n.log2() + 3.0 * n, "n log n + 3 n"),
        (|n| 2.0 * n.powf(3f64.log2()), "2 n^1.58"),
        (|n| 2.0 * n * n / n.log2(), "2 n^2 / log n"),
        (|n| n.powf(2.1), "n^2.1"),
        (|n| n.powi(7), "n^7"),
    ];
    for (truth, expected) in cases {
        let growth = exact(&ladder(16.0, 2.0, 7), truth);
        assert_eq!(growth.text().to_string(), expected);
        assert!(foresees(&growth, truth) && growth.law().unwrap().interval.is_none(), "{expected}");
        assert!(growth.slopes().iter().all(|slope| slope.margin.is_none()));
        assert!(growth.trends.unwrap().power.margin.is_none());
    }
}

#[test]
fn terms_that_no_law_has_still_leave_the_right_lead() {
    let cases: [(Truth, Vec<f64>, Term); 6] = [
        (|n| 1.5 * n * n + 20.0 * n + 60.0 * n.sqrt() + 300.0, ladder(16.0, 2.0, 7), Term::new(2.0, 0)),
        (|n| n * n + 0.5 * n.powf(1.5) + 9.0 * n, ladder(16.0, 2.0, 7), Term::new(2.0, 0)),
        (|n| n.powi(3) + 1e6, ladder(4.0, 2.0, 12), Term::new(3.0, 0)),
        (|n| 2.0 * n.log2().ceil() + 3.0, ladder(10.0, 10.0, 6), Term::new(0.0, 1)),
        (|n| 2.0 * n.log2().ceil() + 3.0, ladder(10.0, 3.0, 11), Term::new(0.0, 1)),
        (|n| (n.log2().ceil() + 1.0) * (n.log2() + 2.0), ladder(10.0, 10.0, 6), Term::new(0.0, 2)),
    ];
    for (truth, sizes, lead) in cases {
        let growth = exact(&sizes, truth);
        assert_eq!(growth.law().map(|law| law.fit.lead), Some(lead), "{}", growth.text());
        assert!(foresees(&growth, truth), "{}", growth.text());
    }
}

#[test]
fn a_squared_logarithm_is_not_claimed_from_a_short_range() {
    let growth = exact(&ladder(12.0, 2.0, 5), |n| n.log2().powi(2) + 2.0);
    assert!(growth.law().is_none_or(|law| law.fit.lead.logs < 2), "{}", growth.text());
}

#[test]
fn a_bending_curve_gets_no_exponent() {
    let cases: [(Truth, Vec<f64>); 5] = [
        (|n| n.powf(2.6) + 30.0 * n * n, ladder(81.0, 3.0, 4)),
        (|n| n * n + 300.0 * n, ladder(16.0, 2.0, 6)),
        (|n| n * n + n.powi(4) / 1e4, ladder(16.0, 2.0, 5)),
        (|n| n.powf(1.0 + 0.1 * n.ln()), ladder(16.0, 2.0, 8)),
        (|n| n.powf(2.6) * if n > 3000.0 { 3.0 } else { 1.0 }, ladder(250.0, 2.0, 5)),
    ];
    for (index, (truth, sizes)) in cases.into_iter().enumerate() {
        let growth = exact(&sizes, truth);
        assert!(matches!(growth.verdict, Verdict::Bending) && !growth.predicts, "{index}: {}", growth.text());
    }
    let growth = exact(&ladder(16.0, 2.0, 6), |n| n * n + 300.0 * n);
    assert_eq!(growth.text().to_string(), "still bending: local exponent 1.07 to 1.55");
}

#[test]
fn teeth_get_no_law_and_their_feet_no_prediction() {
    let stepped = Premises { has_steps: true, ..Premises::default() };
    let digits = |n: f64| Value::from_log10(4.0 * n * tooth(n).powf(0.3));
    for sizes in [ladder(27.0, 2.0, 7), ladder(27.0, 1.2, 25), vec![27.0, 28.0, 81.0, 82.0, 243.0, 244.0]] {
        let polynomial = exact_with(&sizes, stepped, |n| (n * n * tooth(n)).into());
        let exponential = exact_with(&sizes, stepped, digits);
        assert!([&polynomial, &exponential].iter().all(|growth| matches!(growth.verdict, Verdict::Uneven)));
        assert!(exponential.is_exponential && !polynomial.is_exponential);
    }
    let edges = exact_with(&[81.0, 82.0, 243.0, 244.0, 729.0], stepped, digits);
    assert_eq!(edges.text().to_string(), "uneven: 4 n to 5.55 n digits");
    // However dense the sizes are, they may all be feet.
    for feet in [
        exact_with(&ladder(27.0, 3.0, 5), stepped, digits),
        exact_with(&ladder(27.0, 1.2, 25), stepped, |n| Value::from_log10(4.0 * n)),
    ] {
        assert_eq!((feet.text().to_string().as_str(), feet.predicts), ("4 n digits", false));
    }
}

#[test]
fn an_exponential_is_a_law_of_the_digits() {
    let huge = exact_with(&ladder(60.0, 2.0, 5), Premises::default(), |n| Value::from_log10(9.3 * n + 40.0));
    assert_eq!(huge.text().to_string(), "9.3 n + 40 digits");
    assert!((huge.law().unwrap().at(1920.0).log10().unwrap() - 17_896.0).abs() < 1e-6);
    assert_eq!(huge.prediction_text().to_string(), "17,896 digits ± 3% at n = 1,920");
    let small = exact(&[4.0, 8.0, 12.0, 16.0, 20.0, 24.0], |n| 2f64.powf(n));
    assert_eq!(small.text().to_string(), "0.301 n digits");
}

#[test]
fn few_or_close_sizes_give_slopes_but_no_law() {
    assert_eq!(exact(&[10.0, 20.0, 40.0], |n| n * n).text().to_string(), "too few sizes: local exponent 2.00");
    assert!(matches!(exact(&ladder(100.0, 1.1, 9), |n| n * n).verdict, Verdict::Short));
    assert_eq!(exact(&[1.0, 2.0, 4.0], |n| n - 1.0).slopes().len(), 1);
    assert!(Growth::of([(10.0, Estimate::point(5.0.into()))], Premises::default()).is_none());
}

#[test]
fn a_range_is_fitted_as_it_is_given() {
    let (sizes, truth) = (ladder(4.0, 2.0, 10), |n: f64| Value::from(n * n.max(32.0)));
    let fit = |range: &str| exact_with(&sizes, Premises { range: range.parse().unwrap(), has_steps: false }, truth);
    assert_eq!(fit("..").law().unwrap().range, (32.0, 2048.0));
    assert_eq!(fit("..32").text().to_string(), "32 n");
    assert!(fit("4..").law().is_none() && fit("5000..").sizes().is_none());
    assert_eq!(fit("..32").slopes().len(), 9);
}

#[test]
fn noisy_curves_get_their_laws_and_intervals_and_predictions_hold() {
    const TRIALS: usize = 100;
    let cases: [(Truth, Term, f64, usize, Vec<f64>); 7] = [
        (|n| 1.5 * n * n + 12.0 * n, Term::new(2.0, 0), 0.03, 20, ladder(16.0, 2.0, 7)),
        (|n| 1.5 * n * n + 40.0 * n, Term::new(2.0, 0), 0.05, 3, ladder(24.0, 2.0, 6)),
        (|n| 3.0 * n, Term::new(1.0, 0), 0.2, 30, ladder(10.0, 2.0, 8)),
        (|n| n * n, Term::new(2.0, 0), 0.03, 1, ladder(20.0, 1.3, 16)),
        (|n| n * n.log2(), Term::new(1.0, 1), 0.05, 10, ladder(16.0, 2.0, 9)),
        (|n| 4.0 * n.log2() + 9.0, Term::new(0.0, 1), 0.1, 20, ladder(10.0, 10.0, 6)),
        (|n| n.log2().powi(2), Term::new(0.0, 2), 0.1, 20, ladder(10.0, 10.0, 6)),
    ];
    for (index, (truth, lead, spread, runs, sizes)) in cases.into_iter().enumerate() {
        let mut noisy = Noisy::new(truth, spread);
        let studies: Vec<_> = (0..TRIALS).map(|_| noisy.study(&sizes, runs)).collect();
        let laws: Vec<_> = studies.iter().filter_map(Growth::prediction).collect();
        let right = laws.iter().filter(|(law, _)| law.fit.lead == lead).count();
        let means = studies.iter().filter(|growth| foresees(growth, truth)).count();
        let is_within =
            |&&(law, n): &&(&Law, f64)| (law.fit.ln(n) - noisy.run(n).float().ln()).abs() <= law.tolerance.1;
        let single = laws.iter().filter(is_within).count();
        assert!(right >= 90 && 100 * means.min(single) >= 95 * laws.len(), "{index}: {right}, {means}, {single}");
    }
}

#[test]
fn intervals_cover_the_truth_95_times_in_100() {
    const TRIALS: usize = 300;
    for runs in [3, 20] {
        let mut noisy = Noisy::new(|n| n.powf(1.7), 0.05);
        let studies: Vec<_> = (0..TRIALS).map(|_| noisy.study(&ladder(16.0, 2.0, 6), runs)).collect();
        let slopes = studies.iter().flat_map(Growth::slopes).map(|slope| (slope.slope, slope.margin.unwrap()));
        let lines =
            studies.iter().map(|growth| growth.trends.unwrap().power).map(|line| (line.slope, line.margin.unwrap()));
        let exponents = studies.iter().filter_map(|growth| growth.law()?.interval);
        let exponents = exponents.map(|(low, high)| ((low + high) / 2.0, (high - low) / 2.0));
        for intervals in [Vec::from_iter(slopes), Vec::from_iter(lines), Vec::from_iter(exponents)] {
            let covering = intervals.iter().filter(|(middle, margin)| (middle - 1.7).abs() <= *margin).count();
            let share = covering as f64 / intervals.len() as f64;
            assert!(intervals.len() > 250 && (0.92..0.99).contains(&share), "{runs} runs: {share}");
        }
    }
}

#[test]
fn noise_hides_a_law_but_neither_a_bend_nor_teeth_pass_for_one() {
    let lawless = |truth: Truth, spread, runs, sizes: &[f64]| {
        let mut noisy = Noisy::new(truth, spread);
        (0..100).filter(|_| noisy.study(sizes, runs).law().is_none()).count()
    };
    let counts = [
        lawless(|n| n * n, 0.8, 3, &ladder(16.0, 2.0, 4)),
        lawless(|n| n.powf(1.0 + 0.1 * n.ln()), 0.05, 10, &ladder(16.0, 2.0, 7)),
        lawless(|n| n * n * tooth(n), 0.05, 10, &ladder(16.0, 2.0, 7)),
        lawless(|n| n * n * tooth(n), 0.0, 1, &ladder(16.0, 1.5, 12)),
    ];
    assert!(counts.iter().all(|&count| count >= 95), "{counts:?}");
}
