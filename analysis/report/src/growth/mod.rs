//! How a count grows with n, and how much of that the runs really show.

mod form;
mod law;
mod least_squares;
mod sample;
mod slopes;
mod term;
#[cfg(test)]
mod tests;
mod trends;
mod words;

pub use law::Law;
use law::{chance, known_sizes, leeway};
use sample::{Sample, bulges, steady};
pub use slopes::Slope;
use slopes::{slopes, strides};
pub use term::Formula;
pub use trends::{Line, Trends};
pub use words::percent;

use crate::Limits;
use crate::statistics::Estimate;

/// A law whose mean at twice the largest size is less certain than this share says nothing.
const MOST_TOLERANCE: f64 = 0.35;

/// What the sizes that were run show.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// The curve follows a law.
    Settled(Box<Law>),
    /// Its slope is still changing.
    Bending,
    /// Its slope goes up and down by more than noise, as that of a saw does.
    Uneven,
    /// Noise hides its slope.
    Noisy,
    /// There are too few sizes, or they are too close together, to fit a law and test it.
    Short,
}

/// What is known of a curve besides its means.
#[derive(Clone, Copy, Debug, Default)]
pub struct Premises {
    /// The sizes to fit. Without limits, small ones are left out as far as that lets a law hold.
    pub range: Limits,
    /// Whether the task itself changes at certain sizes, as the level of a shape does.
    pub has_steps: bool,
}

/// Everything that is said about one curve.
#[derive(Clone, Debug)]
pub struct Growth {
    pub verdict: Verdict,
    /// Whether it rises too steeply for a power of n, so that its digits were studied.
    pub is_exponential: bool,
    /// Whether its law may be carried to twice the largest size.
    pub predicts: bool,
    pub trends: Option<Trends>,
    /// The sizes within [`Premises::range`], and all of them.
    chosen: Vec<Sample>,
    all: Vec<Sample>,
}

impl Growth {
    /// Studies `(n, mean)`, in rising order of n, if at least two of the means are positive.
    pub fn of(means: impl IntoIterator<Item = (f64, Estimate)>, premises: Premises) -> Option<Self> {
        let all = Some(Sample::all(means)).filter(|all| all.len() > 1)?;
        let chosen: Vec<_> = all.iter().copied().filter(|sample| premises.range.holds(sample.n)).collect();
        let trends = Trends::of(&chosen);
        let is_exponential = trends.as_ref().is_some_and(Trends::is_steep);
        let studied = |sample: &Sample| if is_exponential { sample.in_digits() } else { Some(*sample) };
        let mut samples: Vec<_> = chosen.iter().filter(|sample| sample.n > 1.0).filter_map(studied).collect();
        steady(&mut samples, !premises.has_steps);
        let verdict = judge(&samples, is_exponential, premises.range == Limits::default());
        // Any choice of sizes may miss the teeth, and twice the largest may stand on one.
        let predicts = matches!(verdict, Verdict::Settled(_)) && !premises.has_steps;
        Some(Self { verdict, is_exponential, predicts, trends, chosen, all })
    }

    pub fn law(&self) -> Option<&Law> {
        if let Verdict::Settled(law) = &self.verdict { Some(law) } else { None }
    }

    /// Its law, and the size for which that speaks.
    pub fn prediction(&self) -> Option<(&Law, f64)> {
        self.law().filter(|_| self.predicts).map(|law| (law, 2.0 * law.range.1))
    }

    /// How many sizes were studied, and the least and the greatest.
    pub fn sizes(&self) -> Option<(usize, f64, f64)> {
        Some((self.chosen.len(), self.chosen.first()?.n, self.chosen.last()?.n))
    }

    /// The local exponents between all neighbouring sizes.
    pub fn slopes(&self) -> Vec<Slope> {
        slopes(&self.all)
    }

    /// The local exponents between sizes that lie well apart.
    pub fn strides(&self) -> Vec<Slope> {
        slopes(&strides(&self.all))
    }
}

/// Whether `samples` are at least `count`, span a factor of `span`, and leave three to predict the largest from.
fn suffice(samples: &[Sample], count: usize, span: f64) -> bool {
    samples.len() >= count && known_sizes(samples) >= 3 && samples[samples.len() - 1].n >= span * samples[0].n
}

fn judge(samples: &[Sample], of_digits: bool, may_trim: bool) -> Verdict {
    if !suffice(samples, 4, 4.0) {
        return Verdict::Short;
    }
    let starts = strides(samples).into_iter().filter(|start| may_trim && start.n > samples[0].n);
    let trimmed = starts.map(|start| &samples[samples.partition_point(|sample| sample.n < start.n)..]);
    let ranges = [samples].into_iter().chain(trimmed.filter(|range| suffice(range, 5, 8.0)));
    match ranges.filter_map(|range| Law::choose(range, of_digits)).next() {
        Some(law) if law.tolerance.0 > MOST_TOLERANCE => Verdict::Noisy,
        Some(law) if law.fit.has_arrived() => Verdict::Settled(Box::new(law)),
        _ if zigzags(samples) => Verdict::Uneven,
        _ => Verdict::Bending,
    }
}

/// Whether it bends both ways by more than noise.
fn zigzags(samples: &[Sample]) -> bool {
    let bends = |way: f64| {
        bulges(samples).zip(&samples[1..]).any(|(bulge, at)| way * bulge > leeway(samples) + chance(samples, at))
    };
    bends(1.0) && bends(-1.0)
}
