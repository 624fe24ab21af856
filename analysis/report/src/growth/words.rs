//! What is said of a curve's growth.

use amoebot_print::Text;

use super::slopes::{slopes, strides};
use super::{Growth, Verdict};
use crate::value::Value;

/// A share that is an upper bound, rounded up: `0.4%` or `12%`.
pub fn percent(share: f64) -> String {
    let tenths = (1000.0 * share - 1e-6).ceil().max(0.0) + 0.0;
    if tenths < 10.0 { format!("{}%", tenths / 10.0) } else { format!("{}%", (tenths / 10.0).ceil()) }
}

impl Verdict {
    /// The word in the tables.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Settled(_) => "settled",
            Self::Bending => "bending",
            Self::Uneven => "uneven",
            Self::Noisy => "noisy",
            Self::Short => "short",
        }
    }
}

impl Growth {
    /// The law and where it holds, or what is seen in its place.
    pub fn text(&self) -> Text {
        match &self.verdict {
            Verdict::Settled(law) => {
                let rival =
                    law.rival.map(|term| if term.text().is_empty() { "a constant".into() } else { term.text() });
                let rival = rival.map(|rival| Text::from(" (") + rival + " is not ruled out)");
                law.text(true) + rival.unwrap_or_default()
            }
            Verdict::Bending => Text::from("still bending") + self.steepness(),
            Verdict::Uneven => Text::from("uneven") + self.steepness(),
            Verdict::Noisy => "too noisy for a law".into(),
            Verdict::Short => Text::from("too few sizes") + self.steepness(),
        }
    }

    /// The digits for each particle of an exponential, and the local exponents of any other curve.
    fn steepness(&self) -> Text {
        let extremes = |values: &[f64]| [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick));
        if self.is_exponential {
            let rates: Vec<_> = self.chosen.iter().map(|sample| sample.digits() / sample.n).collect();
            let [low, high] = extremes(&rates).map(|rate| Value::from(rate).text(3) + " " + Text::italic("n"));
            return Text::from(": ") + low + " to " + high + " digits";
        }
        let slopes: Vec<_> = slopes(&strides(&self.chosen)).iter().map(|slope| slope.slope).collect();
        let ends = match slopes[..] {
            [] => return Text::default(),
            [first, .., last] if matches!(self.verdict, Verdict::Bending) => [first, last],
            _ => extremes(&slopes),
        };
        let [from, to] = ends.map(|slope| format!("{:.2}", (100.0 * slope).round() / 100.0 + 0.0).replace('-', "−"));
        if from == to { format!(": local exponent {from}") } else { format!(": local exponent {from} to {to}") }.into()
    }

    /// All that is found: the law, where it holds, and what it predicts.
    pub fn sentence(&self) -> Text {
        let Some(law) = self.law() else { return self.text() + "; no law, and no prediction" };
        let [from, to] = [law.range.0, law.range.1].map(|n| Value::from(n).text(16));
        let range =
            Text::from(format!(", within {} for ", percent(law.misfit))) + Text::italic("n") + " = " + from + "–" + to;
        let outlook = match self.predicts {
            true => Text::from("; predicts ") + self.prediction_text(),
            false => "; cannot predict, since a shape's time jumps with its level".into(),
        };
        self.text() + range + outlook
    }

    /// What a run at twice the largest size will take, such as `61,000 ± 4% at n = 200`.
    pub fn prediction_text(&self) -> Text {
        let Some((law, n)) = self.prediction() else { return "cannot".into() };
        let (count, share) = (law.at(n), law.tolerance.1.exp_m1());
        let count = if law.of_digits { Value::from(law.fit.ln(n).exp()).text(3) + " digits" } else { count.text(3) };
        let tolerance = if share <= 0.5 {
            format!(" ± {}", percent(share))
        } else {
            format!(" within a factor of {}", (10.0 * (1.0 + share)).ceil() / 10.0)
        };
        count + tolerance + " at " + Text::italic("n") + " = " + Value::from(n).text(16)
    }
}
