//! What a run will take, without making it.
//!
//! A short program is simply priced. A long one is priced at smaller sizes, and a power law through those is carried
//! on. A shape's cost jumps from one n to the next, so that can be off by a power of ten.

use std::f64::consts::LOG10_2;

use amoebot_model::Settings;
use amoebot_protocols::machine::Machine;

use crate::cost::{ACTIVATIONS, PHASES};
use crate::number::Estimate;
use crate::powers::{ExactPowers, Powers};
use crate::watch::Watch;
use crate::work::load_and_trace;
use crate::{Error, Forward, Machinery};

/// The most paths that a program is followed for.
const BUDGET: u64 = 1 << 20;

/// The greatest n that is priced although a trend is known, and the greatest of the sizes that the trend is taken from.
const SMALL: usize = 8_192;

/// What a run is expected to take. All of it is rough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Forecast {
    /// The decimal logarithm of the activations of the machines, all of which stepping would compute.
    pub activations_log10: f64,
    /// For [`Forward::run`], or `None` if the Goedel number will be too large for it.
    pub exact: Option<Effort>,
    /// For [`Forward::run_logarithmic`].
    pub logarithmic: Effort,
}

/// The cost of a fast-forwarded run to the host. A straightening that has to be stepped is not in it, and nor is the
/// check of the level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effort {
    /// CPU time, on a core of today.
    pub seconds: f64,
    /// Peak memory.
    pub bytes: u64,
}

/// The decimal logarithms of one machine's paths and of its activations.
#[derive(Clone, Copy)]
struct Size {
    paths: f64,
    activations: f64,
}

/// Straight lines against the logarithm of n: a point on each, and its slope.
pub(crate) struct Trend {
    n: f64,
    paths: (f64, f64),
    /// On `godel` it is the digits of the activations that follow a power law.
    activations: (f64, f64),
}

impl<P: Machinery> Forward<P> {
    /// What a run of `n` particles under 1, 2 or 3 leaders will take. The first call takes up to a second, and any
    /// other some hundredths.
    pub fn forecast(&self, n: usize, leaders: u8) -> Forecast {
        let (is_godel, x) = (self.machine() == Machine::Godel, libm::log10(n as f64));
        let priced = || self.price(n, leaders).ok();
        let carried = || {
            let trend = self.trends[usize::from(leaders) - 1].get_or_init(|| self.trend(leaders)).as_ref()?;
            let at = |(mean, slope): (f64, f64)| mean + slope * (x - trend.n);
            let activations = if is_godel { libm::exp10(at(trend.activations)) } else { at(trend.activations) };
            Some(Size {
                paths: at(trend.paths).max(if n <= SMALL { libm::log10(BUDGET as f64) } else { x }),
                activations,
            })
        };
        let size = if n <= SMALL { priced().or_else(carried) } else { carried().or_else(priced) };
        // The loading alone takes that long.
        let least = if is_godel { (2 * n - 1) as f64 * LOG10_2 } else { 2.0 * (x - libm::log10(leaders.into())) };
        let Size { paths, activations } = size.unwrap_or(Size { paths: x, activations: least });
        let (paths, activations) = (libm::exp10(paths), activations.max(least));

        let effort = |per_path: f64, bytes: f64| Effort {
            seconds: 0.2 + 8e-6 * n as f64 + per_path * paths,
            bytes: (1e7 + 500.0 * n as f64 + bytes) as u64,
        };
        let (exact, logarithmic) = if is_godel {
            let bits = activations / LOG10_2 / 2.0;
            let exact = effort(3e-7 + 2e-12 * bits, (100.0 * paths).min(2e8) + 1e3 * bits);
            ((bits <= ExactPowers::MAX_BITS as f64).then_some(exact), effort(1.5e-8, 0.0))
        } else {
            (Some(effort(3e-8, 0.0)), effort(3e-8, 0.0))
        };
        Forecast { activations_log10: activations + libm::log10(leaders.into()), exact, logarithmic }
    }

    /// Stops when the budget is spent.
    fn price(&self, n: usize, leaders: u8) -> Result<Size, Error> {
        let settings = &Settings::default();
        let prices = &mut self.prices(leaders, Watch { settings, paths: BUDGET });
        let (traced, _) = load_and_trace::<P, Estimate>(prices, n / usize::from(leaders))?;
        let activations = traced.bill.through(PHASES.len(), ACTIVATIONS).log10();
        Ok(Size { paths: libm::log10(traced.jumps.paths as f64), activations })
    }

    /// By least squares, over the last factor of 10 in the sizes that are within the budget.
    fn trend(&self, leaders: u8) -> Option<Trend> {
        let mut points = Vec::new();
        for n in std::iter::successors(Some(6), |n| Some(n * 5 / 4)).take_while(|&n| n <= SMALL) {
            let n = n - n % usize::from(leaders);
            match self.price(n, leaders) {
                Ok(size) => points.push((libm::log10(n as f64), size)),
                Err(Error::Stopped(_)) => break,
                Err(_) => {}
            }
        }
        let last = points.last()?.0;
        points.retain(|point| point.0 >= last - 1.0);
        let mean = |of: &dyn Fn(&(f64, Size)) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
        let n = mean(&|point| point.0);
        let variance = Some(mean(&|point| (point.0 - n).powi(2))).filter(|&variance| variance > 1e-6)?;
        let line = |of: &dyn Fn(Size) -> f64, least: f64| {
            (mean(&|point| of(point.1)), (mean(&|point| of(point.1) * (point.0 - n)) / variance).max(least))
        };
        let activations = match self.machine() {
            Machine::Godel => line(&|size| libm::log10(size.activations), 1.0),
            Machine::Unary => line(&|size| size.activations, 2.0),
        };
        Some(Trend { n, paths: line(&|size| size.paths, 1.0), activations })
    }
}
