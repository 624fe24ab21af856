//! Statistics, figures and the report page of a results folder.
//!
//! ```no_run
//! let written = amoebot_report::report("results".as_ref(), &amoebot_report::Options::default())?;
//! println!("{}", written.page.display());
//! # Ok::<(), amoebot_report::Error>(())
//! ```

mod chart;
mod figures;
mod findings;
mod hooks;
mod options;
mod page;
mod statistics;
mod study;
mod summaries;
mod table;
mod value;

use std::path::{Path, PathBuf};
use std::{fs, io};

use amoebot_tables::Results;
pub use chart::Scale;
pub use hooks::{Hooks, Progress, Step};
pub use options::{Choices, FigureSpec, Options};
use rayon::prelude::*;
pub use study::Dimension;
use study::{COUNTERS, Study};

const FIGURES: &str = "figures";
const STATISTICS: &str = "statistics";
/// Lists the files of the standard figures and tables, so that the next report can remove those that no longer apply.
const INDEX: &str = "figures/.standard";
/// The resolution that publishers ask of a colour figure.
const DPI: f64 = 300.0;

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
    let results = Results::open(folder)?;
    let manifest = results.manifest();
    let reading = hooks.task(Step::Reading, manifest.shard_runs.unwrap_or(manifest.planned_runs));
    let study = Study::read(results.records()?.map(|record| reading.advance().and(Ok(record?))))?;
    options.check(&study.parameters())?;
    let baseline = baseline(&study, options)?;
    let ratios = COUNTERS.map(|counter| study.ratios(counter, baseline));
    let figures = figures::figures(&study, options, &ratios, baseline)?;
    let tables = summaries::tables(&study, &ratios, baseline);
    let findings = findings::findings(&study, results.manifest(), &ratios[0], baseline);

    let drawing = hooks.task(Step::Drawing, figures.len() as u64);
    let convert = |figure: &figures::Figure| {
        hooks.go_on()?;
        let (pdf, png) = (amoebot_print::pdf(&figure.svg)?, amoebot_print::png(&figure.svg, DPI)?);
        drawing.advance()?;
        let formats =
            [("svg", figure.svg.clone().into_bytes()), ("pdf", pdf), ("png", png), ("csv", figure.csv.clone())];
        Ok(formats.map(|(ending, bytes)| (format!("{FIGURES}/{}.{ending}", figure.name), bytes)))
    };
    let mut files: Vec<_> =
        figures.par_iter().map(convert).collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().collect();
    for table in &tables {
        let formats = [("csv", table::csv(&table.rows)), ("tex", table.latex().into_bytes())];
        files.extend(formats.map(|(ending, bytes)| (format!("{STATISTICS}/{}.{ending}", table.name), bytes)));
    }
    let own: Vec<_> =
        options.figure.iter().enumerate().map(|(index, spec)| format!("{FIGURES}/{}", spec.name(index))).collect();
    let standard = files.iter().map(|file| file.0.as_str()).filter(|file| !own.iter().any(|own| file.starts_with(own)));
    files.push((INDEX.into(), Vec::from_iter(standard).join("\n").into_bytes()));
    files.push((
        "report.html".into(),
        page::page(&study, results.manifest(), &findings, &figures, &tables).into_bytes(),
    ));

    remove_earlier(folder);
    for (name, bytes) in files {
        let path = folder.join(name);
        let written = fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| fs::write(&path, bytes));
        written.map_err(|cause| Error::Write(path, cause))?;
    }
    Ok(Written {
        page: folder.join("report.html"),
        figures: figures.iter().map(|figure| folder.join(format!("{FIGURES}/{}.svg", figure.name))).collect(),
        findings: findings.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"),
    })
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

/// Removes what an earlier report listed. The list is only trusted with plain files of the report's two folders.
fn remove_earlier(folder: &Path) {
    for file in fs::read_to_string(folder.join(INDEX)).unwrap_or_default().lines() {
        if Path::new(file)
            .parent()
            .is_some_and(|parent| parent == Path::new(FIGURES) || parent == Path::new(STATISTICS))
        {
            // If it cannot be removed, writing will fail too and say why.
            let _ = fs::remove_file(folder.join(file));
        }
    }
}
