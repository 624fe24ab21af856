//! Which known situations a teacher is asked about again.
//!
//! The first ones are asked about hundreds of times, since a protocol with few situations has no other chance to
//! show a fault. The sample then thins out, so that it costs a large table little.

use amoebot_model::Mishap;

/// The `k`th situation brings `REPEATS / k` questions, and beyond that one in [`SPARSE`] brings one.
const REPEATS: usize = 1024;
const SPARSE: usize = 16;
/// The surroundings count as changed only after so many tries, since another thread may change them too.
const TRIES: usize = 4;

/// What a teacher can reach besides its particle.
pub trait Surroundings {
    /// A digest of the language's own random generators. It shows a draw even if that seldom changes the answer.
    fn generators(&self) -> u64;
}

/// The situations of a table, in the order in which they were learned, each by its place in the table.
#[derive(Default)]
pub(crate) struct Audit {
    places: Vec<u32>,
    asked: usize,
}

impl Audit {
    pub(crate) fn situations(&self) -> usize {
        self.places.len()
    }

    /// Notes a new situation, and gives the sample that is due: the new one, and older ones by turns.
    pub(crate) fn learned(&mut self, place: usize) -> Sample {
        self.places.push(place as u32);
        let known = self.places.len();
        let count = (REPEATS / known).max(usize::from(known.is_multiple_of(SPARSE)));
        let older = |turn: usize| self.places[(self.asked + turn).wrapping_mul(0x9e37_79b1) % known] as usize;
        let sample = Sample((0..count).map(|turn| if turn % 2 == 0 { place } else { older(turn) }).collect());
        self.asked += count;
        sample
    }
}

pub(crate) struct Sample(Vec<usize>);

impl Sample {
    /// Has each situation asked about `again`, which does not return if the answer differs.
    pub(crate) fn check(
        self,
        teacher: &(impl Surroundings + ?Sized),
        mut again: impl FnMut(usize),
    ) -> Result<(), usize> {
        let Some((&newest, others)) = self.0.split_first() else { return Ok(()) };
        let draws = |_| {
            let before = teacher.generators();
            again(newest);
            teacher.generators() != before
        };
        if (0..TRIES).all(draws) {
            return Err(newest);
        }
        others.iter().copied().for_each(again);
        Ok(())
    }
}

/// What a teacher did if [`Sample::check`] refuses it.
pub(crate) const DRAWS: &str = "it drew from a random generator of its own";

/// Stops the work, since the teacher did something in one `situation` that a pure function cannot.
pub(crate) fn impure(situation: &str, deed: &str) -> ! {
    Mishap::Impure(format!(
        "the protocol is not pure, so its results would be wrong. {situation}, {deed}. \
         An activation must depend on nothing but what `me` gives it"
    ))
    .raise()
}
