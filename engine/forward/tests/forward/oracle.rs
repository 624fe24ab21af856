//! An oracle for the `godel` machine, on which no compiled shape can be stepped.
//!
//! It runs the program one instruction at a time on the Goedel number G itself. Every cost is worked out on paper from
//! the rules of the leader and its followers, and written down here: nothing is measured or fitted, and no loop of the
//! program is taken at once. It shares no code with fast-forward, and is itself compared with stepping.

use amoebot_forward::Forward;
use amoebot_model::{Counters, Scheduler, Tally};
use amoebot_protocols::machine::{Machine, Phase, ShapeFormation};
use amoebot_ram::godel::{Godel, Signal};
use amoebot_ram::{Dismantle, Instruction, Op, Shape};
use num_bigint::BigUint;
use num_traits::{One, Zero};

use crate::{formation, settings, start, wide};

/// The activations, moves and messages of a task, apart from the leader's walks. A step is two activations and two moves.
type Cost = [u64; 3];

/// Push; the front marker steps; the leader sees that.
const INC_G: Cost = [4, 2, 1];
/// Pull; ready; the leader steps; the front marker steps and says done; the leader reads that.
const DEC_G: Cost = [7, 4, 3];
/// The leader sees that it touches both markers.
const G_IS_ZERO: Cost = [1, 0, 0];
/// Push, and the front marker steps. Then the second marker is pulled, as in `DEC_G`.
const INC_SCRATCH: Cost = [10, 6, 4];
/// Ask; answer; push, and the second marker steps. Then the front marker is pulled.
const DEC_SCRATCH: Cost = [12, 6, 6];
/// Ask; answer; the leader reads that.
const SCRATCH_IS_ZERO: Cost = [3, 0, 2];
/// The leader finds the second marker in its way.
const TEST_FLAG: Cost = [1, 0, 0];

/// One machine, and what it has spent in the present phase.
struct Oracle {
    /// G, which is the number of empty nodes in the leader's gap.
    number: BigUint,
    /// Whether the leader stands at the front end of its gap, and not at the rear end.
    at_front: bool,
    /// The particles behind the leader.
    followers: u64,
    /// The nodes that the leader has walked.
    walked: BigUint,
    spent: [BigUint; 3],
}

impl Oracle {
    fn pay(&mut self, cost: Cost, times: &BigUint) {
        self.spent.iter_mut().zip(cost).for_each(|(sum, unit)| *sum += times * unit);
    }

    fn pay_once(&mut self, cost: Cost) {
        self.spent.iter_mut().zip(cost).for_each(|(sum, unit)| *sum += unit);
    }

    fn go(&mut self, to_front: bool) {
        if std::mem::replace(&mut self.at_front, to_front) != to_front {
            self.walked += &self.number;
        }
    }

    /// Goes to the front end and from there to the rear end.
    fn sweep(&mut self) {
        self.go(true);
        self.go(false);
    }

    /// The counters of the phase that is over, for `leaders` synchronous machines.
    fn end_phase(&mut self, leaders: u8) -> Counters<BigUint> {
        let steps = std::mem::take(&mut self.walked) * 2u32;
        let [activations, moves, messages] = std::mem::take(&mut self.spent);
        let stages = activations + &steps;
        let (moves, messages, work) = ((moves + steps) * leaders, messages * leaders, &stages * leaders);
        Counters { rounds: stages.clone(), stages, moves, messages, work }
    }

    /// Counts to 2^n on a line whose particles hold `bits` binary digits each.
    fn load(&mut self, bits: u64) {
        let length = self.followers + 2;
        let all = BigUint::one() << (bits * length);
        // Push; the front marker steps; the leader steps after it; carry; answer; the leader reads that.
        self.pay([8, 4, 3], &all);
        for reached in 1..=self.followers {
            // The carry reaches this follower in every push whose number is a multiple of `period`.
            let period = BigUint::one() << (bits * (reached + 1));
            let pushes = &all / &period;
            // The follower has the carry, and the particle ahead of it has the answer.
            self.pay([2, 0, 2], &pushes);
            if reached == 1 {
                // In push number i the leader walks back across i nodes and forward again, but for the very last time.
                self.walked += period * &pushes * (pushes + 1u32) - &all;
            }
        }
        (self.number, self.at_front) = (all, false);
    }

    /// Empties G: takes 1 from it `divisor` times, adds 1 to the scratch register, and so on. Gives what that register
    /// then holds, and how much was taken since its last increment.
    fn pour_out(&mut self, divisor: u32) -> (BigUint, BigUint) {
        self.go(true);
        let number = std::mem::take(&mut self.number);
        let (quotient, remainder) = (&number / divisor, &number % divisor);
        // Each increment takes the leader across what is left of G, and the next decrement takes it back.
        self.walked += &quotient * (&number + &remainder) - &quotient * divisor;
        self.pay(DEC_G, &number);
        self.pay(INC_SCRATCH, &quotient);
        self.pay_once(G_IS_ZERO);
        (quotient, remainder)
    }

    /// Adds `remainder` to the empty G, and then `factor` for each unit that the scratch register holds.
    fn pour_back(&mut self, scratch: BigUint, factor: u32, remainder: BigUint) {
        self.number = &scratch * factor + &remainder;
        self.pay(INC_G, &self.number.clone());
        self.pay(DEC_SCRATCH, &scratch);
        self.pay_once(SCRATCH_IS_ZERO);
        // In a row of increments the leader follows the marker by one node for all but the last. It then walks back to
        // test the scratch register, across all of G but one node. After a decrement of that it crosses all of G.
        if !remainder.is_zero() {
            self.walked += (&remainder - 1u32) * 2u32;
        }
        self.walked += &scratch * (&self.number + remainder + factor - 2u32);
        self.at_front = false;
    }

