//! What one thread needs to activate particles.

use super::bodies::Body;
use super::mailboxes::Mailboxes;
use super::moves::Move;
use super::part::Part;
use super::post::Post;
use crate::concurrent::{Actions, Ledger, Motion, Protocol};
use crate::shared::clock::Time;
use crate::shared::mishap::Blame;

/// How many particles ahead a large stage fetches from memory.
const AHEAD: usize = 4;

/// An activation that was not idle, kept for an observer until the stage is over.
#[derive(Clone)]
pub(super) struct Record<M: Copy> {
    pub(super) particle: u32,
    pub(super) was_expanded: bool,
    pub(super) actions: Actions<M>,
}

/// The lists are kept from stage to stage. Two desks never share a line of the cache.
#[derive(Clone)]
#[repr(align(128))]
pub(super) struct Desk<S, M: Copy> {
    /// Those that have woken since the clock last looked.
    pub(super) woken: Vec<u32>,
    pub(super) mailboxes: Mailboxes<M>,
    pub(super) ledger: Ledger,
    /// What a stage has to put off.
    pub(super) moves: Vec<Move>,
    pub(super) post: Vec<Post<M>>,
    pub(super) records: Vec<Record<M>>,
    /// Copies of the post for particles of other threads.
    pub(super) strays: Vec<Post<M>>,
    /// Blind particles that have just had mail.
    pub(super) blind: Vec<u32>,
    /// The last particle to be activated, and its state before that.
    pub(super) latest: (u32, S),
    /// What it does. The room is used again and again, so that nothing is initialised.
    pub(super) actions: Actions<M>,
}

impl<S: Copy + Eq, M: Copy> Desk<S, M> {
    pub(super) fn new(ledger: Ledger, any_state: S) -> Self {
        Self {
            woken: Vec::new(),
            mailboxes: Mailboxes::new(),
            ledger,
            moves: Vec::new(),
            post: Vec::new(),
            records: Vec::new(),
            strays: Vec::new(),
            blind: Vec::new(),
            latest: (0, any_state),
            actions: Actions::NONE,
        }
    }

    /// Lets `particle` read its mail and change its state, and puts it to sleep if it can. Unless it is idle,
    /// gives the phase that it is left in, and whether it stays awake.
    #[inline(always)]
    pub(super) fn compute<P: Protocol<State = S, Message = M>>(
        &mut self,
        protocol: &P,
        particle: u32,
        (body, state): (&mut Body, &mut S),
        time: &Time,
    ) -> Option<(usize, bool)> {
        self.actions.clear();
        self.latest = (particle, *state);
        let blame = Blame::new(P::IS_SCRIPTED, particle as usize, time.now.stages);
        protocol.activate(state, body.view, self.mailboxes.read(body.mailbox), &mut self.actions);
        blame.clear();
        let had_mail = self.mailboxes.empty(&mut body.mailbox);
        if !had_mail & self.actions.is_none() && is_same(state, &self.latest.1) {
            body.awake = false;
            return None;
        }
        let (phase, waits) = (protocol.phase(state), protocol.waits(state));
        (body.waits, body.awake) = (waits, !waits);
        self.ledger.count_work(phase, 1);
        if phase > self.ledger.phase() {
            begin(&mut self.ledger, phase, time);
        }
        Some((phase, !waits))
    }

    /// Activates all that have woken, and puts off their moves and messages. Says whether any was not idle.
    #[inline(never)]
    pub(super) fn compute_all<P: Protocol<State = S, Message = M>>(
        &mut self,
        protocol: &P,
        part: &mut Part<S>,
        time: &Time,
        watched: bool,
    ) -> bool {
        self.compute_each::<P, true>(protocol, part, time, watched)
    }

    /// The same without the call, which costs as much as an activation. Only `MANY` are fetched ahead.
    #[inline(always)]
    pub(super) fn compute_each<P: Protocol<State = S, Message = M>, const MANY: bool>(
        &mut self,
        protocol: &P,
        part: &mut Part<S>,
        time: &Time,
        watched: bool,
    ) -> bool {
        let (mut woken, mut awake, mut any) = (std::mem::take(&mut self.woken), 0, false);
        for index in 0..woken.len() {
            if MANY && let Some(&later) = woken.get(index + AHEAD) {
                part.foresee(later);
            }
            let particle = woken[index];
            let (body, state) = part.get(particle).expect("a particle wakes at the desk of its own part");
            let Some((phase, stays)) = self.compute(protocol, particle, (body, state), time) else { continue };
            // Those that stay awake close up at the front of the list.
            woken[awake] = particle;
            (awake, any) = (awake + usize::from(stays), true);
            self.send_later(protocol, body, phase);
            let actions = &self.actions;
            // A node that is freed later in the stage cannot be entered.
            let is_barred = |port| !body.view.is_empty(port) && !body.view.is_expanded();
            if actions.moves() && !matches!(actions.motion, Motion::Expand(port) if is_barred(port)) {
                self.moves.push(Move { particle, phase: phase as u16, motion: actions.motion });
            }
            if watched {
                self.records.push(Record { particle, was_expanded: body.view.is_expanded(), actions: *actions });
            }
        }
        woken.truncate(awake);
        self.woken = woken;
        any
    }
}

#[cold]
fn begin(ledger: &mut Ledger, phase: usize, time: &Time) {
    ledger.reach(phase, time.before());
}

/// Comparing two states is a great deal of code, and seldom needed.
#[inline(never)]
fn is_same<S: Eq>(a: &S, b: &S) -> bool {
    a == b
}
