//! Particles that stop for good.
//!
//! The scheduler goes on drawing a particle that has crashed, but all its activations are idle. It keeps its nodes and
//! its memory, so the others cannot tell it from one that is slow.

use bitvec::vec::BitVec;

use crate::shared::random::{Purpose, Random};
use crate::{Role, Settings};

/// So many random particles never act from some stage on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Crash {
    /// How many.
    pub particles: u64,
    /// The first stage in which they do not act. Stages count from 1, so 0 and 1 mean that they never do.
    pub stage: u64,
}

impl Crash {
    /// Which of `n` particles crash. With one seed, a larger crash takes the same ones and more.
    pub fn victims(self, n: usize, seed: u64) -> Vec<usize> {
        if self.particles == 0 {
            return Vec::new();
        }
        let mut all: Vec<usize> = (0..n).collect();
        Random::new(seed, Purpose::Crash).shuffle(&mut all);
        all.truncate(self.particles.min(n as u64) as usize);
        all
    }
}

/// The crash of one run.
#[derive(Clone, Debug)]
pub(crate) struct Victims {
    /// The first stage in which they do not act, or `u64::MAX` if there are none.
    pub(crate) stage: u64,
    marks: BitVec,
}

impl Victims {
    pub(crate) fn new(n: usize, settings: &Settings) -> Self {
        let mut victims = Self { stage: u64::MAX, marks: BitVec::new() };
        for victim in settings.crash.victims(n, settings.seed) {
            victims.stage = settings.crash.stage.max(1);
            victims.marks.resize(n, false);
            victims.marks.set(victim, true);
        }
        victims
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.marks.is_empty()
    }

    /// Whether `particle` is one, now or later.
    #[inline]
    pub(crate) fn contains(&self, particle: usize) -> bool {
        self.marks.get(particle).is_some_and(|mark| *mark)
    }

    /// The role to show for `particle` in `stage`, if its protocol gives it this `own` one.
    pub(crate) fn role(&self, particle: usize, stage: u64, own: Role) -> Role {
        if self.is_down(particle, stage) { Role::Crashed } else { own }
    }

    /// Whether `particle` can no longer act in `stage`.
    #[inline]
    pub(crate) fn is_down(&self, particle: usize, stage: u64) -> bool {
        stage >= self.stage && self.contains(particle)
    }
}
