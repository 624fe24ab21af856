//! Coating from AmoebotSim's start. Its rule for complaints is written out here, to show that nothing else differs.

use amoebot_model::sequential::{self, Amoebot, End, Object, Protocol};
use amoebot_model::{Port, Ports, Start, Stop};
use amoebot_protocols::classic::Coating;

use crate::counting::counted;
use crate::{agrees, run, spread, uniform};

fn heap(n: usize, seed: u64) -> Start {
    let (nodes, wall) = sequential::heap(n, seed);
    Start::in_pieces(nodes, Vec::new(), Ports::Random, seed).unwrap().beside(wall)
}

/// A leader makes a token while a follower points at it, and needs one to expand, to push or to contract.
struct ByTokens;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum State {
    Idle,
    Follower(Port),
    Leader { token: bool },
}

const POOR: State = State::Leader { token: false };
const RICH: State = State::Leader { token: true };

fn is_followed(me: &impl Amoebot<State>, end: End) -> bool {
    me.look(end).heads().iter().any(|port| me.read(end, port).is_some_and(|it| it.state == State::Follower(it.back)))
}

impl Protocol for ByTokens {
    type State = State;

    const SHARED_HANDEDNESS: bool = true;
    const MOSTLY_IDLE: bool = true;
    const OBJECT: Option<Object> = Coating::OBJECT;

    fn initial(&self) -> State {
        State::Idle
    }

    fn activate(&self, me: &mut impl Amoebot<State>) {
        let (state, around) = (me.state(), me.look(End::Head));
        if me.tail().is_some() {
            let is_by_idle =
                [End::Head, End::Tail].iter().any(|&end| !me.ports_where(end, |it| it == State::Idle).is_empty());
            if !is_by_idle && !is_followed(me, End::Tail) && state != POOR {
                me.contract(End::Head);
                me.set_state(if state == RICH { POOR } else { state });
            }
            return;
        }
        let tails = around.tails() & around.expanded();
        match (state, around.objects().above_arcs().first()) {
            (State::Idle | State::Follower(_), Some(_)) => me.set_state(POOR),
            (State::Idle, None) => {
                let parent = me.ports_where(End::Head, |it| it != State::Idle).first();
                me.set_state(parent.map_or(state, State::Follower));
            }
            (State::Follower(port), None) if tails.contains(port) => {
                let parent = me.read(End::Head, port).unwrap();
                me.push(port);
                me.set_state(State::Follower(parent.my_port(parent.tail.unwrap()).opposite()));
            }
            (State::Leader { token }, Some(ahead)) if token || is_followed(me, End::Head) => {
                match me.read(End::Head, ahead) {
                    None => me.expand(ahead),
                    Some(_) if tails.contains(ahead) => me.push(ahead),
                    Some(it) if it.state == POOR => me.write(End::Head, ahead, RICH),
                    Some(_) => return me.set_state(RICH),
                }
                me.set_state(POOR);
            }
            _ => {}
        }
    }
}

#[test]
fn coating_ends_from_every_small_heap() {
    for (seed, n) in (0..1500).zip((1..=30).cycle()) {
        let ending = run(&Coating, &heap(n, seed), &uniform(seed, Some(10_000_000)));
        assert!(ending.stop == Stop::Silent && Coating.is_goal(&ending.system), "n = {n}, seed {seed}");
    }
}

#[test]
fn coating_has_amoebotsims_statistics_under_its_rule_and_nearly_so_under_ours() {
    let theirs = [("rounds", 2915.0, 120.0), ("moves", 10_192.0, 304.0), ("activations", 1_516_033.0, 60_267.0)];
    let by_tokens = |seed| {
        let counted = counted(&ByTokens, &heap(100, seed), seed, |all| all.iter().all(|it| it.state == POOR));
        [counted.rounds, counted.moves, counted.activations]
    };
    let by_ours = |seed| {
        let total = run(&Coating, &heap(100, seed), &uniform(seed, None)).tally.total;
        [total.rounds - 1, total.moves, total.stages]
    };
    let [by_tokens, by_ours] = [Vec::from_iter((0..24).map(by_tokens)), Vec::from_iter((0..60).map(by_ours))];
    for (column, (name, mean, deviation)) in theirs.into_iter().enumerate() {
        agrees(&format!("{name} by tokens"), by_tokens.iter().map(|row| row[column] as f64), (mean, deviation, 60.0));
        let (our_mean, our_deviation) = spread(&Vec::from_iter(by_ours.iter().map(|row| row[column] as f64)));
        println!("{name} of coating: {our_mean:.0} ± {our_deviation:.0} in {} runs", by_ours.len());
        assert!((our_mean / mean - 1.0).abs() < 0.08, "{name}");
    }
}
