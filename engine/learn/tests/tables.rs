//! A table gives the run of its teacher, whatever room it has. The tests of the Python package try all the rest.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};

use amoebot_learn::sequential::{Kind, Lesson, Request, Vantage};
use amoebot_learn::{Alphabet, CAPACITY, Surroundings, Symbol, circuits, concurrent, sequential};
use amoebot_model::sequential::{Amoebot, End, PortSet};
use amoebot_model::{Actions, Layout, Mail, Mishap, Port, Ports, Scheduler, Settings, Start, View};

/// More than two digits of a tree can tell apart.
const STATES: usize = 1100;

/// Numbers as states. It is stepped directly, or else from its `table`.
struct Toy<T> {
    alphabet: Alphabet<()>,
    table: Option<T>,
    calls: AtomicUsize,
    /// From this call on it gives other answers.
    changes_at: usize,
}

impl<T> Toy<T> {
    fn new(table: Option<T>) -> Self {
        let alphabet = Alphabet::default();
        (0..STATES).for_each(|number| _ = alphabet.add(format!("s{number}"), ()));
        Self { alphabet, table, calls: AtomicUsize::new(0), changes_at: usize::MAX }
    }

    fn state(&self, number: usize) -> Symbol {
        self.alphabet.symbol(number % STATES).unwrap()
    }

    /// Counts a call.
    fn slip(&self) -> usize {
        usize::from(self.calls.fetch_add(1, Ordering::Relaxed) >= self.changes_at)
    }
}

impl<T> Surroundings for Toy<T> {
    fn generators(&self) -> u64 {
        0
    }
}

/// It takes the state of a random neighbour that passes a test, and changes it to one of a few far-off numbers.
fn next(theirs: usize) -> usize {
    [3, 40, 1030, 64, 1099, 33, 0][theirs % 7]
}

impl amoebot_model::sequential::Protocol for Toy<sequential::Table> {
    type State = Symbol;

    fn initial(&self) -> Symbol {
        self.state(0)
    }

    fn activate(&self, me: &mut impl Amoebot<Symbol>) {
        if let Some(table) = &self.table {
            return table.activate::<false>(self, me);
        }
        let wanted = me.ports_where(End::Head, |state| state.index() != 1030);
        if let Some(port) = me.roll(wanted) {
            me.set_state(self.state(next(me.read(End::Head, port).unwrap().state.index())));
        }
    }
}

impl sequential::Teacher for Toy<sequential::Table> {
    fn activate(&self, _: Symbol, _: Option<Port>, lesson: &mut Lesson) {
        let (slip, wanted) = (self.slip(), lesson.passing(Vantage(0), false, Some(0), |index| index != 1030));
        let rolled = lesson.ask(Request { argument: wanted.bits() as u8, ..Request::of(Kind::Roll) });
        if let Some(&port) = Port::ALL.get(rolled) {
            let theirs = lesson.state(Vantage(0), port);
            lesson.ask(Request::of(Kind::SetState).giving(self.state(next(theirs) + slip)));
        }
    }
}

impl amoebot_model::Protocol for Toy<concurrent::Table> {
    type State = Symbol;
    type Message = Symbol;

    fn initial(&self) -> Symbol {
        self.state(0)
    }

    fn activate(&self, state: &mut Symbol, view: View, mail: &Mail<Symbol>, actions: &mut Actions<Symbol>) {
        match &self.table {
            Some(table) => table.activate(self, state, view, mail, actions),
            None => {
                let answer =
                    concurrent::Teacher::answer(self, &concurrent::Situation { state: *state, view, mail: *mail });
                (*state, *actions) = (answer.state, answer.actions);
            }
        }
    }
}

impl concurrent::Teacher for Toy<concurrent::Table> {
    fn answer(&self, &concurrent::Situation { state, view, mail }: &concurrent::Situation) -> concurrent::Answer {
        let sum = mail.iter().fold(state.index(), |sum, (port, message)| sum + port.index() * message.index());
        let (mut actions, state) = (Actions::NONE, self.state(next(sum) + self.slip()));
        PortSet::from_bits(sum % 11).iter().for_each(|port| actions.send(port, state));
        match (view.is_expanded(), sum % 5) {
            (true, 0) => actions.contract(),
            (false, 0) => actions.expand(Port::new(sum as i32)),
            _ => {}
        }
        concurrent::Answer { state, actions }
    }
}

impl Toy<circuits::Table> {
    /// It tosses coins until tails, which seldom takes more than a table keeps, and wires and beeps by their number.
    fn on_circuits(&self, state: Symbol, me: &mut impl amoebot_model::circuits::Amoebot) -> Symbol {
        let bias = if state.index() == 0 { 0.97 } else { 0.3 };
        let number =
            next(state.index() + me.heard().len()) + std::iter::from_fn(|| me.chance(bias).then_some(())).count();
        if number.is_multiple_of(3) {
            me.split();
        }
        me.join(me.pin(PortSet::from_bits(number) & me.neighbours(), number % 2));
        me.beep(me.pin(PortSet::from_bits(number & 5), 0));
        self.state(number % 7 + self.slip())
    }
}

