//! The peak of the heap during a run, in bytes a particle. It is the same every time, so it is counted once.

use std::alloc::{GlobalAlloc, Layout as Block, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use amoebot_model::{Layout, Ports, Protocol, Settings, Start, run};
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

fn main() {
    let (n, state) = (100_000, size_of::<<Lines as Protocol>::State>());
    println!("leader-election, n = {n}: bytes a particle, the start, all mail and the final configuration included");
    println!("{:8}{:15}{:>8}{:>18}", "start", "scheduler", "engine", "protocol's state");
    for layout in [Layout::Blob, Layout::Line] {
        for scheduler in ["synchronous", "round-robin", "laggard:4", "permutation", "uniform", "bernoulli:0.5"] {
            let before = LIVE.load(Relaxed);
            PEAK.store(before, Relaxed);
            let start = Start::generate(layout, n, Ports::Random, 1).unwrap();
            let settings = Settings { scheduler: scheduler.parse().unwrap(), ..Settings::default() };
            run(&Lines::leader_election(), &start, &settings, &mut ());
            let engine = (PEAK.load(Relaxed) - before) as f64 / n as f64 - state as f64;
            println!("{layout:8}{scheduler:15}{engine:8.1}{state:18}");
        }
    }
}
