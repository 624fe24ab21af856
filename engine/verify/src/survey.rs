//! The search from every start of one size.

use std::sync::atomic::{AtomicBool, Ordering};

use amoebot_model::{Case, Particle, Protocol, Start, World, hole_free_starts};
use rayon::prelude::*;

use crate::labellings::Labelled;
use crate::{Check, Checker, Labellings, Verdict};

/// How many labelled starts are searched in parallel before their results are added up.
const BATCH: usize = 64;

/// The result of the searches from all starts of one size.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Survey {
    /// With a violation, the shortest that any search found.
    pub verdict: Verdict,
    /// The start of that violation.
    pub culprit: Option<Start>,
    /// The hole-free starts, up to translation, that have a labelling in the family.
    pub starts: u64,
    /// The pairs of a start and a labelling in the family.
    pub labelled: u64,
    /// How many of those were searched to the end. Unless the survey is incomplete, the rest are copies of these.
    pub searches: u64,
    /// How many searches found a violation.
    pub violations: u64,
    /// The worlds reached, summed over the searches.
    pub states: u64,
    /// The stages computed, summed over the searches.
    pub transitions: u64,
    /// Whether nothing was left out for want of memory. If not, the counts are of what was reached.
    pub complete: bool,
}

/// There is no exhaustive check at this size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("an exhaustive check takes from 1 to {max} particles, not {0}", max = Survey::MAX_PARTICLES)]
pub struct SizeError(usize);

impl Survey {
    /// The largest size of a start.
    pub const MAX_PARTICLES: usize = 10;

    /// The violation, if there is one, as a case that can be played with the protocol of this name.
    pub fn case(&self, protocol: &str) -> Option<Case> {
        let (Verdict::Violated(violation), Some(start)) = (&self.verdict, &self.culprit) else { return None };
        let (protocol, note) = (protocol.to_owned(), violation.kind.to_string());
        Some(Case { protocol, note, start: start.clone(), script: violation.script.clone() })
    }

    fn add(&mut self, start: &Start, check: Check) {
        self.states += check.states;
        self.transitions += check.transitions;
        self.complete &= check.verdict != Verdict::Incomplete;
        self.searches += u64::from(self.complete);
        self.violations += u64::from(matches!(check.verdict, Verdict::Violated(_)));
        let rank = |verdict: &Verdict| match verdict {
            Verdict::Violated(violation) => (0, violation.script.stages.len()),
            Verdict::Incomplete => (1, 0),
            Verdict::Holds => (2, 0),
        };
        if rank(&check.verdict) < rank(&self.verdict) {
            self.culprit = self.complete.then(|| start.clone());
            self.verdict = check.verdict;
        }
    }
}

impl Checker<'_> {
    /// Follows every schedule from every hole-free start of `n` particles, with each of `labellings`.
    ///
    /// `goal` is shown the particles of each final state, and `progress` the survey so far. The searches run in
    /// parallel, and the result does not depend on the number of threads.
    pub fn starts<P: Protocol>(
        &self,
        protocol: &P,
        n: usize,
        labellings: Labellings,
        goal: impl Fn(&[Particle<P::State>]) -> bool + Sync,
        progress: impl FnMut(&Survey),
    ) -> Result<Survey, SizeError> {
        let search = |checker: &Self, start: &Start| checker.world(protocol, &World::new(protocol, start), &goal);
        self.survey(n, labellings, |member| vec![member.start_from(0)], &search, progress)
    }

    /// Makes `search` from the `starts_of` each labelled start.
    pub(crate) fn survey(
        &self,
        n: usize,
        labellings: Labellings,
        starts_of: impl Fn(&Labelled) -> Vec<Start>,
        search: &(dyn Fn(&Self, &Start) -> Check + Sync),
        mut progress: impl FnMut(&Survey),
    ) -> Result<Survey, SizeError> {
        if !(1..=Survey::MAX_PARTICLES).contains(&n) {
            return Err(SizeError(n));
        }
        let mut survey = Survey {
            verdict: Verdict::Holds,
            culprit: None,
            starts: 0,
            labelled: 0,
            searches: 0,
            violations: 0,
            states: 0,
            transitions: 0,
            complete: true,
        };
        let mut batch = Vec::new();
        for nodes in hole_free_starts(n) {
            for (index, member) in labellings.of(&nodes).enumerate() {
                survey.starts += u64::from(index == 0);
                survey.labelled += 1;
                if !self.symmetry || labellings.stands_for_its_copies(&member) {
                    batch.extend(starts_of(&member));
                }
                if batch.len() >= BATCH {
                    self.search_all(&std::mem::take(&mut batch), search, &mut survey);
                    if !survey.complete {
                        return Ok(survey);
                    }
                    progress(&survey);
                }
            }
        }
        self.search_all(&batch, search, &mut survey);
        Ok(survey)
    }

    /// The threads share the memory. If a search finds its share too small, the rest run in turn with all of it.
    fn search_all(&self, starts: &[Start], search: &(dyn Fn(&Self, &Start) -> Check + Sync), survey: &mut Survey) {
        let share = Self { memory: self.memory / rayon::current_num_threads(), ..*self };
        let cramped = AtomicBool::new(false);
        let in_share = |start| {
            let check = (!cramped.load(Ordering::Relaxed)).then(|| search(&share, start))?;
            cramped.fetch_or(check.verdict == Verdict::Incomplete, Ordering::Relaxed);
            Some(check).filter(|check| check.verdict != Verdict::Incomplete || share.memory == self.memory)
        };
        let checks: Vec<Option<Check>> = starts.par_iter().map(in_share).collect();
        for (start, check) in starts.iter().zip(checks) {
            if survey.complete {
                survey.add(start, check.unwrap_or_else(|| search(self, start)));
            }
        }
    }
}