impl amoebot_model::circuits::Protocol for Toy<circuits::Table> {
    type State = Symbol;

    const PINS: usize = 2;

    fn initial(&self) -> Symbol {
        self.state(0)
    }

    fn activate(&self, state: &mut Symbol, me: &mut impl amoebot_model::circuits::Amoebot) {
        match &self.table {
            Some(table) => table.activate(self, state, me),
            None => *state = self.on_circuits(*state, me),
        }
    }
}

impl circuits::Teacher for Toy<circuits::Table> {
    fn activate(&self, state: Symbol, me: &mut circuits::Lesson) -> Symbol {
        self.on_circuits(state, me)
    }
}

fn setting(scheduler: Scheduler, stages: u64) -> (Start, Settings) {
    let settings = Settings { scheduler, max_stages: Some(stages), ..Settings::default() };
    (Start::generate(Layout::Blob, 30, Ports::Random, 1).unwrap(), settings)
}

fn sequentially(toy: &Toy<sequential::Table>) -> String {
    let (start, settings) = setting(Scheduler::Uniform, 200_000);
    let ending = amoebot_model::sequential::run(toy, &start, &settings, &mut ()).unwrap();
    format!("{:?} {:?}", ending.tally, Vec::from_iter(ending.system.particles()))
}

fn concurrently(toy: &Toy<concurrent::Table>) -> String {
    let (start, settings) = setting(Scheduler::Synchronous, 3000);
    let ending = amoebot_model::run(toy, &start, &settings, &mut ());
    format!("{:?} {:?}", ending.tally, ending.particles)
}

fn on_circuits(toy: &Toy<circuits::Table>) -> String {
    let (start, settings) = setting(Scheduler::Synchronous, 1000);
    let run = amoebot_model::circuits::run(toy, &start, &settings).unwrap();
    format!(
        "{:?} {:?}",
        run.tally(),
        Vec::from_iter((0..30).map(|at| (run.system().particle(at), run.system().wires(at))))
    )
}

#[test]
fn a_sequential_table_gives_the_same_run_with_any_room() {
    let (direct, mut known) = (sequentially(&Toy::new(None)), Vec::new());
    for room in [0, 70, 300, 5000, CAPACITY] {
        let toy = Toy::new(Some(sequential::Table::new(room)));
        assert_eq!(sequentially(&toy), direct, "{room} words");
        known.push(toy.table.as_ref().unwrap().situations());
        if room == CAPACITY {
            let calls = toy.calls.load(Ordering::Relaxed);
            sequentially(&toy);
            assert_eq!(toy.calls.load(Ordering::Relaxed), calls, "the second run asks nothing");
        }
    }
    assert!(known[0] == 0 && known.is_sorted() && 0 < known[3] && known[3] < known[4], "{known:?}");
}

#[test]
fn so_does_a_concurrent_one() {
    let (direct, mut known) = (concurrently(&Toy::new(None)), Vec::new());
    for room in [0, 500, CAPACITY] {
        let toy = Toy::new(Some(concurrent::Table::new(room)));
        assert_eq!(concurrently(&toy), direct, "{room} words");
        known.push(toy.table.unwrap().situations());
    }
    assert!(known[0] == 0 && 0 < known[1] && known[1] < known[2], "{known:?}");
}

#[test]
fn so_does_one_on_circuits() {
    let (direct, mut known) = (on_circuits(&Toy::new(None)), Vec::new());
    for room in [0, 500, CAPACITY] {
        let toy = Toy::new(Some(circuits::Table::new(room)));
        assert_eq!(on_circuits(&toy), direct, "{room} words");
        known.push(toy.table.unwrap().situations());
    }
    assert!(known[0] == 0 && 0 < known[1] && known[1] < known[2], "{known:?}");
}

#[test]
fn a_teacher_that_changes_its_mind_late_is_caught() {
    let refusal =
        |run: &dyn Fn() -> String| match *panic::catch_unwind(AssertUnwindSafe(run)).unwrap_err().downcast().unwrap() {
            Mishap::Impure(text) => text,
            other => panic!("{other:?}"),
        };
    let text = refusal(&|| sequentially(&Toy { changes_at: 3000, ..Toy::new(Some(sequential::Table::new(CAPACITY))) }));
    assert!(text.contains("In the state s") && text.contains("at one time and with set_state(s"), "{text}");
    let text = refusal(&|| concurrently(&Toy { changes_at: 3000, ..Toy::new(Some(concurrent::Table::new(CAPACITY))) }));
    assert!(text.contains("with the view [") && text.contains("at one time and the state s"), "{text}");
    let text = refusal(&|| on_circuits(&Toy { changes_at: 3000, ..Toy::new(Some(circuits::Table::new(CAPACITY))) }));
    assert!(text.contains("In the state s") && text.contains("beeps heard on {"), "{text}");
}
