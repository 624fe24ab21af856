//! Powers of n and of its logarithm, as laws are built from them and as users write them.

use std::f64::consts::LN_10;
use std::str::FromStr;

use amoebot_print::Text;

use crate::value::Value;

/// n^`power` (log₂ n)^`logs`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Term {
    pub power: f64,
    pub logs: i8,
}

impl Term {
    pub const fn new(power: f64, logs: i8) -> Self {
        Self { power, logs }
    }

    /// The natural logarithm of its value at `n`.
    pub fn ln(self, n: f64) -> f64 {
        self.power * n.ln() + if self.logs != 0 { f64::from(self.logs) * n.log2().ln() } else { 0.0 }
    }

    /// Empty for a constant.
    pub fn text(self) -> Text {
        let n = || Text::italic("n");
        let power = match self.power {
            0.0 => None,
            0.5 => Some(Text::from("√") + n()),
            1.0 => Some(n()),
            power => Some(n() + Value::from(power).text(3).raised()),
        };
        let logs = match self.logs.unsigned_abs() {
            0 => None,
            1 => Some(Text::from("log ") + n()),
            logs => Some(Text::from("log") + Text::from(logs.to_string()).raised() + " " + n()),
        };
        let power = power.or((self.logs < 0).then(|| "1".into()));
        Text::join(power.into_iter().chain(logs), if self.logs < 0 { " / " } else { " " })
    }
}

/// A law that a user names: `n^2`, `1.5 n^2`, `n log n`, `n^2 / log n`, `log^2 n`, `sqrt n` or `4^n`. A number alone is an exponent.
/// Logarithms are to base 2.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Formula {
    factor: Option<f64>,
    term: Term,
    /// That of an exponential.
    base: Option<f64>,
}

impl Formula {
    pub(crate) fn at(self, n: f64) -> Value {
        let ln = self.factor.map_or(0.0, f64::ln) + self.term.ln(n) + self.base.map_or(0.0, |base| n * base.ln());
        Value::from_log10(ln / LN_10)
    }

    /// Whether it says how steep a curve is, and not how high.
    pub(crate) fn is_slope(self) -> bool {
        self.factor.is_none() && !self.is_exponential()
    }

    pub(crate) fn is_exponential(self) -> bool {
        self.base.is_some()
    }

    pub(crate) fn text(self) -> Text {
        let number = |number: f64| Value::from(number).text(6);
        let exponential = self.base.map(|base| number(base) + Text::italic("n").raised());
        let parts = self.factor.map(number).into_iter().chain([self.term.text()]).chain(exponential);
        let text = Text::join(parts.filter(|part| !part.is_empty()), if self.base.is_some() { " · " } else { " " });
        if text.is_empty() { "1".into() } else { text }
    }

    fn parse(text: &str) -> Option<Self> {
        let number = |word: &str| word.parse().ok().filter(|number: &f64| number.is_finite());
        let positive = |word: &str| number(word).filter(|&number| number > 0.0);
        let exponent = |word: &str| number(word).filter(|power| power.abs() <= 100.0);
        if number(text.trim()).is_some() {
            return Some(Self { term: Term::new(exponent(text.trim())?, 0), ..Self::default() });
        }
        // Each `n` begins a word, unless it is an exponent.
        let text = text.replace(['(', ')', '*'], " ").replace('n', " n").replace("^ ", "^").replace("nlog", "n log");
        let text = text.replace('/', " / ");
        let (mut words, mut formula) = (text.split_whitespace().peekable(), Self::default());
        words.peek()?;
        formula.factor = words.next_if(|word| positive(word).is_some()).and_then(positive);
        while let Some(word) = words.next() {
            let Term { power, logs } = &mut formula.term;
            match word.split_once('^').unwrap_or((word, "1")) {
                ("n", more) => *power += exponent(more)?,
                ("sqrt", "1") if words.next() == Some("n") => *power += 0.5,
                ("log", more) if words.next() == Some("n") => *logs = logs.checked_add(more.parse().ok()?)?,
                ("/", "1") if words.next() == Some("log") && words.next() == Some("n") => {
                    *logs = logs.checked_sub(1)?
                }
                (base, "n") if formula.base.is_none() => formula.base = Some(positive(base)?),
                _ => return None,
            }
        }
        Some(formula)
    }
}

impl FromStr for Formula {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let examples = "n^2, 1.5 n^2, n log n, log^2 n, sqrt n or 4^n";
        Self::parse(text).ok_or_else(|| format!("`{text}` is no law. Write one like {examples}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_is_read_as_people_write_it() {
        for (written, shown, at_16) in [
            ("2", "n^2", 256.0),
            ("0", "1", 1.0),
            ("1.5n^2", "1.5 n^2", 384.0),
            ("n*log(n)", "n log n", 64.0),
            ("nlogn", "n log n", 64.0),
            ("log^2 n", "log^2 n", 16.0),
            ("n^2/log n", "n^2 / log n", 64.0),
            ("sqrt(n)", "√n", 4.0),
            ("n^(-1)", "n^−1", 0.0625),
            ("3 n 2^n", "3 · n · 2^(n)", 48.0 * 65_536.0),
        ] {
            let formula: Formula = written.parse().unwrap();
            assert_eq!(formula.text().to_string(), shown);
            assert!((formula.at(16.0).float() / at_16 - 1.0).abs() < 1e-12, "{written}");
        }
        for wrong in ["", "n^", "n + 1", "log", "-2 n", "0^n", "n^inf", "1e9", "x^2", "log^999 n"] {
            assert!(wrong.parse::<Formula>().is_err(), "{wrong}");
        }
    }
}
