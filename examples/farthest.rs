//! A scheduler of one's own: of the particles that have work, only the one that is farthest east is active.
//!
//!     cargo run --release --example farthest -- run --protocol hexagon --n 100 --scheduler farthest

use amoebot::{Catalogue, Configuration, Schedule};

#[derive(Clone)]
struct Farthest;

impl Schedule for Farthest {
    fn active(&mut self, system: &Configuration) -> Vec<usize> {
        let east = |&index: &usize| {
            let head = system.particle(index).head;
            2 * head.x + head.y
        };
        (0..system.n()).filter(|&index| system.has_work(index)).max_by_key(east).into_iter().collect()
    }
}

fn main() -> std::process::ExitCode {
    Catalogue::built_in().with_scheduler("farthest", "the easternmost particle with work", |_seed| Farthest).main()
}
