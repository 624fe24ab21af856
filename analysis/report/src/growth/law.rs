//! Chooses the law of a curve, tests it by prediction, and says how far it can be trusted.

use std::f64::consts::LN_10;

use amoebot_print::Text;

use super::form::{Fit, Form};
use super::sample::Sample;
use super::term::Term;
use crate::value::Value;

/// The errors of a law's own that are tried, as shares of the count.
const MODEL_ERRORS: [f64; 4] = [0.001, 0.003, 0.01, 0.03];
/// A fit whose χ² is within this of the best is not ruled out.
const CLOSE: f64 = 4.0;

/// A law that fits some sizes, and that predicted the largest of them from the others.
#[derive(Clone, Debug)]
pub struct Law {
    pub fit: Fit,
    /// Whether it is of the count's digits, rather than of the count.
    pub of_digits: bool,
    /// The least and the greatest n that were fitted.
    pub range: (f64, f64),
    /// The greatest relative distance of a mean from it.
    pub misfit: f64,
    /// By what share it missed the largest size, when it was fitted to those up to half of it.
    pub miss: f64,
    /// For the leading exponent. There is one only if sampling noise accounts for the misfit.
    pub interval: Option<(f64, f64)>,
    /// Another leading term that fits about as well.
    pub rival: Option<Term>,
    /// How far the mean, and a single run, may be from it at twice the largest size: as logarithms of factors.
    pub tolerance: (f64, f64),
}

/// A form that has passed the tests.
struct Candidate {
    fit: Fit,
    errors: Vec<f64>,
    /// Twice the negative logarithm of its likelihood, and what is added for not being simple.
    badness: f64,
    handicap: f64,
    miss: f64,
}

impl Law {
    /// The best of the forms that pass the tests on `samples`, if any does.
    pub fn choose(samples: &[Sample], of_digits: bool) -> Option<Self> {
        let (first, last) = (samples.first()?, samples.last()?);
        let forms = Form::near((last.ln - first.ln) / (last.n / first.n).ln());
        let forms = forms.into_iter().filter(|form| last.n >= form.least_span() * first.n);
        let mut passed: Vec<_> = forms.filter_map(|form| Candidate::test(form, samples)).collect();
        // Digits that grow as a logarithm are a power of n.
        passed.retain(|candidate| !of_digits || candidate.fit.lead.power >= 0.25);
        passed.sort_by(|a, b| (a.badness + a.handicap).total_cmp(&(b.badness + b.handicap)));
        let (best, others) = passed.split_first()?;
        let close = || others.iter().filter(|other| other.badness < best.badness + CLOSE && other.fit.has_arrived());

        let misses = || samples.iter().map(|sample| (sample, (sample.ln - best.fit.ln(sample.n)).abs()));
        let noise_squares: f64 = misses().map(|(sample, miss)| (miss / sample.steady.error).powi(2)).sum();
        let freedom = (samples.len() - best.fit.form.unknowns()) as f64;
        let is_noise = noise_squares <= freedom + 5.0 * (2.0 * freedom).sqrt();

        let next = 2.0 * last.n;
        let roughness = misses().skip(samples.len() / 2).map(|(sample, miss)| 2.0 * (miss - sample.steady.error));
        let disagreement = close().map(|other| (other.fit.ln(next) - best.fit.ln(next)).abs());
        let of_model = roughness.chain(disagreement).chain([2.0 * best.miss.abs()]).fold(leeway(samples), f64::max);
        let of_fit = best.fit.error(samples, next);
        let within = |spread: f64| of_model + last.steady.t() * of_fit.hypot(spread);
        // A free exponent comes near any power, so it is only worth naming beside a logarithm.
        let is_rival = |fit: &&Fit| fit.lead != best.fit.lead && (fit.form != Form::Free || best.fit.lead.logs != 0);
        Some(Self {
            fit: best.fit.clone(),
            of_digits,
            range: (first.n, last.n),
            misfit: misses().map(|(_, miss)| miss).fold(0.0, f64::max).exp_m1(),
            miss: best.miss.exp_m1(),
            interval: best.fit.exponent_interval(samples, &best.errors).filter(|_| is_noise),
            rival: close().map(|other| &other.fit).find(is_rival).map(|fit| fit.lead),
            tolerance: (within(0.0), within(last.steady.spread)),
        })
    }

