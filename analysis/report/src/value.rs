//! Numbers that may be as large as 10^50000, and how they are written.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul};

use amoebot_print::{Text, with_commas};
use amoebot_tables::{Count, Time};

/// Exponents are kept in steps of this many decades, so that most sums are plain additions.
const BLOCK: f64 = 100.0;

/// `scaled` times 10 to the `decades`. From 1 to 10^100 it is an ordinary float, and whole numbers stay exact.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Value {
    scaled: f64,
    decades: f64,
}

impl Value {
    pub fn from_log10(log10: f64) -> Self {
        let decades = if log10.is_finite() { (log10 / BLOCK).trunc() * BLOCK } else { 0.0 };
        Self { scaled: 10f64.powf(log10 - decades), decades }
    }

    /// Its logarithm, if it is positive.
    pub fn log10(self) -> Option<f64> {
        (self.scaled > 0.0).then(|| self.scaled.log10() + self.decades)
    }

    /// The nearest float, which may be infinite.
    pub fn float(self) -> f64 {
        self.scaled_to(0.0)
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let decades = self.decades.max(other.decades);
        self.scaled_to(decades).total_cmp(&other.scaled_to(decades))
    }

    /// For people: whole up to a million, and otherwise to `digits` significant digits.
    pub fn text(self, digits: usize) -> Text {
        let (mantissa, exponent) = self.scientific(digits);
        let sign = if self.scaled < 0.0 { "−" } else { "" };
        let size = self.float().abs();
        let decimals = (digits as i64 - 1 - exponent).max(0) as usize;
        match exponent {
            3..=5 => format!("{sign}{}", with_commas(size.round() as u64)).into(),
            -3..=2 => format!("{sign}{}", trimmed(&format!("{size:.decimals$}"))).into(),
            _ if trimmed(&mantissa) == "1" => Text::from(sign) + power_of_ten(exponent),
            _ => Text::from(format!("{sign}{}×", trimmed(&mantissa))) + power_of_ten(exponent),
        }
    }

    /// For programs: a decimal literal, such as `3.1e1742`.
    pub fn literal(self) -> String {
        let (mantissa, exponent) = self.scientific(10);
        let literal = format!("{}{}e{exponent}", if self.scaled < 0.0 { "-" } else { "" }, trimmed(&mantissa));
        match exponent {
            10..=14 => self.float().round().to_string(),
            -5..=9 => literal.parse::<f64>().map_or(literal, |float| float.to_string()),
            _ => literal,
        }
    }

    fn scaled_to(self, decades: f64) -> f64 {
        if self.decades == decades { self.scaled } else { self.scaled * 10f64.powf(self.decades - decades) }
    }

    /// The digits of its size, and its exponent.
    fn scientific(self, digits: usize) -> (String, i64) {
        let text = format!("{:.*e}", digits - 1, self.scaled.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        (mantissa.to_owned(), exponent.parse::<i64>().unwrap_or(0) + self.decades as i64)
    }
}

/// 10 with a superscript.
pub fn power_of_ten(exponent: i64) -> Text {
    Text::from("10") + Text::from(exponent.to_string().replace('-', "−")).raised()
}

fn trimmed(decimal: &str) -> &str {
    if decimal.contains('.') { decimal.trim_end_matches('0').trim_end_matches('.') } else { decimal }
}

impl From<f64> for Value {
    fn from(scaled: f64) -> Self {
        Self { scaled, decades: 0.0 }
    }
}

impl From<&Count> for Value {
    fn from(count: &Count) -> Self {
        count.to_u64().map_or_else(|| Self::from_log10(count.log10()), |count| (count as f64).into())
    }
}

impl From<Time> for Value {
    fn from(time: Time) -> Self {
        time.value.filter(|_| time.log10 < BLOCK).map_or_else(|| Self::from_log10(time.log10), Self::from)
    }
}

impl Mul<f64> for Value {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { scaled: self.scaled * factor, ..self }
    }
}

impl Mul for Value {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { scaled: self.scaled * other.scaled, decades: self.decades + other.decades }
    }
}

impl Div for Value {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self { scaled: self.scaled / other.scaled, decades: self.decades - other.decades }
    }
}

impl Add for Value {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.decades == other.decades {
            return Self { scaled: self.scaled + other.scaled, ..self };
        }
        let decades = self.decades.max(other.decades);
        Self { scaled: self.scaled_to(decades) + other.scaled_to(decades), decades }
    }
}

impl Div<f64> for Value {
    type Output = Self;

    fn div(self, divisor: f64) -> Self {
        Self { scaled: self.scaled / divisor, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_order_hold_beyond_floats() {
        let [small, big] = [49_999.5, 50_000.5].map(Value::from_log10);
        assert_eq!((small + big).literal(), "3.478505426e50000");
        assert_eq!(small.compare(&big), Ordering::Less);
        assert_eq!(big.compare(&Value::from(1e99)), Ordering::Greater);
        assert_eq!(Value::from_log10(f64::NEG_INFINITY), Value::default());
    }

    #[test]
    fn reads_well_at_every_size() {
        let shown =
            [0.0, 0.012345, -2.5, 999.7, 123_456.0, 9_999_000.0, 3.16e7].map(|x| Value::from(x).text(3).to_string());
        assert_eq!(shown, ["0", "0.0123", "−2.5", "1,000", "123,456", "10^7", "3.16×10^7"]);
        assert_eq!(Value::from_log10(1742.4914).text(2).to_string(), "3.1×10^1742");
        assert_eq!(
            [0.1 + 0.2, -7.0, 123_456_789_012.0].map(|x| Value::from(x).literal()),
            ["0.3", "-7", "123456789012"]
        );
    }
}
