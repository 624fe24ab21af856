//! The forms that a law can take, and the fit of one form to some sizes.

use std::f64::consts::LN_10;

use amoebot_print::Text;

use super::least_squares::{dot, estimators};
use super::sample::{Sample, margin};
use super::term::Term;
use crate::value::Value;

/// A law without its numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// a f(n), or a f(n) + b g(n), where g grows more slowly than f.
    Simple(Term, Option<Term>),
    /// a n^p, with any p.
    Free,
}

impl Form {
    /// Those that could suit a curve whose slope on logarithmic axes is about `slope`.
    pub fn near(slope: f64) -> Vec<Self> {
        let mut forms = vec![Self::Free];
        let halves = (2.0 * slope).round();
        for power in (-2..=2).map(|step| (halves + f64::from(step)) / 2.0 + 0.0) {
            let logs = match power {
                0.0 => 0..=2,
                1.0 => -1..=2,
                _ if power.fract() == 0.0 && power > 0.0 => -1..=1,
                _ if power.fract() == 0.0 || power == 0.5 || power == 1.5 => 0..=0,
                _ => continue,
            };
            for lead in logs.map(|logs| Term::new(power, logs)) {
                let lower: Vec<_> = match lead.logs {
                    0 => [power - 0.5, power - 1.0].map(|power| Term::new(power, 0)).into(),
                    logs => ((logs - 1).min(0)..logs).map(|logs| Term::new(power, logs)).collect(),
                };
                let lower = lower.into_iter().filter(|lower| lower.power >= 0.0 || power <= 0.0);
                forms.extend(lower.map(Some).chain([None]).map(|lower| Self::Simple(lead, lower)));
            }
        }
        forms
    }

    /// The factor by which sizes must differ before it can be told from a power of n.
    pub fn least_span(self) -> f64 {
        if let Self::Simple(lead, _) = self { 8f64.powi(lead.logs.abs().into()) } else { 1.0 }
    }

    /// How many numbers are fitted.
    pub fn unknowns(self) -> usize {
        if matches!(self, Self::Simple(_, None)) { 1 } else { 2 }
    }

    /// How much better than a whole power it must fit to be preferred, in the units of χ².
    pub fn handicap(self) -> f64 {
        match self {
            Self::Free => 6.0,
            Self::Simple(Term { power: 0.0, logs: 1 }, _) => 2.0,
            Self::Simple(Term { power, logs }, _) => 4.0 * power.fract() + 5.0 * f64::from(logs.abs()),
        }
    }

    /// The fit that makes the relative errors least, each in units of its own of `errors`. There is none unless it
    /// is positive at all the sizes.
    pub fn fit(self, samples: &[Sample], errors: &[f64]) -> Option<Fit> {
        let last = *samples.last()?;
        let mut fit = Fit { form: self, lead: Term::default(), last, sizes: [0.0; 2], weights: Vec::new() };
        let column = |of: &dyn Fn(&Sample) -> f64| samples.iter().map(of).collect::<Vec<_>>();
        match self {
            Self::Simple(lead, lower) => {
                let term = |term| column(&|sample| fit.relative(term, sample.n) * (last.ln - sample.ln).exp());
                fit.weights = estimators(&Vec::from_iter([lead].into_iter().chain(lower).map(term)), errors)?;
                fit.sizes.iter_mut().zip(&fit.weights).for_each(|(size, weights)| *size = weights.iter().sum());
                fit.lead = lead;
            }
            Self::Free => {
                fit.weights = estimators(&[column(&|_| 1.0), column(&|sample| (sample.n / last.n).ln())], errors)?;
                let logs = column(&|sample| sample.ln - last.ln);
                (fit.sizes[0], fit.lead.power) = (dot(&fit.weights[0], &logs).exp(), dot(&fit.weights[1], &logs));
            }
        }
        (fit.sizes[0] > 0.0 && samples.iter().all(|sample| fit.ln(sample.n).is_finite())).then_some(fit)
    }
}

/// A form with its numbers.
#[derive(Clone, Debug)]
pub struct Fit {
    pub form: Form,
    pub lead: Term,
    /// The largest size, by which everything is scaled so that no float overflows.
    last: Sample,
    /// The two terms at that size, as shares of its mean.
    sizes: [f64; 2],
    /// How each of the fitted numbers moves with the relative errors of the samples.
    weights: Vec<Vec<f64>>,
}

