//! The cost of an order of the serial straightening, under the synchronous scheduler.
//!
//! It is taken to be linear in the order's sizes. Whole runs from small starts are stepped beside the host's own
//! [`Forest`]. Two orders that differ in one size give its coefficient, and every order of those runs must then cost what
//! is predicted, and every particle end where it is.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use amoebot_model::{Layout, Node, Ports, Settings, Start, Stop, Tally};
use amoebot_protocols::lines::Lines;

use super::forest::{Forest, Kind, Order};
use super::stepping::{STRAIGHTENING, Stepping};
use crate::watch::Watch;

/// The stages, the moves, the work, and then the messages of each kind.
pub(super) type Cost = Vec<i128>;

const KINDS: [Kind; 4] = [Kind::Annex, Kind::Detach, Kind::Pull, Kind::Sit];

/// For each kind of order, its constant and the coefficient of each size.
pub(super) struct OrderPrices(Vec<[Cost; 4]>);

/// For each kind of order, how many there were and the sum of each size.
#[derive(Default)]
pub(super) struct Orders([[i128; 4]; KINDS.len()]);

impl Orders {
    pub(super) fn add(&mut self, Order { kind, sizes: [a, b, c] }: Order) {
        self.0[kind as usize].iter_mut().zip([1, a, b, c]).for_each(|(sum, size)| *sum += i128::from(size));
    }
}

impl OrderPrices {
    /// Those of 1, 2 or 3 leaders together. `None` if the protocol does not fit, so that it has to be stepped.
    pub(super) fn of(leaders: usize) -> Option<&'static Self> {
        static MEASURED: [OnceLock<Option<OrderPrices>>; 3] = [const { OnceLock::new() }; 3];
        MEASURED.get(leaders.checked_sub(1)?)?.get_or_init(|| Self::measure(leaders)).as_ref()
    }

    pub(super) fn total(&self, orders: &Orders) -> Cost {
        let terms = || self.0.iter().flatten().zip(orders.0.as_flattened());
        (0..self.0[0][0].len()).map(|entry| terms().map(|(cost, times)| cost[entry] * times).sum()).collect()
    }

    fn measure(leaders: usize) -> Option<Self> {
        let (layouts, ports): (&[Layout], _) = match leaders {
            1 => (&[Layout::Blob, Layout::Tree, Layout::Blob, Layout::Spiral], Ports::Random),
            2 => (&[Layout::Symmetric2], Ports::Symmetric),
            _ => (&[Layout::Symmetric3], Ports::Symmetric),
        };
        let mut seen = Vec::new();
        for (length, &layout) in (3..40).zip(layouts.iter().cycle()) {
            seen.extend(step(&Start::generate(layout, length * leaders, ports, length as u64).ok()?, leaders)?);
        }
        for straight in (2..6).filter(|_| leaders > 1) {
            seen.extend(step(&bent_arms(leaders, straight)?, leaders)?);
        }
        let prices = Self(KINDS.into_iter().map(|kind| fit(kind, &seen)).collect::<Option<_>>()?);
        prices.predict(&seen).then_some(prices)
    }

    fn predict(&self, seen: &[(Order, Cost)]) -> bool {
        seen.iter().all(|(order, cost)| {
            let mut alone = Orders::default();
            alone.add(*order);
            self.total(&alone) == *cost
        })
    }
}

/// A start of 2 or 3 arms, each of which leaves its ray after a `straight` part and comes back, so that its line has to
/// annex a particle from the side. A blob seldom makes it do that.
fn bent_arms(leaders: usize, straight: i32) -> Option<Start> {
    let (dy, turn): (_, fn(&Node) -> Node) = match leaders {
        2 => (0, |node| Node::new(1 - node.x, -node.y)),
        _ => (-1, |node| Node::new(1 - node.x - node.y, node.x)),
    };
    let beside = [straight - 1, straight].map(|x| Node::new(1 + x - dy, x * dy + 1 + dy));
    let arm = (0..straight + 5).filter(|&x| x != straight).map(|x| Node::new(1 + x, x * dy)).chain(beside);
    let copies = |node| std::iter::successors(Some(node), move |node| Some(turn(node))).take(leaders);
    Start::new(arm.flat_map(copies).collect(), Ports::Symmetric, 0).ok()
}

