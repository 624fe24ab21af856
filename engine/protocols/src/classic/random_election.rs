//! Leader election by dice, from any connected start.
//!
//! The frame is that of *Leader Election and Shape Formation with Self-Organizing Programmable Matter* (Derakhshandeh,
//! Gmyr, Strothmann, Bazzi, Richa and Scheideler, arXiv 1503.07991): each boundary is a ring of agents, each ring
//! elects one, and the sum of a ring's turns tells the outer boundary from a hole's. The contest is this project's, and
//! `docs/internals/random-election.md` shows why it is right.
//!
//! In each bout every candidate throws a die, and sends it in a letter to the next candidate. It withdraws if the letter
//! that it receives has a higher throw than its own. The agents on the way add up the letter's turns and steps, so a
//! candidate knows its own letter by its having come back to the same edge. It is then the last of its ring.

use amoebot_model::sequential::{Amoebot, End, Goal, Measure, PortSet, Protocol, System};
use amoebot_model::{Port, Role};

use super::goals;

/// The election. Nobody moves.
#[derive(Clone, Copy, Debug)]
pub struct RandomElection;

/// A particle's memory: an agent for each arc of empty nodes around it, filed under half the port of its predecessor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State([Agent; 3]);

/// A particle's part in one ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Agent {
    task: Task,
    /// The oldest piece from its predecessor with which it has yet to deal.
    inbox: Option<Piece>,
    /// The port of its successor.
    onward: Port,
    /// How far the ring turns here.
    bend: Angle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Task {
    /// Its particle has not yet been activated.
    Fresh,
    /// Its particle has no arc for it.
    Vacant,
    /// A candidate that begins a bout.
    Throwing,
    /// A candidate that has sent this throw.
    Waiting(Die),
    /// A candidate that has read the header of a letter.
    Reading(Verdict),
    /// No longer a candidate. It passes letters on, and has yet to add this to the next digit.
    Relaying(Vector),
    Leading,
}

/// A letter is a header and then its displacement, in balanced ternary with the lowest digit first. It grows as it
/// travels, and is strung out over as many agents as it has pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Piece {
    /// A whole letter on its first step. If sending one took two, all candidates could wait for room for the second.
    Folded(Die),
    Header {
        die: Die,
        turned: Angle,
    },
    Digit {
        digit: Vector,
        last: bool,
    },
}

/// What a letter means to a candidate, as far as it has been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Verdict {
    Beaten,
    Spared,
    /// It is the candidate's own, and has been round the outer boundary.
    Elected,
    /// It is the candidate's own, and has been round a hole.
    Enclosed,
}

type Die = Port;
/// Sixths of an anticlockwise turn, modulo three whole turns. One whole turn each way is then told apart.
type Angle = u8;
/// -1, 0 or 1 along each of two axes. The first axis is the direction in which the letter set out.
type Vector = [i8; 2];

const ANGLES: Angle = 18;
const ONCE_ROUND: Angle = 6;
const ONCE_ROUND_BACKWARDS: Angle = ANGLES - 6;
const ZERO: Vector = [0, 0];
const STEPS: [Vector; 6] = [[1, 0], [0, 1], [-1, 1], [-1, 0], [0, -1], [1, -1]];

use Piece::{Digit, Folded, Header};
use Task::{Fresh, Leading, Reading, Relaying, Throwing, Vacant, Waiting};
use Verdict::{Beaten, Elected, Enclosed, Spared};

impl Protocol for RandomElection {
    type State = State;

    const SHARED_HANDEDNESS: bool = true;
    const ALLOWS_EXPANDED: bool = false;
    const MOSTLY_IDLE: bool = true;
    const GOAL: Option<Goal<State>> =
        Some(|system| goals::is_one_on_the_outside(system, |state| state.count(|task| task == Leading) > 0));
    const MEASURES: &'static [Measure<State>] = &[
        Measure { name: "candidates", of: |system| total(system, Task::is_candidate) },
        Measure { name: "agents", of: |system| total(system, |task| !matches!(task, Fresh | Vacant)) },
        Measure { name: "outer boundary", of: |system| goals::outer_boundary(system).count() as f64 },
    ];

    fn initial(&self) -> State {
        State([Agent { task: Fresh, inbox: None, onward: Port::new(0), bend: 0 }; 3])
    }

    #[inline(always)]
    fn activate(&self, me: &mut impl Amoebot<State>) {
        let State(mut agents) = me.state();
        if agents[0].task == Fresh {
            found_agents(&mut agents, me.look(End::Head).particles());
        } else if agents.iter().any(Agent::has_work) {
            agents.iter_mut().filter(|agent| agent.has_work()).for_each(|agent| agent.work(me));
        } else {
            return;
        }
        me.set_state(State(agents));
    }

    fn role(&self, state: &State) -> Role {
        match state {
            _ if state.count(|task| task == Leading) > 0 => Role::Leader,
            _ if state.count(Task::is_candidate) > 0 => Role::Candidate,
            _ if state.count(|task| task == Fresh) > 0 => Role::Undecided,
            _ if state.count(|task| task != Vacant) > 0 => Role::Follower,
            _ => Role::Settled,
        }
    }

    fn pointers(&self, State(agents): &State) -> Vec<Port> {
        agents.iter().filter(|agent| !matches!(agent.task, Fresh | Vacant)).map(|agent| agent.onward).collect()
    }
}

