//! What is kept of a run, with its protocol's types turned into text.

use amoebot_model::circuits::Wires;
use amoebot_model::{Direction, Sample};
use hashbrown::HashMap;

use crate::{Body, Ground};

/// What the host reads off one register machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gauge {
    /// The index of its leader.
    pub leader: usize,
    /// The direction in which it faces.
    pub forward: Direction,
    /// What the leader is doing.
    pub instruction: String,
    /// The registers' names and values.
    pub registers: Vec<(String, u64)>,
}

/// A particle that differs from the frame before.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub particle: usize,
    pub body: Body,
    /// Indices into [`Film::states`] and [`Film::signals`].
    pub state: usize,
    pub signals: usize,
}

/// The distinct values of what passes between particles, in a film's model.
pub(crate) enum Signals {
    None,
    /// The text of a particle's unread mail, by port.
    Mail(Vec<Vec<(usize, String)>>),
    Wires(Vec<Wires>),
}

/// The configuration at the end of a stage.
pub(crate) struct Frame {
    pub stage: u64,
    pub phase: usize,
    /// Whether nothing happened between the frame before and this stage.
    pub whole: bool,
    /// Whether some particle came to its final place in this stage.
    pub settles: bool,
    pub changes: Vec<Change>,
    pub gauges: Vec<Gauge>,
}

/// Frames of a run, from its start to its end.
pub struct Film {
    /// The first is stage 0, and has every particle of the start.
    pub(crate) frames: Vec<Frame>,
    /// The distinct texts of states.
    pub(crate) states: Vec<String>,
    pub(crate) signals: Signals,
    /// Each measure, with its values after some stages.
    pub(crate) plots: Vec<(&'static str, Vec<(u64, f64)>)>,
    pub(crate) phases: &'static [&'static str],
    /// The number of particles, with those that are added later.
    pub(crate) n: usize,
    /// What they stand on.
    pub ground: Ground,
}

impl Film {
    /// Shows `visit` each frame's index and particles, in order.
    pub(crate) fn play(&self, mut visit: impl FnMut(usize, &[Body])) {
        let mut bodies = vec![Body::ABSENT; self.n];
        for (index, frame) in self.frames.iter().enumerate() {
            frame.changes.iter().for_each(|change| bodies[change.particle] = change.body);
            visit(index, &bodies);
        }
    }

    /// The particles of each of `frames`, whose indices must not fall.
    pub(crate) fn bodies(&self, frames: &[usize]) -> Vec<Vec<Body>> {
        let mut shown = Vec::new();
        self.play(|index, bodies| {
            while frames.get(shown.len()) == Some(&index) {
                shown.push(bodies.to_vec());
            }
        });
        shown
    }

    /// The wires of each particle in the frame with this index, if its model has any.
    pub(crate) fn wires_in(&self, frame: usize) -> Vec<Wires> {
        let Signals::Wires(distinct) = &self.signals else { return Vec::new() };
        let mut wires = vec![Wires::default(); self.n];
        for change in self.frames[..=frame].iter().flat_map(|frame| &frame.changes) {
            wires[change.particle] = distinct[change.signals];
        }
        wires
    }

    /// The same with a plot for each measure of `samples`.
    pub(crate) fn plotting(mut self, samples: Vec<Sample>) -> Self {
        for Sample { stage, measure, value } in samples {
            match self.plots.iter_mut().find(|plot| plot.0 == measure) {
                Some((_, points)) => points.push((stage, value)),
                None => self.plots.push((measure, vec![(stage, value)])),
            }
        }
        self
    }

    /// The stages of about `count` frames that tell the story of the run, the first and the last among them.
    ///
    /// Frames in which nothing moves or changes its look are passed over. A phase gets more frames the more there is to
    /// see in it, but not in proportion. While a shape is laid down, time is counted in particles that settle.
    pub fn highlights(&self, count: usize) -> Vec<u64> {
        const MANY_SETTLE: usize = 16;
        let has_wires = matches!(self.signals, Signals::Wires(_));
        let mut looks = Vec::from_iter(self.bodies(&[0]).remove(0).into_iter().map(|body| (body, 0)));
        let mut by_phase = vec![(0, Vec::new(), Vec::new()); self.phases.len()];
        for frame in &self.frames {
            let differs = |change: &&Change| {
                let look = (change.body, if has_wires && frame.stage > 0 { change.signals } else { 0 });
                std::mem::replace(&mut looks[change.particle], look) != look
            };
            let visible = frame.changes.iter().filter(differs).count();
            let (changes, lively, settling) = &mut by_phase[frame.phase];
            *changes += visible;
            lively.extend((visible > 0).then_some(frame.stage));
            settling.extend(frame.settles.then_some(frame.stage));
        }
        // Each candidate takes some time on a common clock, and the clock is read at equal steps.
        let (mut clock, mut time) = (vec![(0.0, 0)], 0.0);
        for (changes, lively, settling) in by_phase {
            let (stages, stress) = if settling.len() >= MANY_SETTLE { (settling, 2.5) } else { (lively, 1.0) };
            for &stage in &stages {
                time += stress * (changes as f64).powf(0.35) / stages.len() as f64;
                clock.push((time, stage));
            }
        }
        let read =
            |step: usize| clock[clock.partition_point(|tick| tick.0 < time * step as f64 / (count - 1) as f64)].1;
        let mut stages: Vec<_> = (0..count.saturating_sub(1)).map(read).chain([self.last_stage()]).collect();
        stages.dedup();
        stages
    }

    /// Shows `victims` as crashed from the first frame that is not before `stage`, or else in the last.
    pub fn crash(&mut self, victims: &[usize], stage: u64) {
        let stage = if stage > 1 { stage } else { 0 };
        let first = self.frames.partition_point(|frame| frame.stage < stage).min(self.frames.len() - 1);
        let mut latest: HashMap<usize, Option<Change>> = victims.iter().map(|&victim| (victim, None)).collect();
        for change in self.frames[..=first].iter().flat_map(|frame| &frame.changes) {
            latest.entry(change.particle).and_modify(|latest| *latest = Some(*change));
        }
        let changes = &mut self.frames[first].changes;
        changes.retain(|change| !latest.contains_key(&change.particle));
        changes.extend(latest.values().flatten());
        changes.sort_unstable_by_key(|change| change.particle);
        let later = self.frames[first..].iter_mut().flat_map(|frame| &mut frame.changes);
        later.filter(|change| latest.contains_key(&change.particle)).for_each(|change| change.body.crash());
    }

    /// The last stage in which something happened.
    pub fn last_stage(&self) -> u64 {
        self.frames[self.frames.len() - 1].stage
    }

    /// The index of the last frame that is not after `stage`.
    pub(crate) fn frame_at(&self, stage: u64) -> usize {
        self.frames.partition_point(|frame| frame.stage <= stage) - 1
    }
}
