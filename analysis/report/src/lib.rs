//! Statistics, figures and the report page of a results folder.
//!
//! ```no_run
//! let written = amoebot_report::report("results".as_ref(), &amoebot_report::Options::default())?;
//! println!("{}", written.page.display());
//! # Ok::<(), amoebot_report::Error>(())
//! ```

mod chart;
mod figures;
mod files;
mod findings;
mod growth;
mod hooks;
mod limits;
mod options;
mod page;
mod pictures;
mod sources;
mod statistics;
mod study;
mod summaries;
mod table;
mod value;

use std::io;
use std::path::{Path, PathBuf};

pub use chart::Scale;
use figures::{Figure, Plan};
use files::File;
pub use growth::Formula;
pub use hooks::{Hooks, Progress, Step};
pub use limits::Limits;
pub use options::{Choices, FigureSpec, Options, PictureSpec};
use page::Page;
use rayon::prelude::*;
use sources::Source;
pub use study::Dimension;
use study::{Comparison, Study};

const FIGURES: &str = "figures";
const STATISTICS: &str = "statistics";
const PAGE: &str = "report.html";

/// Why there is no report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The folder cannot be read.
    #[error(transparent)]
    Results(#[from] amoebot_tables::Error),
    /// The options are wrong, or ask for runs that the folder lacks.
    #[error("{0}")]
    Options(String),
    /// A figure cannot be converted.
    #[error(transparent)]
    Print(#[from] amoebot_print::Error),
    /// A file cannot be written.
    #[error("cannot write {0}: {1}")]
    Write(PathBuf, io::Error),
    /// [`Hooks::cancelled`] said so. No file has been touched.
    #[error("the report was cancelled")]
    Cancelled,
}

/// What a report has made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Written {
    /// `report.html`.
    pub page: PathBuf,
    /// The SVG of each figure. Its PDF, PNG and CSV lie beside it.
    pub figures: Vec<PathBuf>,
    /// The findings as plain text.
    pub findings: String,
}

/// Writes `report.html`, `figures/` and `statistics/` into the results `folder`.
pub fn report(folder: &Path, options: &Options) -> Result<Written, Error> {
    report_with(folder, options, Hooks::default())
}

/// The same as [`report`], under the caller's eye. The work is shared out in the rayon pool that makes the call.
pub fn report_with(folder: &Path, options: &Options, hooks: Hooks) -> Result<Written, Error> {
    compare(&[folder], folder, options, hooks)
}

/// Writes one report of several results `folders` into `out`. The first is the baseline, and the others are compared
/// with it: run by run where their seeds match.
pub fn compare(folders: &[impl AsRef<Path>], out: &Path, options: &Options, hooks: Hooks) -> Result<Written, Error> {
    let sources = Source::open(&Vec::from_iter(folders.iter().map(AsRef::as_ref)))?;
    let first = sources.first().ok_or_else(|| Error::Options("a report needs a results folder".into()))?;
    let study = sources::read(&sources, hooks)?;
    options.check(&study.parameters())?;
    let comparisons = [(Dimension::FOLDER, first.name.as_str()), (Dimension::SCHEDULER, baseline(&study, options)?)]
        .map(|(dimension, baseline)| Comparison::of(&study, dimension, baseline));

    let (mut figures, mut files) = draw(&figures::plans(&study, options, &comparisons)?, hooks)?;
    let paths = figures.iter().map(|figure| out.join(format!("{FIGURES}/{}.svg", figure.name))).collect();
    if !figures.is_empty() {
        let main = figures::main(&study, options, &figures)?;
        figures[..=main].rotate_right(1);
    }
    let tables = summaries::tables(&study, &comparisons, options.fit);
    let findings = findings::findings(&study, &sources, &comparisons, options.fit);
    let pictures = pictures::pictures(&study, &options.picture, hooks)?;
    let page = Page {
        study: &study,
        sources: &sources,
        findings: &findings,
        figures: &figures,
        tables: &tables,
        pictures: &pictures,
    };
    files.extend(tables.iter().flat_map(File::of_table));
    files.push(File { name: PAGE.into(), bytes: page.html().into_bytes(), stays: true });
    hooks.go_on()?;
    files::write(out, files)?;
    let findings = findings.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n");
    Ok(Written { page: out.join(PAGE), figures: paths, findings })
}

/// The pages of all `plans`, and their files.
fn draw(plans: &[Plan], hooks: Hooks) -> Result<(Vec<Figure>, Vec<File>), Error> {
    let drawing = hooks.task(Step::Drawing, plans.len() as u64);
    let carry_out = |plan: &Plan| {
        hooks.go_on()?;
        let mut pages = (plan.draw)();
        // The user may have taken the name of a later page.
        pages.retain(|page| page.name == plan.name || plans.iter().all(|other| other.name != page.name));
        let convert = |page: Figure| Ok((hooks.go_on().and_then(|()| File::of_figure(&page, plan.is_own))?, page));
        let pages = pages.into_par_iter().map(convert).collect::<Result<Vec<_>, Error>>()?;
        drawing.advance().map(|()| pages)
    };
    let pages = plans.par_iter().map(carry_out).collect::<Result<Vec<_>, Error>>()?;
    let (files, figures): (Vec<_>, _) = pages.into_iter().flatten().unzip();
    Ok((figures, files.into_iter().flatten().collect()))
}

fn baseline<'a>(study: &'a Study, options: &'a Options) -> Result<&'a str, Error> {
    let schedulers: Vec<_> =
        study::values(study.cells.keys(), Dimension::SCHEDULER).into_iter().map(|name| name.as_str()).collect();
    match options.baseline.as_deref() {
        Some(wanted) if !schedulers.contains(&wanted) => Err(Error::Options(format!(
            "no run has the baseline `{wanted}`. These runs have {}",
            schedulers.join(", ")
        ))),
        wanted => Ok(wanted.or(schedulers.first().copied()).unwrap_or_default()),
    }
}
