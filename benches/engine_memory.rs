//! The peak of the heap during a run, in bytes a particle. It is the same every time, so it is counted once.

use std::alloc::{GlobalAlloc, Layout as Block, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use amoebot_model::{Layout, Ports, Protocol, Settings, Start, circuits, run};
use amoebot_protocols::circuits::{BeepElection, BoundaryTest, Offsets, Orient, PathTree};
use amoebot_protocols::lines::Lines;

static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// Counts all that is reserved, used or not. A block that grows counts twice while it moves.
struct Counting;

// SAFETY: it only passes each call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, block: Block) -> *mut u8 {
        PEAK.fetch_max(LIVE.fetch_add(block.size(), Relaxed) + block.size(), Relaxed);
        unsafe { System.alloc(block) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, block: Block) {
        LIVE.fetch_sub(block.size(), Relaxed);
        unsafe { System.dealloc(pointer, block) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const N: usize = 100_000;

/// The most bytes a particle that `work` holds, with the start that it is given.
fn peak(layout: Layout, work: impl FnOnce(&Start)) -> f64 {
    let before = LIVE.load(Relaxed);
    PEAK.store(before, Relaxed);
    work(&Start::generate(layout, N, Ports::Random, 1).unwrap());
    (PEAK.load(Relaxed) - before) as f64 / N as f64
}

fn on_circuits<P: circuits::Protocol>(name: &str, protocol: P) {
    let whole_run =
        |start: &Start| assert!(circuits::run(&protocol, start, &Settings::default()).unwrap().has_reached_goal());
    let [blob, line] = [Layout::Blob, Layout::Line].map(|layout| peak(layout, whole_run));
    println!("{name:16}{blob:8.1}{line:8.1}");
}

fn main() {
    let state = size_of::<<Lines as Protocol>::State>();
    println!("leader-election, n = {N}: bytes a particle, the start, all mail and the final configuration included");
    println!("{:8}{:15}{:>8}{:>18}", "start", "scheduler", "engine", "protocol's state");
    for layout in [Layout::Blob, Layout::Line] {
        for scheduler in ["synchronous", "round-robin", "laggard:4", "permutation", "uniform", "bernoulli:0.5"] {
            let settings = Settings { scheduler: scheduler.parse().unwrap(), ..Settings::default() };
            let all = peak(layout, |start| _ = run(&Lines::leader_election(), start, &settings, &mut ()));
            println!("{layout:8}{scheduler:15}{:8.1}{state:18}", all - state as f64);
        }
    }

    println!("\ncircuits, n = {N}: bytes a particle, the start, the state and the goal included");
    println!("{:16}{:>8}{:>8}", "", "blob", "line");
    on_circuits("beep-election", BeepElection { kappa: 3 });
    on_circuits("orientation", Orient);
    on_circuits("pasc", Offsets { is_random: false });
    on_circuits("boundary", BoundaryTest { kappa: 3 });
    on_circuits("shortest-paths", PathTree { destinations: N });
}
