//! Line formation: the election is stepped, and the serial straightening is priced order by order.
//!
//! Several particles work at once within an order, so its time is a function of its sizes only where all that have work
//! act together. Under any other scheduler the straightening is stepped too.

mod forest;
mod price;
mod stepping;

use amoebot_model::{Ending, Run, Scheduler, Settings, Start, Stop, Tally};
use amoebot_protocols::lines::{Lines, State};

use self::forest::{Forest, Kind};
use self::price::{OrderPrices, Orders, charged};
use self::stepping::{Leader, Stepping};
use crate::watch::{self, Watch};

/// How the lines ended, and each leader that got its seat.
pub(crate) struct Formed {
    pub(crate) ending: Ending<State>,
    pub(crate) leaders: Vec<Leader>,
}

/// Whether the straightening of such a run is priced. Otherwise it is stepped.
pub fn prices_lines(lining: &Lines, settings: &Settings) -> bool {
    *lining == Lines::line_formation() && period(settings).is_some()
}

/// The stages of a round, if all particles that have work act in its last one.
fn period(settings: &Settings) -> Option<u64> {
    match settings.scheduler {
        _ if settings.script.is_some() || settings.own.is_some() || settings.crash.particles > 0 => None,
        Scheduler::Synchronous | Scheduler::Bernoulli(1.0) => Some(1),
        Scheduler::Laggard(delay) => Some(u64::from(delay) + 1),
        _ => None,
    }
}

/// Runs `lining` from `start`. The ending is the one that stepping gives, but for its `steps`.
pub fn form_lines(lining: &Lines, start: &Start, settings: &Settings) -> Ending<State> {
    let watch = Watch::new(settings);
    if prices_lines(lining, settings) {
        return form(lining, start, &|_| true, watch).ending;
    }
    let mut run = Run::new(lining, start, settings);
    let stop = run.advance(u64::MAX, &mut (), &|pulse| watch.poll(watch::lining(pulse), None));
    run.end(stop.unwrap_or(Stop::Limit))
}

/// The same. Once the lines are complete it ends with `Stop::Observer`, unless `admit` allows that many leaders.
pub(crate) fn form(lining: &Lines, start: &Start, admit: &dyn Fn(u8) -> bool, watch: Watch) -> Formed {
    let mut stepping = Stepping::new(lining, start, admit, watch);
    let priced = if prices_lines(lining, watch.settings) { price(&mut stepping, start, watch) } else { Ok(None) };
    let stop = match priced {
        Ok(Some((tally, forest))) => return seat(stepping.run.end(Stop::Silent), tally, &forest, admit),
        Ok(None) => stepping.reach_end(),
        Err(stop) => stop,
    };
    Formed { leaders: stepping.leaders(), ending: stepping.run.end(stop) }
}

/// The counters and the lines in the end, or `None` if the run must be stepped on from where it has paused.
fn price<'a>(stepping: &mut Stepping<'a>, start: &Start, watch: Watch) -> Result<Option<(Tally, Forest<'a>)>, Stop> {
    let Some(mut forest) = stepping.reach_forest()? else { return Ok(None) };
    let leaders = stepping.rays().len();
    let (Some(prices), Some(period)) = (OrderPrices::of(leaders), period(watch.settings)) else { return Ok(None) };
    let mut orders = Orders::default();
    loop {
        let done = (forest.length() * leaders) as f64 / start.n() as f64;
        if forest.length().is_multiple_of(256)
            && let Some(stop) = watch.poll(watch::STRAIGHTENING, Some(done))
        {
            return Err(stop);
        }
        let Some(order) = forest.order() else { return Ok(None) };
        orders.add(order);
        if order.kind == Kind::Sit {
            break;
        }
    }
    let tally = charged(stepping.run.ledger().tally(), &prices.total(&orders), period);
    let in_time = |tally: &Tally| watch.settings.max_stages.is_none_or(|limit| tally.total.stages <= limit);
    Ok(tally.filter(in_time).map(|tally| (tally, forest)))
}

/// Gives a paused run the end that was worked out for it. All leaders take their seats in the last stage.
fn seat(mut ending: Ending<State>, tally: Tally, forest: &Forest, admit: &dyn Fn(u8) -> bool) -> Formed {
    forest.seat(&mut ending.particles);
    let ready = (tally.total.stages, tally.total.rounds);
    let seats =
        ending.particles.iter().enumerate().filter_map(|(index, particle)| Some((index, particle.state.seat()?)));
    let leaders: Vec<Leader> =
        seats.filter(|(_, seat)| seat.leads).map(|(particle, seat)| Leader { particle, seat, ready }).collect();
    // In a round everybody is active in every stage, but for those with work, which are active in one.
    let (n, from, to) = (ending.particles.len() as u128, ending.tally.total, tally.total);
    let held = u128::from(to.work - from.work) * u128::from((to.stages - from.stages) / (to.rounds - from.rounds) - 1);
    ending.activations = ending.activations.map(|before| before + n * u128::from(to.stages - from.stages) - held);
    ending.tally = tally;
    if !admit(leaders.len() as u8) {
        ending.stop = Stop::Observer;
    }
    Formed { ending, leaders }
}
