//! Follows chains of jumps to their ends.

/// Where control comes to rest, and after how many jumps.
pub(crate) type Landing = (usize, u32);

/// The landing from each of `count` places. `passes` says where a place hands control on to, if it does nothing else,
/// and for how many jumps that counts. One place of every circle of those lands on itself.
pub(crate) fn landings(count: usize, passes: impl Fn(usize) -> Option<Landing>) -> Vec<Landing> {
    let mut landings: Vec<Landing> = (0..count).map(|at| (at, 0)).collect();
    let (mut seen, mut path) = (vec![false; count], Vec::new());
    for first in 0..count {
        let mut at = first;
        while !std::mem::replace(&mut seen[at], true)
            && let Some((next, jumps)) = passes(at)
        {
            path.push((at, next, jumps));
            at = next;
        }
        for (from, next, jumps) in path.drain(..).rev().filter(|&(from, ..)| from != at) {
            landings[from] = (landings[next].0, landings[next].1 + jumps);
        }
    }
    landings
}
