//! Runs on the engines that jump over activations.

use std::cell::Cell;
use std::time::{Duration, Instant};

use amoebot_forward::{self as forward, BigUint, Forwarded, form_lines, prices_lines};
use amoebot_model::{Ending, Particle, Protocol, Role, Scheduler, Settings, Stop};
use amoebot_protocols::lines::Lines;
use amoebot_protocols::lines::goal::lined_up;
use amoebot_protocols::machine::ShapeFormation;
use amoebot_tables::{Count, Counts};

use super::finish::{Length, cast, reached, verdict};
use super::shaping::Shaping;
use super::{Finish, Keep, Program, Setup};

/// A double holds the logarithm of a 64-bit count to within this share of the count.
const ROUNDING: f64 = 1e-14;

/// What is kept of each count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Precision {
    Digits,
    Logarithm,
}

impl Program {
    /// Whether its straightening is jumped over under `scheduler`. Otherwise it is stepped on every engine.
    pub(crate) fn jumps_lines(&self, scheduler: Scheduler) -> bool {
        let settings = Settings { scheduler, ..Settings::default() };
        self.straightening.is_some_and(|rule| prices_lines(&Lines::straightened_by(rule), &settings))
    }

    /// Makes a run of a program that forms lines. `None` if the stage limit falls inside a jump, so that it has to be
    /// stepped.
    pub(crate) fn jump(&self, setup: &Setup, precision: Precision) -> Option<Finish> {
        match &self.shaping {
            Some(shaping) => shape(shaping, setup, precision),
            None => Some(lines(&Lines::straightened_by(self.straightening?), setup, precision)),
        }
    }
}

fn lines(protocol: &Lines, setup: &Setup, precision: Precision) -> Finish {
    let began = Instant::now();
    let Ending { stop, tally, steps, activations, particles } = form_lines(protocol, &setup.start, &setup.settings);
    let count = |&count: &u64| match precision {
        Precision::Digits => count.into(),
        Precision::Logarithm => Count::from_log10((count as f64).log10()),
    };
    let mut finish = Finish::counted(&tally, [Lines::PHASES, Lines::KINDS], count)
        .spent(steps, began.elapsed())
        .stopped(stop, verdict(stop, Length::Other, || reached(lined_up(&setup.start, &particles))))
        .timed(setup, activations)
        .led_by(particles.iter().filter(|particle| protocol.role(&particle.state) == Role::Leader).count());
    if precision == Precision::Logarithm {
        (finish.record.run.counts, finish.record.run.relative_error) = (Counts::Estimated, Some(ROUNDING));
    }
    if matches!(setup.keep, Keep::Particles | Keep::Scene) {
        finish.keep(cast(particles, |state| protocol.role(state)));
    }
    finish
}

fn shape(shaping: &Shaping, setup: &Setup, precision: Precision) -> Option<Finish> {
    let (began, host_time) = (Instant::now(), Cell::new(Duration::ZERO));
    let admit = |leaders| {
        let asked = Instant::now();
        let exists = shaping.has_level(setup.start.n(), leaders);
        host_time.update(|time| time + asked.elapsed());
        exists
    };
    let (start, settings, time) = (&setup.start, &setup.settings, || began.elapsed() - host_time.get());
    let digits = |count: &BigUint| {
        u64::try_from(count).map_or_else(|_| count.to_string().parse().expect("these are digits"), Into::into)
    };
    let finish = match precision {
        Precision::Digits => {
            shaping.forward.run(start, settings, &admit).map(|run| judged(shaping, setup, run, time(), digits))
        }
        Precision::Logarithm => (shaping.forward.run_logarithmic(start, settings, &admit))
            .map(|run| judged(shaping, setup, run, time(), |&log10| Count::from_log10(log10))),
    };
    match finish {
        Ok(finish) => Some(finish),
        Err(forward::Error::Limit(_)) => None,
        Err(forward::Error::Stopped(stop)) => Some(Finish::cut_short(stop, time())),
        Err(error) => Some(Finish::failed(error.to_string(), time())),
    }
}

fn judged<N>(
    shaping: &Shaping,
    setup: &Setup,
    run: Forwarded<N>,
    time: Duration,
    count: impl Fn(&N) -> Count,
) -> Finish {
    let Forwarded { stop, leaders, tally, counts, steps, particles, .. } = run;
    let mut finish = Finish::counted(&tally, [ShapeFormation::PHASES, ShapeFormation::KINDS], count);
    (finish.record.run.counts, finish.record.run.relative_error) = match counts {
        forward::Counts::Exact => (Counts::Exact, None),
        forward::Counts::Sampled => (Counts::Sampled, None),
        forward::Counts::Estimated { error } => (Counts::Estimated, Some(error)),
    };
    finish.keep(particles);
    let nodes = finish.particles.iter().flat_map(Particle::nodes).collect();
    // The jumps are stopped by nothing but a level that does not exist, and the verdict says so.
    let stop = if stop == Stop::Observer { Stop::Silent } else { stop };
    let verdict = verdict(stop, Length::Other, || shaping.verdict(&setup.start, nodes, leaders));
    finish.spent(steps, time).stopped(stop, verdict).timed(setup, None).led_by(leaders.into())
}
