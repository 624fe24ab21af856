//! The rounds of a random scheduler, once the stages are known.
//!
//! Rounds follow each other independently, so their number is nearly normal. That fails if nearly every stage is a round
//! and the others are few. Then it is those others that are drawn.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use crate::random::{POINT, Random, approximate, noise, round, scale};

/// If the mean round has fewer stages than this, a stage that begins no round is the exception.
const SHORT_ROUND: f64 = 1.25;

/// From this variance on there are so many exceptions that the stages lie three deviations above the mean.
const MANY: f64 = 9.0;

/// How the rounds depend on the stages.
pub(crate) struct Renewal {
    /// The mean stages of a round.
    pub(crate) mean: f64,
    /// The variance that each stage adds to the rounds, beyond that of the bonus.
    pub(crate) variance_per_stage: f64,
}

/// A part of a run.
pub(crate) struct Stretch {
    pub(crate) stages: BigInt,
    /// The real number of rounds that it gains because the machines were lucky in it.
    pub(crate) bonus: BigInt,
}

impl Renewal {
    /// The rounds that begin in each of some consecutive `stretches`.
    pub(crate) fn rounds<const N: usize>(&self, stretches: &[Stretch; N], random: &mut Random) -> [BigInt; N] {
        let (mut real, mut displaced) = (BigInt::zero(), BigInt::zero());
        let mut longest_normal: Option<usize> = None;
        let mut rounds = std::array::from_fn(|i| {
            let Stretch { stages, bonus } = &stretches[i];
            let elapsed = stages << POINT;
            let (mean, variance) = (scale(&elapsed, 1.0 / self.mean) + bonus, scale(&elapsed, self.variance_per_stage));
            let (luck, before) = (random.normal(), round(&real));
            real += (&mean + noise(&variance, luck)).max(BigInt::zero());
            let normal = round(&real) - before;
            if self.mean < SHORT_ROUND && approximate(&variance) < MANY {
                let rounds = stages - exceptions(stages, approximate(&(elapsed - mean)), approximate(&variance), -luck);
                displaced += normal - &rounds;
                return rounds;
            }
            longest_normal = longest_normal.filter(|&longest| stretches[longest].stages > *stages).or(Some(i));
            normal
        });
        // Both draws have one mean, so this shifts none. It leaves the sum a normal draw wherever that is sound.
        if let Some(longest) = longest_normal {
            rounds[longest] += displaced;
        }
        rounds
    }
}

/// How many of `stages` begin no round: a constant plus a binomial number, which have this mean and about this variance.
/// It is the draw whose rank is that of the standard normal `luck`.
fn exceptions(stages: &BigInt, mean: f64, variance: f64, luck: f64) -> u64 {
    let stages = stages.to_f64().unwrap_or(f64::MAX);
    let mean = mean.clamp(0.0, stages);
    let certain = (mean - variance).round().clamp(0.0, mean.floor());
    let trials = stages - certain;
    let chance = (mean - certain) / trials.max(1.0);
    let mut rank = libm::erfc(-luck / std::f64::consts::SQRT_2) / 2.0;
    let (mut count, mut probability) = (0.0, libm::exp(trials * libm::log1p(-chance)));
    while count < trials.min(10.0 * MANY) && (chance >= 1.0 || rank > probability) {
        rank -= probability;
        probability *= (trials - count) / (count + 1.0) * chance / (1.0 - chance);
        count += 1.0;
    }
    (certain + count) as u64
}

/// The length of a round in which each unit is active in a stage by the toss of a coin.
pub(crate) struct Round {
    pub(crate) mean: f64,
    pub(crate) variance: f64,
    /// How many more rounds there are for each activation that one unit gets above its share.
    pub(crate) per_luck: f64,
}

impl Round {
    pub(crate) fn of_coins(probability: f64, units: f64, restlessness: f64) -> Self {
        let (mut mean, mut square, mut covariance) = (1.0, 1.0, 0.0);
        for stage in (1u32..).map(f64::from) {
            let missed = libm::exp(stage * libm::log1p(-probability));
            let unfinished = -libm::expm1(units * libm::log1p(-missed));
            mean += unfinished;
            square += (2.0 * stage + 1.0) * unfinished;
            // The worker's activation in any of these stages ends the round here, if it alone is missing.
            let alone = missed * libm::exp((units - 1.0) * libm::log1p(-missed));
            let handoffs = restlessness * probability / (1.0 - probability) * (stage - 1.0) / 2.0;
            covariance += stage * alone * (1.0 + handoffs);
            if unfinished < 1e-18 {
                break;
            }
        }
        Self { mean, variance: square - mean * mean, per_luck: covariance / (mean * mean * (1.0 - probability)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exceptions_keep_their_mean_within_the_stages() {
        let mut random = Random::new(1);
        for (stages, mean, variance) in
            [(1, 0.1, 0.1), (3, 3.0, 0.6), (20, 0.02, 0.02), (20, 2.4, 0.4), (900, 10.0, 8.0)]
        {
            let draws: Vec<u64> =
                (0..40_000).map(|_| exceptions(&stages.into(), mean, variance, random.normal())).collect();
            let drawn = draws.iter().sum::<u64>() as f64 / 40_000.0;
            assert!(draws.iter().all(|&draw| draw <= stages), "{stages}");
            assert!((drawn - mean).abs() < 4.0 * (variance / 40_000.0).sqrt(), "{drawn}, not {mean}");
        }
    }
}
