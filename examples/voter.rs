//! A protocol of the sequential model: each particle forms an opinion, and then copies random neighbours until all agree.
//!
//!     cargo run --release --example voter -- run --protocol voter --set p=0.3 --n 100

use std::process::ExitCode;

use amoebot::sequential::{Amoebot, End, Goal, Measure, Protocol, System};
use amoebot::{Catalogue, Experiment, Parameter, Parameters, Role};

/// The probability that a particle's first opinion is yes.
struct Voter(f64);

type Opinion = Option<bool>;

impl Protocol for Voter {
    type State = Opinion;

    const GOAL: Option<Goal<Opinion>> = Some(|system| votes(system, true).max(votes(system, false)) == system.n());
    const MEASURES: &'static [Measure<Opinion>] = &[Measure { name: "yes", of: |system| votes(system, true) as f64 }];

    fn initial(&self) -> Opinion {
        None
    }

    #[inline]
    fn activate(&self, me: &mut impl Amoebot<Opinion>) {
        let opinion = match me.state() {
            None => me.chance(self.0),
            Some(mine) => {
                // With no port to want, the roll cannot matter, and the particle sleeps until a neighbour changes.
                let dissenters = me.ports_where(End::Head, |theirs| theirs == Some(!mine));
                if me.roll(dissenters).is_some() { !mine } else { mine }
            }
        };
        me.set_state(Some(opinion));
    }

    fn role(&self, opinion: &Opinion) -> Role {
        opinion.map_or(Role::Undecided, |yes| if yes { Role::Candidate } else { Role::Follower })
    }
}

fn votes(system: &System<Opinion>, side: bool) -> usize {
    system.count(|opinion| opinion == Some(side))
}

fn main() -> ExitCode {
    let p = Parameter::real("p", 0.5, 0.0..=1.0, "the probability that a first opinion is yes");
    let make = |set: &Parameters| Ok(Experiment::sequential(Voter(set.real("p")?)));
    Catalogue::built_in().with_parameters("voter:P", "copies neighbours until all agree", [p], make).main()
}
