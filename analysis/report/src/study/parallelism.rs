//! How many particles work in a round, and whether that is one chain of steps.

use amoebot_print::Text;

use super::quantity::PARALLELISM;
use super::{Datum, Dimension, Setting, Study, curves, grouped};
use crate::value::Value;

/// A chain has no more work in a round than this.
const MOST_WORK: f64 = 3.0;
/// Its work per round is level over sizes that span at least this factor.
const LEAST_SPAN: f64 = 4.0;
/// Level is a local exponent of no more than this. That of log n is above 0.1 up to n = 20,000.
const MOST_EXPONENT: f64 = 0.05;
/// The schedulers that activate each particle once in a round and favour no order, so that more work means more chains.
const PLAIN: [&str; 2] = ["synchronous", "permutation"];

/// The work per round of one experiment, under one scheduler.
pub struct Parallelism {
    /// That of the whole run, in rising order of n.
    pub whole: Vec<Datum>,
}

impl Parallelism {
    /// For each experiment whose runs counted their work: under a [plain](PLAIN) scheduler, or else the first.
    pub fn all(study: &Study) -> Vec<Self> {
        let mut data = study.means(PARALLELISM);
        data.retain(|datum| datum.estimate.is_some() && !datum.is_of_survivors);
        let rank =
            |setting: &Setting| PLAIN.iter().take_while(|&&plain| setting.word(Dimension::SCHEDULER) != plain).count();
        let experiments = grouped(curves(&data), |(setting, _)| setting.experiment());
        let chosen =
            experiments.into_values().filter_map(|curves| curves.into_iter().min_by_key(|curve| rank(&curve.0)));
        chosen.map(|(_, curve)| Self { whole: curve.into_iter().cloned().collect() }).collect()
    }

    /// The experiment and its scheduler.
    pub fn setting(&self) -> Setting {
        self.whole[0].setting.without(&[Dimension::N])
    }

    /// What shows that it is one chain, if its work per round is small and level over the largest sizes.
    pub fn chain(&self) -> Option<Text> {
        let point = |datum: &Datum| Some((datum.setting.number(Dimension::N)?, datum.estimate?.value.float()));
        let points: Vec<_> = self.whole.iter().filter_map(point).collect();
        let &(n, work) = points.last()?;
        let points = &points[points.iter().rposition(|point| LEAST_SPAN * point.0 <= n)?..];
        let [least, most] = [f64::min, f64::max].map(|pick| points.iter().map(|point| point.1).fold(f64::NAN, pick));
        let is_level = work <= points[0].1 * (n / points[0].0).powf(MOST_EXPONENT);
        let [least, greatest] = [least, most].map(|work| Value::from(work).text(3));
        let range = if least == greatest { least } else { least + " to " + greatest };
        let [from, to] = [points[0].0, n].map(|n| Value::from(n).text(16));
        let under = format!(" under {} for ", self.setting().word(Dimension::SCHEDULER));
        (most <= MOST_WORK && is_level)
            .then(|| Text::from("its work per round is ") + range + under + Text::italic("n") + " = " + from + "–" + to)
    }
}
