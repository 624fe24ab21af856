//! The three inner loops of the tuned stepper.

use std::hint::select_unpredictable;
use std::ops::Deref;

use super::Core;
use super::active::{Active, Effect};
use crate::sequential::draws::{BATCH, Coins};
use crate::sequential::processor::{Column, Kernel};
use crate::sequential::run::{Progress, State};
use crate::sequential::{Observer, Protocol, System};
use crate::shared::clock::{Clock, Time};
use crate::shared::columns::prefetch;
use crate::shared::mishap::Blame;

/// From about this many particles on, they no longer fit in the second cache.
const CROWD: usize = 16_000;
/// For a crowd, the turns that are fetched into the cache at a time.
const BLOCK: usize = 16;

/// What some consecutive stages came to.
#[derive(Default)]
pub(super) struct Work {
    steps: u64,
    pub(super) busy: u64,
    moves: u64,
    /// Counted from 0.
    pub(super) last_busy: usize,
}

impl Progress {
    /// Goes on by `stages`, in which `work` was done. The last busy one and the last are of these rounds.
    pub(super) fn add(&mut self, work: &Work, stages: u64, [busy_round, round]: [u64; 2]) {
        if work.busy > 0 {
            (self.busy.stages, self.busy.rounds) = (self.now.stages + 1 + work.last_busy as u64, busy_round);
        }
        (self.now.stages, self.now.rounds) = (self.now.stages + stages, round);
        self.steps += work.steps;
        self.moves += work.moves;
        self.work += work.busy;
    }
}

/// Computes every one of `turns`, of which there are at most [`BATCH`]. It stops after one that adds or removes.
pub(super) struct March<'a, H: Deref<Target: Protocol>> {
    pub(super) core: &'a mut Core<H>,
    pub(super) turns: &'a [u32],
}

impl<P: Protocol, H: Deref<Target = P>> Kernel for March<'_, H> {
    type Output = Work;

    #[inline(always)]
    fn work<const COPY: u8>(self) -> Work {
        let Self { core: Core { protocol, system, sleep, coins, progress, .. }, turns } = self;
        let protocol: &P = protocol;
        // Adding up afterwards leaves the inner loop its registers.
        let log = &mut [0; BATCH][..turns.len()];
        let size = if system.n() >= CROWD { BLOCK } else { BATCH };
        let (mut coins, mut stage) = (Coins::new(*coins, progress.now.stages), progress.now.stages);
        'turns: for (block, (now, log)) in turns.chunks(size).zip(log.chunks_mut(size)).enumerate() {
            let mut later = turns[block * size..].chunks(size).skip(1);
            fetch(system, later.next().unwrap_or_default(), later.next().unwrap_or_default());
            for (&index, entry) in now.iter().zip(log) {
                (coins, stage) = (coins.of_next_stage(), stage + 1);
                let blame = Blame::new(P::IS_SCRIPTED, index as usize, stage);
                let effect = Active::<P, false, 1, COPY>::run(protocol, system, sleep, index, coins.clone());
                blame.clear();
                *entry = u8::from(effect.busy) + 2 * effect.moves;
                if effect.turns_over {
                    break 'turns;
                }
            }
        }
        let last_busy = log.iter().rposition(|&entry| entry > 0).unwrap_or(0);
        Work {
            steps: if P::ADDS_AND_REMOVES && system.pending.is_some() { last_busy + 1 } else { turns.len() } as u64,
            busy: log.iter().map(|&entry| u16::from(entry % 2)).sum::<u16>().into(),
            moves: log.iter().map(|&entry| u16::from(entry / 2)).sum::<u16>().into(),
            last_busy,
        }
    }
}

/// Fetches the neighbourhoods of the particles `soon`, and the columns of those `later`.
#[inline(always)]
fn fetch<S>(System { grid, columns, .. }: &System<S>, soon: &[u32], later: &[u32]) {
    for &index in soon {
        let row = std::ptr::from_ref(grid.row(*columns.heads.at(index as usize)));
        prefetch(row.wrapping_sub(1));
        prefetch(row.wrapping_add(1));
    }
    for index in later.iter().map(|&index| index as usize) {
        prefetch(columns.heads.at(index));
        prefetch(columns.tails.at(index));
        prefetch(columns.labellings.at(index));
        prefetch(columns.states.at(index));
    }
}