/// Gives each arc of empty nodes a candidate. A letter may already be waiting for it.
fn found_agents(agents: &mut [Agent; 3], neighbours: PortSet) {
    agents.iter_mut().for_each(|agent| agent.task = Vacant);
    for predecessor in (!neighbours).below_arcs().iter() {
        let arc = (1..6).take_while(|&turns| !neighbours.contains(predecessor.turned(turns))).count() as u8;
        let (onward, bend) = (predecessor.turned(i32::from(arc) + 1), (ANGLES + arc - 2) % ANGLES);
        let agent = &mut agents[predecessor.index() / 2];
        *agent = Agent { task: Throwing, onward, bend, ..*agent };
    }
    if neighbours.is_empty() {
        agents[0].task = Leading;
    }
}

impl Agent {
    #[inline]
    fn has_work(&self) -> bool {
        self.inbox.is_some() | (self.task == Throwing)
    }

    /// Reads one piece, or sends one if the successor has room for it.
    #[inline]
    fn work(&mut self, me: &mut impl Amoebot<State>) {
        if let Waiting(_) | Reading(_) = self.task {
            return self.read();
        }
        let Some(successor) = me.read(End::Head, self.onward) else { return };
        let State(mut agents) = successor.state;
        let inbox = &mut agents[successor.back.index() / 2].inbox;
        if inbox.is_none() {
            *inbox = if self.task == Throwing { self.throw(me) } else { self.relay() };
            me.write(End::Head, self.onward, State(agents));
        }
    }

    /// A candidate's letter.
    #[inline]
    fn throw(&mut self, me: &mut impl Amoebot<State>) -> Option<Piece> {
        let die = me.roll(PortSet::ALL)?;
        self.task = Waiting(die);
        Some(Folded(die))
    }

    /// The next piece of the letter that is passing, with this agent's turn and step added.
    #[inline]
    fn relay(&mut self) -> Option<Piece> {
        match (self.task, self.take()?) {
            (_, Header { die, turned }) => {
                let turned = (turned + self.bend) % ANGLES;
                self.task = Relaying(STEPS[usize::from(turned % 6)]);
                Some(Header { die, turned })
            }
            (Relaying(carry), Digit { digit, last }) => {
                let (digit, carry) = add(digit, carry);
                let grows = last && carry != ZERO;
                (self.task, self.inbox) = (Relaying(carry), grows.then_some(Digit { digit: ZERO, last }));
                Some(Digit { digit, last: last && !grows })
            }
            _ => None,
        }
    }

    /// A candidate takes in the next piece of a letter, and ends its bout with the last.
    #[inline]
    fn read(&mut self) {
        self.task = match (self.task, self.take()) {
            (Waiting(mine), Some(Header { die, turned })) => Reading(match (turned + self.bend) % ANGLES {
                _ if die > mine => Beaten,
                ONCE_ROUND => Elected,
                ONCE_ROUND_BACKWARDS => Enclosed,
                _ => Spared,
            }),
            (Reading(verdict), Some(Digit { digit, last })) => {
                match if digit == ZERO || verdict == Beaten { verdict } else { Spared } {
                    verdict if !last => Reading(verdict),
                    Spared => Throwing,
                    Elected => Leading,
                    Beaten | Enclosed => Relaying(ZERO),
                }
            }
            (task, _) => task,
        };
    }

    /// Takes a piece from the inbox. Of a folded letter it takes the header, and leaves the one digit.
    #[inline]
    fn take(&mut self) -> Option<Piece> {
        let Some(Folded(die)) = self.inbox else { return self.inbox.take() };
        self.inbox = Some(Digit { digit: STEPS[0], last: true });
        Some(Header { die, turned: 0 })
    }
}

/// The digit and the carry of a sum in balanced ternary.
#[inline]
fn add(a: Vector, b: Vector) -> (Vector, Vector) {
    let sum = [a[0] + b[0], a[1] + b[1]];
    let carry = sum.map(|sum| sum / 2);
    ([sum[0] - 3 * carry[0], sum[1] - 3 * carry[1]], carry)
}

impl Task {
    fn is_candidate(self) -> bool {
        matches!(self, Throwing | Waiting(_) | Reading(_))
    }
}

impl State {
    fn count(self, test: impl Fn(Task) -> bool) -> usize {
        self.0.iter().filter(|agent| test(agent.task)).count()
    }
}

/// How many agents have a task that passes `test`.
fn total(system: &System<State>, test: fn(Task) -> bool) -> f64 {
    system.particles().map(|particle| particle.state.count(test)).sum::<usize>() as f64
}
