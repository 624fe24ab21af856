//! Numbers as users write them.

use std::ops::RangeInclusive;
use std::time::Duration;

use crate::error::{Error, Result};

/// A whole number, which may be written `1_000_000` or `1e6`.
pub(crate) fn whole(text: &str) -> Result<u64> {
    let digits = text.replace('_', "");
    let exact = |number: &f64| number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(number);
    let number = digits.parse().ok().or_else(|| digits.parse().ok().filter(exact).map(|number| number as u64));
    number.ok_or_else(|| Error::invalid(format_args!("`{text}` is not a whole number from 0 to {}", u64::MAX)))
}

/// A [`whole`] number in `range`.
pub(crate) fn within<T: TryFrom<u64>>(text: &str, range: RangeInclusive<u64>) -> Result<T> {
    let number = whole(text).ok().filter(|number| range.contains(number)).and_then(|number| number.try_into().ok());
    number.ok_or_else(|| {
        Error::invalid(format_args!("`{text}` is not a whole number from {} to {}", range.start(), range.end()))
    })
}

/// A finite number.
pub(crate) fn real(text: &str) -> Result<f64> {
    let number = text.replace('_', "").parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::invalid(format_args!("`{text}` is not a number")))
}

pub(crate) fn seconds(text: &str) -> Result<Duration> {
    let seconds = real(text).ok().filter(|seconds| (1e-9..=1e9).contains(seconds)).map(Duration::from_secs_f64);
    seconds.ok_or_else(|| Error::invalid(format_args!("`{text}` is not a number of seconds above 0, up to 1e9")))
}