    /// The count that it gives at `n`.
    pub fn at(&self, n: f64) -> Value {
        self.moved(n, 0.0)
    }

    /// The count at `n`, if the law were off by a factor whose logarithm is `ln`.
    pub fn moved(&self, n: f64, ln: f64) -> Value {
        let ln = self.fit.ln(n) + ln;
        Value::from_log10(if self.of_digits { ln.exp() } else { ln / LN_10 })
    }

    /// The law, or its leading term alone.
    pub fn text(&self, in_full: bool) -> Text {
        self.fit.text(in_full) + if self.of_digits { " digits" } else { "" }
    }
}

impl Candidate {
    /// A form must come near every size, and near the largest ones when it is fitted without them.
    fn test(form: Form, samples: &[Sample]) -> Option<Self> {
        let (last, leeway) = (samples.last()?, leeway(samples));
        // The terms that a law leaves out weigh most at the small sizes.
        let slack = |sample: &Sample| (last.n / sample.n).sqrt().min(3.0);
        let with_model_error = |model: f64| {
            let errors: Vec<_> = samples.iter().map(|s| s.steady.error.hypot(model * slack(s))).collect();
            let fit = form.fit(samples, &errors)?;
            let terms = samples.iter().zip(&errors).map(|(s, e)| ((s.ln - fit.ln(s.n)) / e).powi(2) + 2.0 * e.ln());
            // The more exact the data, the more a further unknown can gain by chance.
            let of_unknown = 2.0 + 2.0 * (0.03 / last.steady.error.hypot(model)).ln().max(0.0);
            let badness = terms.sum::<f64>() + of_unknown * (form.unknowns() as f64 - 2.0);
            let handicap = form.handicap() + if fit.has_arrived() { 0.0 } else { 2.0 * CLOSE };
            Some(Self { fit, errors, badness, handicap, miss: 0.0 })
        };
        let fits = MODEL_ERRORS.into_iter().filter_map(with_model_error);
        let best = fits.min_by(|a, b| a.badness.total_cmp(&b.badness))?;
        let is_near = |s: &Sample| (s.ln - best.fit.ln(s.n)).abs() <= leeway * slack(s) + chance(samples, s);

        let (known, hidden) = samples.split_at(known_sizes(samples));
        let early = form.fit(known, &best.errors[..known.len()])?;
        let is_foreseen = |s: &Sample| {
            (s.ln - early.ln(s.n)).abs() <= leeway + chance(samples, s).hypot(s.steady.t() * early.error(known, s.n))
        };
        let passes = samples.iter().all(is_near) && hidden.iter().all(is_foreseen);
        passes.then(|| Self { miss: early.ln(last.n) - last.ln, ..best })
    }
}

/// How many of `samples` have at most about half the largest size.
pub fn known_sizes(samples: &[Sample]) -> usize {
    samples.last().map_or(0, |last| samples.partition_point(|sample| 1.8 * sample.n <= last.n))
}

/// The share by which a law may miss for reasons of its own: what a drift of 0.06 in the exponent makes over the
/// range of `samples`, and at least 2%.
pub fn leeway(samples: &[Sample]) -> f64 {
    (0.06 / 8.0 * (samples[samples.len() - 1].n / samples[0].n).ln()).max(0.02)
}

/// How far sampling noise alone can take `sample`, given that it has as many chances as there are `samples`.
pub fn chance(samples: &[Sample], sample: &Sample) -> f64 {
    let deviations = (2.0 * (10.0 * samples.len() as f64).ln()).sqrt();
    deviations * sample.steady.t() / 1.96 * sample.steady.error
}