/// The constant and the coefficients of one `kind`, from as few of the orders `seen` as it takes.
fn fit(kind: Kind, seen: &[(Order, Cost)]) -> Option<[Cost; 4]> {
    let seen = seen.iter().filter(|(order, _)| order.kind == kind);
    let slope = |size: usize| {
        let mut alike = BTreeMap::new();
        seen.clone().find_map(|(order, cost)| {
            let mut others = order.sizes;
            let value = i128::from(std::mem::take(&mut others[size]));
            let (first, first_cost) = *alike.entry(others).or_insert((value, cost));
            (first != value).then(|| cost.iter().zip(first_cost).map(|(a, b)| (a - b) / (value - first)).collect())
        })
    };
    let (order, cost) = seen.clone().next()?;
    let slope = |size: usize| if size == 0 || kind == Kind::Pull { slope(size) } else { Some(vec![0; cost.len()]) };
    let [a, b, c]: [Cost; 3] = [slope(0)?, slope(1)?, slope(2)?];
    let linear = |entry: usize| {
        [&a, &b, &c].iter().zip(order.sizes).map(|(slope, size)| slope[entry] * i128::from(size)).sum::<i128>()
    };
    Some([(0..cost.len()).map(|entry| cost[entry] - linear(entry)).collect(), a, b, c])
}

/// Each order of a stepped run with its cost, from the first that finds all else at rest.
fn step(start: &Start, leaders: usize) -> Option<Vec<(Order, Cost)>> {
    let (lining, settings) = (Lines::line_formation(), Settings::default());
    let mut stepping = Stepping::new(&lining, start, &|_| true, Watch::new(&settings));
    let mut forest: Forest = stepping.reach_forest().ok()?.filter(|_| stepping.rays().len() == leaders)?;
    let mut seen = Vec::new();
    loop {
        let (before, order) = (stepping.run.ledger().tally(), forest.order()?);
        let stop = stepping.reach_order().err();
        seen.push((order, cost(&before, &stepping.run.ledger().tally())?));
        if order.kind == Kind::Sit {
            let (stepped, mut foreseen) = (stepping.run.particles(), stepping.run.particles());
            forest.seat(&mut foreseen);
            return (stop == Some(Stop::Silent) && foreseen == stepped).then_some(seen);
        } else if stop.is_some() || stepping.length() != forest.length() {
            return None;
        }
    }
}

/// What was spent between two tallies, if no message went astray and no earlier phase had a part in it.
fn cost(before: &Tally, after: &Tally) -> Option<Cost> {
    let entries = |tally: &Tally| -> Cost {
        let (counters, traffic) = (tally.phases[STRAIGHTENING], &tally.traffic[STRAIGHTENING]);
        let sent = traffic.iter().map(|kind| kind.sent);
        [counters.stages, counters.moves, counters.work].into_iter().chain(sent).map(i128::from).collect()
    };
    let cost: Cost = entries(after).iter().zip(entries(before)).map(|(after, before)| after - before).collect();
    (charged(before.clone(), &cost, 1).as_ref() == Some(after)).then_some(cost)
}

/// `tally` after orders of this `cost`, if a round takes `period` stages and the counts fit.
pub(super) fn charged(mut tally: Tally, cost: &[i128], period: u64) -> Option<Tally> {
    let add = |count: &mut u64, more: i128| (i128::from(*count) + more).try_into().ok().map(|sum| *count = sum);
    let (&[rounds, moves, work], sent) = cost.split_first_chunk()?;
    for counters in [&mut tally.total, &mut tally.phases[STRAIGHTENING]] {
        add(&mut counters.stages, rounds * i128::from(period))?;
        add(&mut counters.rounds, rounds)?;
        add(&mut counters.moves, moves)?;
        add(&mut counters.messages, sent.iter().sum())?;
        add(&mut counters.work, work)?;
    }
    tally.traffic[STRAIGHTENING].iter_mut().zip(sent).try_for_each(|(kind, &sent)| add(&mut kind.sent, sent))?;
    Some(tally)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_odd_order_spoils_a_prediction() {
        let mut seen = step(&Start::generate(Layout::Comb, 90, Ports::Aligned, 1).unwrap(), 1).unwrap();
        let prices = OrderPrices::of(1).unwrap();
        assert!(prices.predict(&seen));
        seen[40].1[0] += 1;
        assert!(!prices.predict(&seen));
    }
}
