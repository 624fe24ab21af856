//! Synchronous stages that several threads share.
//!
//! The plane is dealt out in blocks. Each thread activates the particles of its blocks, and later delivers their mail.
//! In between, the caller makes the moves. No result depends on the order within such a stage, so none depends on the
//! threads, nor on when they are let go.

use std::ops::Deref;
use std::panic::{self, AssertUnwindSafe};

use super::Tuned;
use super::bodies::Bodies;
use super::desk::Desk;
use super::part::Part;
use super::post::Post;
use super::swarm::Swarm;
use crate::concurrent::{Actions, Protocol};
use crate::shared::clock::{Clock, Time};
use crate::shared::crew::{Crew, Job, Panic};
use crate::shared::mishap::Blame;
use crate::{Poll, Stop};

/// A run of fewer particles is over too soon to start a thread for it.
const FEWEST_PARTICLES: usize = 1 << 15;
/// Threads are started for a stage with so many particles awake, and let go when half of that is left.
const FEWEST_AWAKE: usize = 1 << 9;
const MOST_THREADS: usize = 64;
/// Threads that were of no use are tried again after so many steps.
const REST: u64 = 1 << 22;

/// How a run may use threads.
#[derive(Clone)]
pub(super) struct Sharing {
    threads: u8,
    /// The number of steps before which no stage is shared.
    from: u64,
    /// The thread of each particle, once one has been.
    numbers: Vec<u8>,
}

impl Sharing {
    pub(super) fn new(threads: usize, n: usize, clock: &Clock) -> Self {
        let can_pay = threads > 1 && n >= FEWEST_PARTICLES && matches!(clock, Clock::Synchronous);
        Self { threads: threads.min(MOST_THREADS) as u8, from: if can_pay { 0 } else { u64::MAX }, numbers: Vec::new() }
    }

    /// Whether to share a stage after so many `steps`, with so many particles `awake`.
    #[inline(always)]
    pub(super) fn pays(&self, steps: u64, awake: usize) -> bool {
        steps >= self.from && awake >= FEWEST_AWAKE
    }

    /// Blocks twice as high as wide take turns along all three axes, so that any long front is shared out evenly. About
    /// 16 of them span a blob: more would send more mail across their rims.
    fn deal(&mut self, bodies: &Bodies) {
        if self.numbers.is_empty() {
            let width = bodies.all.len().isqrt().ilog2().max(7) - 3;
            let heads = (0..bodies.all.len()).map(|particle| bodies.head(particle));
            self.numbers.extend(
                heads.map(|it| ((it.x >> width) + (it.y >> (width + 1))).rem_euclid(self.threads.into()) as u8),
            );
        }
    }
}

impl<P: Protocol, H: Deref<Target = P>> Tuned<H> {
    /// Runs stages that nobody watches and in which nobody crashes, up to the stage `last` or for as long as it pays.
    #[cold]
    pub(super) fn share(&mut self, last: u64, poll: Poll) -> Option<Stop> {
        self.sharing.deal(&self.swarm.bodies);
        let numbers = std::mem::take(&mut self.sharing.numbers);
        let mut team = Team::new(self.sharing.threads, &numbers, &self.swarm.desk);
        team.take_over(&mut self.swarm.desk, &mut self.swarm.bodies);
        // The protocol or the poll may unwind, and no mailbox must outlive its pool.
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| self.run_with(&mut team, last, poll)));
        team.hand_back(&mut self.swarm.desk, &mut self.swarm.bodies, outcome.is_err());
        self.sharing.numbers = numbers;
        outcome.unwrap_or_else(|cause| panic::resume_unwind(cause))
    }

    fn run_with(&mut self, team: &mut Team<P::State, P::Message>, last: u64, poll: Poll) -> Option<Stop> {
        while self.time.now.stages < last && team.awake() >= FEWEST_AWAKE / 2 {
            // Moves are not shared, and each would fetch its particles from the cache of another core.
            if team.crew.lags() || team.moves > team.steps / 8 {
                self.sharing.from = self.steps + REST;
                break;
            }
            if let stop @ Some(_) = self.poll(poll) {
                return stop;
            }
            self.time.pass_stage();
            self.steps += team.awake() as u64;
            if team.stage(&mut self.swarm, &self.time) {
                self.swarm.desk.ledger.now = self.time.now;
            }
            if let Some(fault) = self.swarm.bodies.fault {
                return Some(Stop::Failed(fault));
            }
        }
        None
    }
}

/// While it is at work, its desks hold the particles that are awake, and all the mail.
struct Team<'a, S, M: Copy> {
    crew: Crew,
    /// The number of each particle's desk.
    numbers: &'a [u8],
    desks: Vec<Desk<S, M>>,
    /// Each desk's post for the others.
    strays: Vec<Vec<Post<M>>>,
    /// What it has done so far.
    steps: usize,
    moves: usize,
}

