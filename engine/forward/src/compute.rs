//! A machine without a trail, which only computes.

use amoebot_model::{Pulse, Run, Settings, Stop, World};
use amoebot_protocols::machine::{Machine, Preparation, ShapeFormation};
use amoebot_ram::{Instruction, Routine};
use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use crate::Error;
use crate::cost::{ACTIVATIONS, Bill, MOVES, PHASES};
use crate::isolated::{Stance, lay_out};
use crate::price::{PriceList, Prices};
use crate::registers::read_gaps;
use crate::sheet::Sheet;
use crate::watch::Watch;
use crate::work::run_program;

/// The most activations that are stepped, and the widest gap to begin with.
const STEPPED: u64 = 500_000_000;

/// The most registers. Each is a particle, or has a prime.
const MAX_REGISTERS: usize = 200;

/// What a machine computed, under the synchronous scheduler.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Computation {
    /// The registers in the end.
    pub registers: Vec<u64>,
    /// The stages, which are also the rounds.
    pub stages: BigUint,
    /// The moves.
    pub moves: BigUint,
    /// The messages.
    pub messages: BigUint,
    /// Whether the particles were stepped and the registers read off their positions. If that would have taken too
    /// long, they were fast-forwarded.
    pub stepped: bool,
}

/// Lays out a machine whose registers hold `inputs`, and lets it run `routine`, which must end.
pub fn compute(machine: Machine, routine: &Routine, inputs: &[u64]) -> Result<Computation, Error> {
    if routine
        .instructions
        .iter()
        .any(|instruction| matches!(instruction, Instruction::Do { .. } | Instruction::Vanish))
    {
        return Err(Error::Program("it has movement operations, and this machine has no trail".into()));
    }
    if !(1..=MAX_REGISTERS).contains(&routine.registers.len()) {
        return Err(Error::Program(format!("a machine has from 1 to {MAX_REGISTERS} registers")));
    }
    let protocol = ShapeFormation::new(machine, [(); 3].map(|()| routine.clone()));
    let (code, settings) = (protocol.code(1), Settings::default());
    let mut inputs = inputs.to_vec();
    inputs.resize(routine.registers.len(), 0);

    let (pc, stance) = (code.fetch(0), Stance { gap: 0, ahead: false, holes: 0 });
    let (mut registers, list) = (inputs.clone(), PriceList::default());
    let prices = &mut Prices::new(&protocol, 1, &list, Watch::new(&settings));
    let bill: Bill = run_program(prices, (pc, stance), &mut registers, &mut Sheet::new(0))?.bill;

    let activations = bill.through(PHASES.len(), ACTIVATIONS);
    let gaps = code.godel().map_or(Some(inputs.clone()), |godel| Some(vec![godel.encode(&inputs)?, 0]));
    let narrow = |gaps: &Vec<u64>| gaps.iter().copied().fold(0, u64::saturating_add) <= STEPPED;
    let Some(gaps) = gaps.filter(|gaps| narrow(gaps) && activations <= STEPPED.into()) else {
        let messages: BigInt = PHASES.into_iter().map(|phase| bill.messages(phase)).sum();
        let [stages, moves, messages] =
            [activations, bill.through(PHASES.len(), MOVES), messages].map(|count| count.into_parts().1);
        return Ok(Computation { registers, stages, moves, messages, stepped: false });
    };

    let states = protocol.prepare(Preparation { leaders: 1, pc, gap: 0, trail: 0, full: 0 });
    let world = World::prepared(lay_out(states, &gaps, stance)).expect("particles are laid out on distinct nodes");
    let (mut run, stages) = (Run::from_world(&protocol, &world, &settings), activations.to_f64());
    let poll = |pulse: Pulse| prices.watch.poll("stepping the machine", stages.map(|all| pulse.stage as f64 / all));
    let stop = run.advance(u64::MAX, &mut (), &poll);
    let ending = run.end(stop.unwrap_or(Stop::Limit));
    let leader = ending.particles.iter().position(|particle| particle.state.pc().is_some());
    let leader = leader.filter(|_| ending.stop == Stop::Silent);
    let gaps = leader.and_then(|leader| read_gaps(&protocol, &ending.particles, leader));
    let gaps = gaps.ok_or_else(|| Error::Irregular("the machine does not come to rest".into()))?;
    let total = ending.tally.total;
    Ok(Computation {
        registers: code.godel().map_or(gaps.clone(), |godel| godel.decode(gaps[0])),
        stages: total.stages.into(),
        moves: total.moves.into(),
        messages: total.messages.into(),
        stepped: true,
    })
}