    fn multiply(&mut self, prime: u32) {
        let (scratch, remainder) = self.pour_out(1);
        self.pour_back(scratch, prime, remainder);
    }

    /// Says whether `prime` divided G. If not, G is restored.
    fn divide(&mut self, prime: u32) -> bool {
        let (scratch, remainder) = self.pour_out(prime);
        let divides = remainder.is_zero();
        self.pour_back(scratch, if divides { 1 } else { prime }, remainder);
        divides
    }

    /// An order to the whole trail is passed back by each follower, and the reply is passed forward.
    fn perform(&mut self, op: Op) {
        let m = self.followers;
        match op {
            Op::Advance | Op::Next | Op::Rise | Op::Place(_) => self.sweep(),
            Op::Back | Op::Drop(_) => self.go(false),
            Op::Aim(_) => {}
        }
        self.pay_once(match op {
            Op::Advance => [5 * m + 5, 2 * m + 4, 3 * m + 1],
            Op::Next | Op::Rise => [3 * m + 5, 2 * m + 4, 2 * m + 2],
            Op::Place(_) => [2 * m + 3, 0, 2 * m + 2],
            Op::Back => [3 * m + 7, 2 * m + 4, m + 3],
            Op::Drop(expand) => [2 * m + 1, expand.is_some().into(), 2 * m],
            Op::Aim(_) => [1, 0, 0],
        });
        match op {
            Op::Back => self.go(true),
            Op::Drop(_) => self.followers -= 1,
            _ => {}
        }
    }

    /// Runs the program up to the flag that ends it.
    fn trace(&mut self, godel: &Godel) {
        let is_operation = |&(_, signal): &(u32, Signal)| matches!(signal, Signal::Do(_));
        let (operations, ends): (Vec<_>, Vec<_>) = godel.flags().partition(is_operation);
        let mut index = 0;
        loop {
            let prime = |register: u8| godel.primes()[usize::from(register)];
            // A flag is reset by the instruction after the one that sets it, so no other can be set.
            let (raised, next) = match godel.flagged().instructions[index] {
                Instruction::Inc { register, next } => {
                    self.multiply(prime(register));
                    (Some(prime(register)), next)
                }
                Instruction::TestDec { register, next, zero } => {
                    (None, if self.divide(prime(register)) { next } else { zero })
                }
                other => panic!("{other:?} comes before its flag"),
            };
            for &(flag, signal) in operations.iter().chain(&ends) {
                self.sweep();
                self.pay_once(TEST_FLAG);
                match signal {
                    _ if raised != Some(flag) => {}
                    Signal::Do(op) => self.perform(op),
                    Signal::Halt | Signal::Vanish => return,
                }
            }
            index = next as usize;
        }
    }
}

/// Insists that the loading and the tracing of a synchronous run of `n` particles cost what the oracle says.
fn assert_foreseen(tally: &Tally<BigUint>, protocol: &ShapeFormation, n: usize, leaders: u8, name: &str) {
    let followers = (n / usize::from(leaders) - 2) as u64;
    let mut oracle =
        Oracle { number: BigUint::ZERO, at_front: true, followers, walked: BigUint::ZERO, spent: <_>::default() };
    oracle.load(leaders.into());
    let loading = oracle.end_phase(leaders);
    oracle.trace(protocol.code(leaders).godel().unwrap());
    let phases = &tally.phases[Phase::Loading.index()..=Phase::Tracing.index()];
    assert_eq!(phases, [loading, oracle.end_phase(leaders)], "{name}, n = {n}, k = {leaders}");
}

fn on_godel(name: &str, dismantle: Dismantle) -> std::sync::Arc<ShapeFormation> {
    formation(&Shape::builtin(name, (Machine::Godel, dismantle)).unwrap().unwrap(), Machine::Godel)
}

#[test]
fn the_oracle_agrees_with_stepping() {
    for (name, n, leaders) in [("dashes", 4, 1), ("dashes", 6, 1), ("dashes", 8, 2), ("sampler", 7, 1)] {
        let protocol = on_godel(name, Dismantle::Place);
        let ending =
            amoebot_model::run(&*protocol, &start(n, leaders, 0), &settings(Scheduler::Synchronous, 0), &mut ());
        assert_foreseen(&wide(&ending.tally), &protocol, n, leaders, name);
    }
}

#[test]
fn fast_forward_agrees_with_the_oracle_on_compiled_shapes() {
    for (name, n, leaders, dismantle) in [
        ("sierpinski", 9, 1, Dismantle::Place),
        ("sierpinski", 27, 3, Dismantle::Place),
        ("sierpinski", 81, 1, Dismantle::Place),
        ("koch", 37, 1, Dismantle::Place),
        ("snowflake", 12, 1, Dismantle::Place),
        ("disc", 15, 1, Dismantle::Vanish),
        ("circle", 10, 1, Dismantle::Place),
        ("spiral", 6, 1, Dismantle::Place),
        ("hexagon", 19, 1, Dismantle::Place),
        ("ripples", 22, 2, Dismantle::Place),
        ("triangle", 21, 3, Dismantle::Place),
    ] {
        let protocol = on_godel(name, dismantle);
        let run =
            Forward::new(protocol.clone()).run(&start(n, leaders, 0), &settings(Scheduler::Synchronous, 0), &|_| true);
        assert_foreseen(&run.unwrap().tally, &protocol, n, leaders, name);
    }
}
