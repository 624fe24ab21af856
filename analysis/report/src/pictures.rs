//! Chooses the runs whose ends the page shows.

use amoebot_print::Text;
use rayon::prelude::*;

use crate::study::{Dimension, Setting, Study, grouped};
use crate::{Error, Hooks, Step};

const MOST_PICTURES: usize = 8;
/// The most particles that a small picture shows well.
const BEST_SIZE: u64 = 243;

pub struct Picture {
    pub caption: Text,
    pub svg: String,
}

/// One for each experiment, or for some that are spread over them all.
pub fn pictures(study: &Study, hooks: Hooks) -> Result<Vec<Picture>, Error> {
    // These change how a run gets to its end, and hardly how that looks.
    let manner = [
        Dimension::MACHINE,
        Dimension::STRAIGHTENING,
        Dimension::PORTS,
        Dimension::ENGINE,
        Dimension::SCHEDULER,
        Dimension::N,
    ];
    let examples = study.cells.iter().filter_map(|(setting, cell)| Some((setting, &**cell.example.as_ref()?)));
    let experiments = grouped(examples, |(setting, _)| Setting::without(setting, &manner));
    let best = experiments
        .values()
        .filter_map(|runs| runs.iter().min_by_key(|(_, run)| (run.n > BEST_SIZE, run.n.abs_diff(BEST_SIZE))));
    let best: Vec<_> = best.collect();
    let count = best.len().min(MOST_PICTURES);
    let task = hooks.task(Step::Picturing, count as u64);
    let picture = |index: usize| {
        hooks.go_on()?;
        let (setting, run) = best[index * (best.len() - 1) / (count - 1).max(1)];
        let svg = (hooks.picture)(run);
        task.advance()?;
        Ok(svg.map(|svg| Picture { caption: study.title(setting), svg }))
    };
    (0..count).into_par_iter().filter_map(|index| picture(index).transpose()).collect()
}
