//! A whole run's counters, from those of the lines and the cost of the machines.

use amoebot_model::{Counters, Protocol, Tally, Traffic};
use amoebot_protocols::machine::Phase;

use crate::cost::{Bill, MESSAGES, MOVES, PHASES};
use crate::number::Number;
use crate::timing::Durations;

/// `tally` with each count converted.
pub(crate) fn map<N, M>(tally: &Tally<N>, mut convert: impl FnMut(&N) -> M) -> Tally<M> {
    let mut counters = |Counters { stages, rounds, moves, messages, work }: &Counters<N>| {
        let [stages, rounds, moves, messages, work] = [stages, rounds, moves, messages, work].map(&mut convert);
        Counters { stages, rounds, moves, messages, work }
    };
    let (total, phases) = (counters(&tally.total), tally.phases.iter().map(counters).collect());
    let mut traffic = |Traffic { sent, overwritten, lost }: &Traffic<N>| {
        let [sent, overwritten, lost] = [sent, overwritten, lost].map(&mut convert);
        Traffic { sent, overwritten, lost }
    };
    Tally {
        total,
        phases,
        traffic: tally.traffic.iter().map(|kinds| kinds.iter().map(&mut traffic).collect()).collect(),
    }
}

/// The counters of the lines, with room for all phases and kinds of `P`.
pub(crate) fn widen<P: Protocol, N: Number>(tally: &Tally) -> Tally<N> {
    let mut tally = tally.clone();
    tally.phases.resize(P::PHASES.len(), Counters::default());
    tally.traffic.resize(P::PHASES.len(), Vec::new());
    tally.traffic.iter_mut().for_each(|kinds| kinds.resize(P::KINDS.len(), Traffic::default()));
    map(&tally, |&count| N::of(&count.into()))
}

/// Adds so many `machines`, each of which costs `bill`.
pub(crate) fn add_machines<N: Number>(tally: &mut Tally<N>, bill: &Bill<N>, machines: u8, durations: Durations<N>) {
    let of_all = |cost: &N| cost.times(&machines.into());
    for phase in PHASES {
        let (cost, counters) = (bill.of(phase), &mut tally.phases[phase.index()]);
        [counters.moves, counters.messages, counters.work] =
            [&cost[MOVES], &bill.messages(phase), &bill.work(phase)].map(of_all);
        for (traffic, sent) in tally.traffic[phase.index()].iter_mut().zip(&cost[MESSAGES..]) {
            traffic.sent = of_all(sent);
        }
    }
    for (counters, duration) in tally.phases[Phase::Setup.index() - 1..].iter_mut().zip(durations) {
        (counters.stages, counters.rounds) = duration;
    }
    let sum = |counter: fn(&Counters<N>) -> &N| N::sum(tally.phases.iter().map(counter));
    tally.total = Counters {
        stages: sum(|phase| &phase.stages),
        rounds: sum(|phase| &phase.rounds),
        moves: sum(|phase| &phase.moves),
        messages: sum(|phase| &phase.messages),
        work: sum(|phase| &phase.work),
    };
}
