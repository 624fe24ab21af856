//! Energy sharing, from *Bio-Inspired Energy Distribution for Programmable Matter* (Daymude, Richa and Weber, arXiv
//! 2007.04377).
//!
//! As in a bacterial biofilm, a particle that is short of energy sends stress up its tree, and the root answers by
//! inhibiting the whole tree. Nobody then spends anything until the energy has reached those who need it.

use amoebot_model::sequential::{Amoebot, Assumptions, Dealer, End, Goal, Measure, Protocol, System};
use amoebot_model::{Port, Role};

use super::forest::{Links, Mode, prune};
use super::{Charged, Supply};
use crate::classic::goals;

/// Particles that stand still and spend what energy they may. It never ends.
#[derive(Clone, Copy, Debug)]
pub struct EnergySharing {
    /// The batteries and the roots.
    pub supply: Supply,
    /// Whether an action makes a new particle. Otherwise it does nothing but cost energy.
    pub grow: bool,
}

/// A particle's part in the forest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signals {
    /// It, or somebody below it, lacks the energy for an action.
    stressed: bool,
    /// Its root has heard of that.
    inhibited: bool,
    /// It has lost its parent, and must prune.
    flagged: bool,
    /// The number of the link after that to its last parent.
    next_try: u8,
    /// A meter for the measure `actions`. No rule reads it.
    actions: u32,
}

type State = Charged<(), Signals>;

impl Protocol for EnergySharing {
    type State = State;

    const SHARED_HANDEDNESS: bool = true;
    const ALLOWS_EXPANDED: bool = false;
    const MOSTLY_IDLE: bool = true;
    const ADDS_AND_REMOVES: bool = true;
    const GOAL: Option<Goal<State>> =
        Some(|system| goals::is_forest(system, |state| state.parent.map(|link| link.port), |state| state.is_root));
    const MEASURES: &'static [Measure<State>] = &[
        Measure { name: "actions", of: actions },
        Measure { name: "stressed", of: |system| system.count(|state| state.mode.stressed) as f64 },
    ];

    fn initial(&self) -> State {
        Charged::new(())
    }

    fn deal(&self, states: &mut [State], dealer: &mut Dealer) {
        self.supply.deal(states, dealer);
    }

    #[inline(always)]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        if !share(&self.supply, me) {
            return;
        }
        if self.grow {
            let Some(port) = me.look(End::Head).free().first() else { return };
            me.add(port, self.initial());
        }
        spend(&self.supply, me);
    }

    /// With the default supply, time to fill every battery and then to pay for about three actions each.
    fn duration(&self, n: usize) -> Option<u64> {
        Some((n as u64).saturating_pow(2).saturating_mul(25).min(100_000_000))
    }

    fn role(&self, state: &State) -> Role {
        match state {
            Charged { is_root: true, .. } => Role::Leader,
            Charged { parent: None, .. } => Role::Undecided,
            _ => Role::Follower,
        }
    }

    fn colour(&self, state: &State) -> Option<[u8; 3]> {
        const STRESSED: [u8; 3] = [0xe6, 0x9f, 0x00];
        self.supply.colour(state).or(state.mode.stressed.then_some(STRESSED))
    }

    fn pointers(&self, state: &State) -> Vec<Port> {
        Vec::from_iter(state.parent.map(|link| link.port))
    }

    fn assumptions(&self) -> Assumptions {
        Assumptions { adds_and_removes: self.grow, ..Assumptions::of::<Self>() }
    }
}

/// All of an activation but its action. Says whether the particle may now pay for one.
#[inline(always)]
pub(super) fn share<S: Copy>(supply: &Supply, me: &mut impl Amoebot<Charged<S, Signals>>) -> bool {
    let mut mine = me.state();
    if mine.mode.flagged {
        prune(me);
        return false;
    }
    if !mine.is_in_forest() {
        join(me);
        return false;
    }
    let in_need = mine.charge < supply.demand || !Links::to_children(me, |it| it.mode.stressed).is_empty();
    (mine.mode.stressed, mine.mode.inhibited) = match mine.parent {
        Some(parent) => (in_need, parent.read(me).is_some_and(|it| it.state.mode.inhibited)),
        None => (false, in_need),
    };
    supply.harvest_and_give(me, &mut mine);
    me.set_state(mine);
    !mine.mode.inhibited && mine.charge >= supply.demand
}

/// Pays for an action, and counts it.
#[inline]
pub(super) fn spend<S: Copy>(supply: &Supply, me: &mut impl Amoebot<Charged<S, Signals>>) {
    let mut mine = me.state();
    (mine.charge, mine.mode.actions) = (mine.charge - supply.demand, mine.mode.actions.saturating_add(1));
    me.set_state(mine);
}

/// Takes as its parent the next neighbour in the forest, in turn. If it could keep choosing the same one, a ring of
/// particles that has been cut off could prune and join each other for ever.
#[inline]
fn join<S: Copy>(me: &mut impl Amoebot<Charged<S, Signals>>) {
    let mut mine = me.state();
    let offers = Links::to(me, |it| it.is_in_forest() & !it.mode.flagged).iter();
    if let Some(link) = offers.min_by_key(|link| link.number().wrapping_sub(mine.mode.next_try)) {
        (mine.parent, mine.mode.next_try) = (Some(link), link.number() + 1);
        me.set_state(mine);
    }
}

/// The actions that have been paid for.
pub(super) fn actions<S: Copy>(system: &System<Charged<S, Signals>>) -> f64 {
    system.particles().map(|particle| f64::from(particle.state.mode.actions)).sum()
}

impl<S> Charged<S, Signals> {
    /// Whether it is neither stressed nor inhibited.
    pub fn is_calm(&self) -> bool {
        !self.mode.stressed && !self.mode.inhibited
    }

    #[inline]
    fn is_in_forest(&self) -> bool {
        self.is_root | self.parent.is_some()
    }
}

impl Mode for Signals {
    const OUTLASTS_EXPANSION: bool = false;

    #[inline]
    fn cut_off(self) -> Self {
        Self { flagged: true, ..self }
    }

    #[inline]
    fn pruned(self) -> Self {
        Self { flagged: false, stressed: false, inhibited: false, ..self }
    }
}
