//! Stages that several threads share.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use amoebot_model::*;

use crate::toys::{Chaos, Toy};

fn on(threads: usize, max_stages: Option<u64>) -> Settings {
    Settings { threads, max_stages, ..Settings::default() }
}

/// A protocol whose first activations wait until a worker has had one, so that the caller cannot do all the work itself.
struct Together<P> {
    protocol: P,
    caller: ThreadId,
    has_worker: AtomicBool,
    deadline: Instant,
}

impl<P> Together<P> {
    fn new(protocol: P) -> Self {
        let deadline = Instant::now() + Duration::from_secs(60);
        Self { protocol, caller: thread::current().id(), has_worker: false.into(), deadline }
    }
}

impl<P: Protocol> Protocol for Together<P> {
    type State = P::State;
    type Message = P::Message;

    const PHASES: &'static [&'static str] = P::PHASES;
    const KINDS: &'static [&'static str] = P::KINDS;

    fn initial(&self) -> P::State {
        self.protocol.initial()
    }

    fn activate(&self, state: &mut P::State, view: View, mail: &Mail<P::Message>, actions: &mut Actions<P::Message>) {
        while !self.has_worker.load(Ordering::Relaxed) {
            assert!(Instant::now() < self.deadline, "no worker has come");
            self.has_worker.fetch_or(thread::current().id() != self.caller, Ordering::Relaxed);
            thread::yield_now();
        }
        self.protocol.activate(state, view, mail, actions);
    }

    fn waits(&self, state: &P::State) -> bool {
        self.protocol.waits(state)
    }

    fn phase(&self, state: &P::State) -> usize {
        self.protocol.phase(state)
    }

    fn kind(&self, message: &P::Message) -> usize {
        self.protocol.kind(message)
    }
}

#[test]
fn threads_change_nothing_not_even_the_steps() {
    let (mut lost, mut overwritten, mut stops) = (0, 0, HashSet::new());
    for (seed, layout) in (1..).zip([Layout::Blob, Layout::Hexagon, Layout::Symmetric3, Layout::Tree, Layout::Triangle])
    {
        let chaos = || Chaos { seed, fuel: 12, zeal: 3 * seed, cheats: layout == Layout::Triangle };
        let start = Start::generate(layout, 33_000, Ports::Random, seed).unwrap();
        let limit = (layout == Layout::Hexagon).then_some(7);
        let alone = run(&chaos(), &start, &on(1, limit), &mut ());
        for threads in [2, 3] {
            assert!(run(&Together::new(chaos()), &start, &on(threads, limit), &mut ()) == alone, "{layout}, {threads}");
        }
        assert!(run(&chaos(), &start, &on(usize::MAX, limit), &mut ()) == alone, "{layout}");
        lost += alone.tally.traffic.iter().flatten().map(|kind| kind.lost).sum::<u64>();
        overwritten += alone.tally.traffic.iter().flatten().map(|kind| kind.overwritten).sum::<u64>();
        stops.insert(std::mem::discriminant(&alone.stop));
    }
    // Under `synchronous` all mail is read in the next stage.
    assert!(lost > 1000 && overwritten == 0 && stops.len() == 3, "the trials must exercise every rule");
}

#[test]
fn a_shared_run_can_be_paused_stopped_and_cloned() {
    let chaos = Chaos { seed: 7, fuel: 12, zeal: 9, cheats: false };
    let start = Start::generate(Layout::Blob, 40_000, Ports::Random, 7).unwrap();
    let mut held = Run::new(&chaos, &start, &on(2, None));
    assert_eq!(held.advance(2, &mut (), &|_| None), None);
    assert!(held.particles() == run(&chaos, &start, &on(1, Some(2)), &mut ()).particles);
    let interrupt = |pulse: Pulse| (pulse.stage > 3).then_some(Stop::Interrupted);
    assert_eq!(held.advance(u64::MAX, &mut (), &interrupt), Some(Stop::Interrupted));
    let unwind = |pulse: Pulse| if pulse.stage > 6 { std::panic::resume_unwind(Box::new(())) } else { None };
    assert!(catch_unwind(AssertUnwindSafe(|| held.advance(u64::MAX, &mut (), &unwind))).is_err());
    let mut clone = held.clone();
    let stop = clone.advance(u64::MAX, &mut (), &|_| None).unwrap();
    assert!(clone.end(stop) == run(&chaos, &start, &on(1, None), &mut ()));
}

#[test]
fn a_panic_on_any_thread_is_raised_on_the_callers() {
    static PANICKED: Mutex<Vec<ThreadId>> = Mutex::new(Vec::new());
    fn at_the_end<const PORT: i32>(state: &mut u32, view: View, _: &Mail<u8>, _: &mut Actions<u8>) {
        *state += 1;
        if view.is_empty(Port::new(PORT)) {
            PANICKED.lock().unwrap().push(thread::current().id());
            panic!("an end in state {state}");
        }
    }
    // The two ends of this line belong to different threads.
    let line = Start::generate(Layout::Line, 1 << 15, Ports::Aligned, 0).unwrap();
    for toy in [Toy(at_the_end::<0>), Toy(at_the_end::<3>)] {
        let panic =
            catch_unwind(AssertUnwindSafe(|| run(&Together::new(toy), &line, &on(2, None), &mut ()))).unwrap_err();
        assert_eq!(panic.downcast_ref::<String>().unwrap(), "an end in state 1");
        assert_eq!(PANICKED.lock().unwrap().last(), Some(&thread::current().id()));
    }
    assert!(PANICKED.lock().unwrap().iter().any(|&id| id != thread::current().id()));
}