impl Fit {
    pub fn lower(&self) -> Option<Term> {
        if let Form::Simple(_, lower) = self.form { lower } else { None }
    }

    fn relative(&self, term: Term, n: f64) -> f64 {
        (term.ln(n) - term.ln(self.last.n)).exp()
    }

    /// Each term at `n`, as a share of the last mean.
    fn terms(&self, n: f64) -> [f64; 2] {
        let lower = self.lower().map_or(0.0, |lower| self.relative(lower, n));
        [self.sizes[0] * self.relative(self.lead, n), self.sizes[1] * lower]
    }

    /// The natural logarithm of its value at `n`.
    pub fn ln(&self, n: f64) -> f64 {
        self.last.ln + self.terms(n).iter().sum::<f64>().ln()
    }

    /// The standard error that the noise of the fitted `samples` gives [`ln`](Self::ln).
    pub fn error(&self, samples: &[Sample], n: f64) -> f64 {
        let total: f64 = self.terms(n).iter().sum();
        let levers = match self.form {
            Form::Simple(lead, lower) => [lead, lower.unwrap_or(lead)].map(|term| self.relative(term, n) / total),
            Form::Free => [1.0, (n / self.last.n).ln()],
        };
        let weight = |at: usize| self.weights.iter().zip(levers).map(|(of, lever)| of[at] * lever).sum::<f64>();
        samples.iter().enumerate().map(|(at, sample)| (weight(at) * sample.steady.error).powi(2)).sum::<f64>().sqrt()
    }

    /// Whether the leading term rules at the largest size. If not, the curve is still on its way from the other.
    pub fn has_arrived(&self) -> bool {
        let most = match self.lower() {
            // A constant beside a logarithm only shifts the curve.
            Some(lower) if self.lead.logs > 0 && lower == Term::default() => f64::INFINITY,
            _ if self.lead.logs != 0 => 1.0,
            _ => 0.25,
        };
        self.sizes[1].abs() <= most * self.sizes[0]
    }

    /// The factors a and b of its terms.
    pub fn factors(&self) -> [Value; 2] {
        let factor = |term: Term, size| Value::from_log10((self.last.ln - term.ln(self.last.n)) / LN_10) * size;
        [factor(self.lead, self.sizes[0]), factor(self.lower().unwrap_or_default(), self.sizes[1])]
    }

    /// The 95% interval that sampling noise leaves for the leading exponent, if that is set free. A lower-order term
    /// is set free with it, since one that is too small to be seen would still move the exponent.
    pub fn exponent_interval(&self, samples: &[Sample], errors: &[f64]) -> Option<(f64, f64)> {
        let lower = self.lower().unwrap_or(Term { power: self.lead.power - 0.5, ..self.lead });
        let share = |term, n| self.relative(term, n) / self.terms(n).iter().sum::<f64>();
        let column = |of: &dyn Fn(f64) -> f64| samples.iter().map(|sample| of(sample.n)).collect::<Vec<_>>();
        let columns =
            [column(&|n| (n / self.last.n).ln()), column(&|n| share(self.lead, n)), column(&|n| share(lower, n))];
        let weights = estimators(&columns, errors)?.swap_remove(0);
        let misses: Vec<_> = samples.iter().map(|sample| sample.ln - self.ln(sample.n)).collect();
        let (shift, margin) = (dot(&weights, &misses), margin(samples, &weights)?);
        // The law's own exponent was found to be allowed.
        Some((self.lead.power + (shift - margin).min(0.0), self.lead.power + (shift + margin).max(0.0)))
    }

    /// Such as `1.5 n² − 3.1 n`, or its leading term alone.
    pub fn text(&self, in_full: bool) -> Text {
        let product = |factor: Value, term: Term| match (factor.text(3), term.text()) {
            (factor, term) if term.is_empty() => factor,
            (factor, term) if factor.to_string() == "1" => term,
            (factor, term) => factor + " " + term,
        };
        let ([a, b], sign) = (self.factors(), self.sizes[1].signum());
        let lower = self.lower().filter(|_| in_full);
        let lower = lower.map(|lower| Text::from(if sign < 0.0 { " − " } else { " + " }) + product(b * sign, lower));
        product(a, self.lead) + lower.unwrap_or_default()
    }
}