impl<P: Protocol, H: Deref<Target = P>> Core<H> {
    /// One activation that wakes whom it must, and is reported.
    #[inline(always)]
    fn step<const GAIT: u8, const COPY: u8>(
        &mut self,
        index: u32,
        stage: u64,
        observer: &mut dyn Observer<P::State>,
    ) -> Effect {
        let Self { protocol, system, sleep, victims, coins, .. } = self;
        if victims.is_down(index as usize, stage) {
            return Effect::default();
        }
        let blame = Blame::new(P::IS_SCRIPTED, index as usize, stage);
        let effect =
            Active::<P, true, GAIT, COPY>::run_or_call(protocol, system, sleep, index, Coins::new(*coins, stage));
        blame.clear();
        sleep.report(|index| observer.changed(stage, index, system.particle(index)));
        effect
    }
}

/// Computes those of `turns` whose particle is awake when its turn comes. It stops as a march does.
pub(super) struct Skim<'a, H: Deref<Target: Protocol>> {
    pub(super) core: &'a mut Core<H>,
    pub(super) turns: &'a [u32],
    pub(super) observer: &'a mut dyn Observer<State<H>>,
}

impl<P: Protocol, H: Deref<Target = P>> Kernel for Skim<'_, H> {
    type Output = Work;

    #[inline(always)]
    fn work<const COPY: u8>(self) -> Work {
        let Self { core, turns, observer } = self;
        let (mut work, mut done) = (Work::default(), 0);
        while let Some(turn) = core.sleep.next_awake(turns, done) {
            done = turn + 1;
            let effect = core.step::<2, COPY>(turns[turn], core.progress.now.stages + done as u64, observer);
            core.sleep.after(turns[turn], effect.busy | effect.looked_far, effect.looked);
            work.steps += 1;
            work.busy += u64::from(effect.busy);
            work.moves += u64::from(effect.moves);
            work.last_busy = select_unpredictable(effect.busy, turn, work.last_busy);
            if effect.turns_over {
                break;
            }
        }
        work
    }
}

/// The clock of the paper's model, which draws only the stages whose particle is awake.
#[derive(Clone)]
pub(super) struct Leaping {
    pub(super) clock: Clock,
    pub(super) time: Time,
    /// Who has woken since the last draw, or whom that draw gave.
    pub(super) list: Vec<u32>,
    /// Whether the last draw has yet to be computed. It is kept over a pause, so that pausing changes nothing.
    pub(super) drawn: bool,
}

/// Computes the next [`BATCH`] activations of particles that are awake, but none after stage `until`.
pub(super) struct Leap<'a, H: Deref<Target: Protocol>> {
    pub(super) core: &'a mut Core<H>,
    pub(super) leaping: &'a mut Leaping,
    pub(super) until: u64,
    pub(super) observer: &'a mut dyn Observer<State<H>>,
}

impl<P: Protocol, H: Deref<Target = P>> Kernel for Leap<'_, H> {
    type Output = ();

    #[inline(always)]
    fn work<const COPY: u8>(self) {
        let Self { core, leaping: Leaping { clock, time, list, drawn }, until, observer } = self;
        for _ in 0..BATCH {
            if !std::mem::replace(drawn, true) {
                clock.next(list, time);
            }
            if time.now.stages > until {
                core.progress.now.stages = until;
                return;
            }
            (*drawn, core.progress.now) = (false, time.now);
            let Some(index) = list.pop() else {
                if time.now.stages < time.limit {
                    // Somebody has to keep the clock going for a protocol that never ends.
                    core.progress.silent = true;
                    list.push(0);
                }
                return;
            };
            let effect = core.step::<3, COPY>(index, time.now.stages, observer);
            core.progress.steps += 1;
            core.progress.moves += u64::from(effect.moves);
            let woken = core.sleep.after(index, effect.busy, effect.looked);
            if effect.busy {
                core.progress.work += 1;
                core.progress.busy = time.now;
                list.extend_from_slice(woken);
            }
            if time.now.stages == until {
                return;
            }
        }
    }
}
