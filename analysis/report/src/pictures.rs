//! Chooses the runs whose ends the page shows.

use amoebot_print::Text;
use amoebot_tables::Run;
use rayon::prelude::*;

use crate::study::{Dimension, Setting, Study, grouped};
use crate::{Error, Hooks, PictureSpec, Step};

const MOST_PICTURES: usize = 8;
/// The most particles that a small picture shows well.
const BEST_SIZE: u64 = 243;

pub struct Picture {
    pub caption: Text,
    pub svg: String,
}

/// Those that are `wanted`, or else one for each experiment, or for some that are spread over them all.
pub fn pictures(study: &Study, wanted: &[PictureSpec], hooks: Hooks) -> Result<Vec<Picture>, Error> {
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
    let misfit = |(_, run): &(_, &Run)| (run.n > BEST_SIZE, run.n.abs_diff(BEST_SIZE));
    let chosen: Vec<(Option<&str>, _)> = if wanted.is_empty() {
        let experiments = grouped(examples, |(setting, _)| Setting::without(setting, &manner));
        let best = Vec::from_iter(experiments.into_values().filter_map(|runs| runs.into_iter().min_by_key(misfit)));
        let count = best.len().min(MOST_PICTURES);
        (0..count).map(|index| (None, best[index * (best.len() - 1) / (count - 1).max(1)])).collect()
    } else {
        let best = |spec: &PictureSpec| {
            let fits = |setting: &Setting| spec.only.iter().all(|(&by, choices)| choices.admit(setting, by));
            examples.clone().filter(|(setting, _)| fits(setting)).min_by_key(misfit)
        };
        wanted.iter().filter_map(|spec| Some((spec.title.as_deref(), best(spec)?))).collect()
    };
    let task = hooks.task(Step::Picturing, chosen.len() as u64);
    let picture = |(title, (setting, run)): (Option<&str>, _)| {
        hooks.go_on()?;
        let svg = (hooks.picture)(run);
        task.advance()?;
        let caption = Text::join(title.map(Text::from).into_iter().chain([study.title(setting)]), ": ");
        Ok(svg.map(|svg| Picture { caption, svg }))
    };
    chosen.into_par_iter().filter_map(|chosen| picture(chosen).transpose()).collect()
}
