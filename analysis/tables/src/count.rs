//! A natural number of any size, kept as the tables keep it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A count of stages, rounds, moves, messages or work. `Display` gives every digit, unless only its logarithm is known.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Count(Size);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Size {
    Small(u64),
    /// The digits of a number above `u64::MAX`, without leading zeros.
    Large(Box<str>),
    /// The bits of the common logarithm of a number that is at least 1.
    Logarithm(u64),
}

impl Count {
    /// A count of which only the common logarithm is known. That of 0, minus infinity, gives 0 itself.
    pub fn from_log10(log10: f64) -> Self {
        if log10 == f64::NEG_INFINITY { Self::default() } else { Self(Size::Logarithm(log10.max(0.0).to_bits())) }
    }

    /// Whether all its digits are known.
    pub fn has_digits(&self) -> bool {
        !matches!(self.0, Size::Logarithm(_))
    }

    /// The count, if its digits are known and it fits in 64 bits.
    #[inline]
    pub fn to_u64(&self) -> Option<u64> {
        match self.0 {
            Size::Small(count) => Some(count),
            Size::Large(_) | Size::Logarithm(_) => None,
        }
    }

    /// The common logarithm, which is minus infinity for 0.
    pub fn log10(&self) -> f64 {
        match &self.0 {
            Size::Small(count) => (*count as f64).log10(),
            Size::Large(digits) => mantissa(digits).log10() + (digits.len() - 1) as f64,
            Size::Logarithm(bits) => f64::from_bits(*bits),
        }
    }

    pub(crate) fn digits<'a>(&'a self, buffer: &'a mut itoa::Buffer) -> Option<&'a str> {
        match &self.0 {
            Size::Small(count) => Some(buffer.format(*count)),
            Size::Large(digits) => Some(digits),
            Size::Logarithm(_) => None,
        }
    }

    /// The count for people: `1,234,567` up to twelve digits, and `3.1e+1742` above or if they are not known.
    pub fn brief(&self) -> String {
        let mut buffer = itoa::Buffer::new();
        let digits = match self.digits(&mut buffer) {
            Some(digits) if digits.len() <= 12 => digits,
            Some(digits) => return scientific(mantissa(digits), digits.len() as u64 - 1),
            None => return scientific(10f64.powf(self.log10().fract()), self.log10() as u64),
        };
        let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        groups.join(",")
    }
}

fn scientific(mantissa: f64, exponent: u64) -> String {
    let tenths = (mantissa * 10.0).round() as usize;
    let (tenths, exponent) = if tenths == 100 { (10, exponent + 1) } else { (tenths, exponent) };
    format!("{}.{}e+{exponent}", tenths / 10, tenths % 10)
}

/// The value of `digits` with a point after the first.
fn mantissa(digits: &str) -> f64 {
    digits.bytes().take(18).rev().fold(0.0, |rest, digit| f64::from(digit - b'0') + rest / 10.0)
}

impl Default for Count {
    fn default() -> Self {
        Self::from(0)
    }
}

impl From<u64> for Count {
    #[inline]
    fn from(count: u64) -> Self {
        Self(Size::Small(count))
    }
}

impl FromStr for Count {
    type Err = String;

    fn from_str(digits: &str) -> Result<Self, String> {
        match digits.parse::<u64>() {
            Ok(count) => Ok(count.into()),
            Err(_) if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                Ok(Self(Size::Large(digits.trim_start_matches('0').into())))
            }
            Err(_) => Err(format!("{digits:?} is not a count")),
        }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.digits(&mut itoa::Buffer::new()) {
            Some(digits) => f.pad(digits),
            None => f.pad(&self.brief()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(lead: &str, zeros: usize) -> Count {
        format!("{lead}{}", "0".repeat(zeros)).parse().unwrap()
    }

    #[test]
    fn counts_are_brief_for_people() {
        assert_eq!(Count::from(0).brief(), "0");
        assert_eq!(Count::from(1_234_567).brief(), "1,234,567");
        assert_eq!(Count::from(1_234_567_890_123).brief(), "1.2e+12");
        assert_eq!(count("314", 1740).brief(), "3.1e+1742");
        assert_eq!(count("996", 98).brief(), "1.0e+101");
        assert_eq!(Count::from_log10(1742.5).to_string(), "3.2e+1742");
        assert_eq!(Count::from_log10(0f64.log10()), Count::from(0));
    }

    #[test]
    fn a_huge_count_keeps_its_digits_and_its_logarithm() {
        let huge = count("2", 50_000);
        assert_eq!(huge.to_u64(), None);
        assert_eq!(huge.to_string().len(), 50_001);
        assert!((huge.log10() - 50_000.301_029_995_66).abs() < 1e-9);
        assert_eq!(count("18446744073709551615", 0).to_u64(), Some(u64::MAX));
        assert!("1e5".parse::<Count>().is_err() && "".parse::<Count>().is_err());
    }
}