impl<'a, S: Copy + Eq + Send + Sync, M: Copy + Send + Sync> Team<'a, S, M> {
    fn new(threads: u8, numbers: &'a [u8], own: &Desk<S, M>) -> Self {
        let desks = (0..threads).map(|_| Desk::new(own.ledger.blank(), own.latest.1)).collect();
        Self {
            crew: Crew::new(usize::from(threads) - 1),
            numbers,
            desks,
            strays: vec![Vec::new(); threads.into()],
            steps: 0,
            moves: 0,
        }
    }

    fn awake(&self) -> usize {
        self.desks.iter().map(|desk| desk.woken.len()).sum()
    }

    /// Takes over those that have woken at the swarm's `own` desk.
    fn take_over(&mut self, own: &mut Desk<S, M>, bodies: &mut Bodies) {
        for particle in own.woken.drain(..) {
            let desk = &mut self.desks[usize::from(self.numbers[particle as usize])];
            desk.woken.push(particle);
            own.mailboxes.hand_over(&mut bodies.all[particle as usize].mailbox, &mut desk.mailboxes);
        }
    }

    /// Gives back those that are awake, and the mail. If a stage was `cut_short`, anybody may have some.
    fn hand_back(mut self, own: &mut Desk<S, M>, bodies: &mut Bodies, cut_short: bool) {
        own.woken = self.desks.iter().flat_map(|desk| &desk.woken).copied().collect();
        let holders = if cut_short { &Vec::from_iter(0..bodies.all.len() as u32) } else { &own.woken };
        for particle in holders.iter().map(|&particle| particle as usize) {
            let desk = &mut self.desks[usize::from(self.numbers[particle])];
            desk.mailboxes.hand_over(&mut bodies.all[particle].mailbox, &mut own.mailboxes);
        }
    }

    /// A stage in which all that are awake are active. Says whether any was not idle.
    fn stage<P: Protocol<State = S, Message = M>>(
        &mut self,
        Swarm { protocol, bodies, states, desk: own }: &mut Swarm<impl Deref<Target = P>>,
        time: &Time,
    ) -> bool {
        self.steps += self.awake();
        let (protocol, grid) = (&**protocol, &bodies.grid);
        let parts = Part::split(&mut bodies.all, states, self.numbers);
        let computed = at_each_desk(&mut self.crew, &mut self.desks, parts, &|desk, part| {
            desk.compute_all(protocol, part, time, false);
            desk.address_all(protocol, grid, part);
        });
        if let Err((index, panic)) = computed {
            // The protocol is pure, so it panics again here, where the caller's hook learns the place and the message.
            let desk = &self.desks[index];
            let (body, mut state) = (&bodies.all[desk.latest.0 as usize], desk.latest.1);
            let blame = Blame::new(P::IS_SCRIPTED, desk.latest.0 as usize, time.now.stages);
            protocol.activate(&mut state, body.view, desk.mailboxes.read(body.mailbox), &mut { Actions::NONE });
            blame.clear();
            panic::resume_unwind(panic);
        }

        for (desk, strays) in self.desks.iter_mut().zip(&mut self.strays) {
            own.moves.append(&mut desk.moves);
            strays.clear();
            std::mem::swap(strays, &mut desk.strays);
        }
        self.moves += own.moves.len();
        bodies.make(&mut own.moves, &mut own.woken, &mut own.ledger);
        self.take_over(own, bodies);

        let parts = Part::split(&mut bodies.all, states, self.numbers);
        let delivered = at_each_desk(&mut self.crew, &mut self.desks, parts, &|desk, part| {
            desk.deliver_own(protocol, part);
            self.strays.iter().for_each(|strays| desk.deliver(protocol, part, strays));
        });
        delivered.unwrap_or_else(|(_, panic)| panic::resume_unwind(panic));
        self.desks.iter_mut().for_each(|desk| desk.restore_sight(bodies));
        self.desks.iter_mut().fold(false, |worked, desk| own.ledger.take_from(&mut desk.ledger, time.before()) | worked)
    }
}

/// Does `job` at every desk, each with its part and on its thread.
fn at_each_desk<'a, S: Send + 'a, D: Send>(
    crew: &mut Crew,
    desks: &mut [D],
    parts: impl Iterator<Item = Part<'a, S>>,
    job: &(dyn Fn(&mut D, &mut Part<'a, S>) + Sync),
) -> Result<(), (usize, Panic)> {
    let mut jobs: Vec<_> = desks.iter_mut().zip(parts).map(|(desk, mut part)| move || job(desk, &mut part)).collect();
    crew.run(&mut jobs.iter_mut().map(|job| job as Job))
}
