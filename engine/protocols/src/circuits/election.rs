//! The protocol `beep-election`.

use amoebot_model::Role;
use amoebot_model::circuits::{Amoebot, Protocol, System};

use super::pieces::Election;

/// An [`Election`] among all particles. To end with several leaders is one of its results, and no fault.
#[derive(Clone, Copy, Debug)]
pub struct BeepElection {
    /// How often the timer runs.
    pub kappa: u8,
}

impl Protocol for BeepElection {
    type State = Election;

    const PHASES: &'static [&'static str] = &["thinning", "timed"];

    fn initial(&self) -> Election {
        Election::new(self.kappa)
    }

    #[inline(always)]
    fn activate(&self, election: &mut Election, me: &mut impl Amoebot) {
        election.step(me);
    }

    fn is_goal(&self, system: &System<Election>) -> bool {
        system.count(|it| !it.is_over()) == 0 && system.count(|it| it.is_candidate()) > 0
    }

    fn measures(&self, system: &System<Election>) -> Vec<(&'static str, f64)> {
        let candidates = system.count(|it| it.is_candidate());
        vec![("candidates", candidates as f64), ("several", f64::from(candidates > 1))]
    }

    #[inline]
    fn phase(&self, election: &Election) -> usize {
        usize::from(election.is_timed())
    }

    fn role(&self, election: &Election) -> Role {
        match (election.is_candidate(), election.is_over()) {
            (true, true) => Role::Leader,
            (true, false) => Role::Candidate,
            (false, _) => Role::Follower,
        }
    }
}
