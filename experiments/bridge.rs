//! What the Python package needs beyond the public library. It is released with this crate, and none of it is a promise.
//!
//! Options come as the text that the command line would be given, and go through the same parsers.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use amoebot_pictures::Framing;
use amoebot_verify::Fairness;
use clap::ValueEnum;

pub use crate::catalogue::guard::failing_with_scripts;
use crate::catalogue::{Catalogue, Keep};
pub use crate::catalogue::{Interpreter, Script, ScriptBody, ScriptKind};
use crate::checks::VerifyOptions;
use crate::control::{Control, Progress, Within};
use crate::error::{Error, Result};
use crate::input::names;
pub use crate::input::names::for_good;
use crate::input::numbers::{whole, within};
pub use crate::pictures::Drawn;
use crate::pictures::{self, DPI, FRAME_COUNTS, FRAMES, Format, Layout, MAX_MOMENTS, Moments, Preset, Subject};
use crate::results::Results;
use crate::run::{OPTIONS, Run, RunOptions, Simulation};
use crate::sweep::Spec;

/// Keywords with their values, from which those of one function are taken.
pub struct Keywords {
    given: BTreeMap<String, String>,
    set: BTreeMap<String, String>,
    /// Those that have been asked for.
    known: Vec<&'static str>,
}

impl Keywords {
    /// The `given` ones, and the parameters that are `set`.
    pub fn new(given: BTreeMap<String, String>, set: BTreeMap<String, String>) -> Self {
        Self { given, set, known: vec!["set"] }
    }

    fn take<T>(&mut self, key: &'static str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        self.known.push(key);
        self.given.remove(key).map(|text| parse(&text).map_err(|error| error.at(key))).transpose()
    }

    fn number<T: TryFrom<u64>>(&mut self, key: &'static str, range: RangeInclusive<u64>) -> Result<Option<T>> {
        self.take(key, |text| within(text, range))
    }

    fn flag(&mut self, key: &'static str) -> Result<bool> {
        Ok(self.take(key, |text| names::choose("truth value", text, &[(true, "true"), (false, "false")]))?
            == Some(true))
    }

    /// All that are left must be options of a run.
    pub fn into_run(mut self) -> Result<RunOptions> {
        let mut options = RunOptions { set: std::mem::take(&mut self.set), ..RunOptions::new() };
        for option in OPTIONS {
            self.take(option.field, |text| (option.set)(&mut options, text.as_ref()))?;
        }
        self.given.keys().next().map_or(Ok(options), |key| Err(names::unknown("option", key, &self.known)))
    }
}

/// `verify`, as JSON.
pub fn verify(catalogue: &Catalogue, mut keywords: Keywords, control: &Control) -> Result<String> {
    let usual = VerifyOptions::default();
    let mebibytes = keywords.number::<usize>("memory", 1..=u32::MAX.into())?;
    let options = VerifyOptions {
        labellings: keywords.take("labellings", |text| text.parse().map_err(Error::invalid))?,
        memory: mebibytes.map_or(usual.memory, |mebibytes| mebibytes.saturating_mul(1 << 20)),
        reductions: !keywords.flag("no_reductions")?,
        fairness: keywords
            .take("fairness", |name| names::choose("fairness", name, Fairness::NAMES))?
            .unwrap_or(usual.fairness),
    };
    let run = keywords.into_run()?;
    match run.given().find(|(option, _)| !RunOptions::OF_PROGRAM.contains(&option.field)) {
        Some((option, _)) => Err(Error::invalid("the check follows every start and schedule itself").at(option.field)),
        None => Ok(catalogue.verify(&run, &options, control)?.to_json().to_string()),
    }
}

/// `render`, for the files `out`.
pub fn render(catalogue: &Catalogue, mut keywords: Keywords, out: &[PathBuf], control: &Control) -> Result<Drawn> {
    let formats = out.iter().map(|path| Format::of(path)).collect::<Result<Vec<_>>>()?;
    let frames = keywords.number("frames", FRAME_COUNTS)?.or(formats.contains(&Format::Gif).then_some(FRAMES));
    let leaders = keywords.number("leaders", 1..=3)?.unwrap_or(1);
    let stages = |list: &str| list.split(',').map(whole).collect::<Result<_>>();
    let subjects = [
        keywords.take("file", |path| Ok(Subject::File(path.into())))?,
        keywords.take("preset", |name| Preset::from_str(name, false).map_err(Error::invalid))?.map(Subject::Preset),
        keywords.flag("level")?.then_some(Subject::Level(leaders)),
        keywords.number("moments", 2..=MAX_MOMENTS)?.map(|count| Subject::Run(Moments::Spread(count))),
        keywords.take("at", stages)?.map(|stages| Subject::Run(Moments::At(stages))),
    ];
    let mut subjects = subjects.into_iter().flatten();
    let subject = subjects.next().unwrap_or(Subject::Run(Moments::End));
    if subjects.next().is_some() {
        return Err(Error::impossible("give only one of file, preset, level, moments and at"));
    }
    let framing = Framing { upright: keywords.flag("upright")?, whole: keywords.flag("whole")? };
    let layout = Layout { framing, columns: keywords.number("columns", 1..=2)? };
    let options = keywords.into_run()?;
    subject.check(&options, frames.is_some())?;
    options.check_outputs(out, if let Subject::File(file) = &subject { Some(file) } else { None })?;
    control.prepare(|| subject.draw(catalogue, &options, (layout, frames), control, |_| ()))
}

/// `replay`: the page, and its run. It is to be written to `out`.
pub fn replay(
    catalogue: &Catalogue,
    options: &RunOptions,
    windows: Vec<RangeInclusive<u64>>,
    out: Option<&PathBuf>,
    control: &Control,
) -> Result<(String, Run)> {
    options.check_outputs(out, None)?;
    pictures::replay(&pictures::watched(catalogue, options, control)?, windows, control)
}

/// [`Catalogue::simulation`], whose set-up tells how far it is and can be cancelled.
pub fn simulation(catalogue: &Catalogue, options: &RunOptions, control: &Control) -> Result<Simulation> {
    control.prepare(|| catalogue.simulation(options))
}

/// `run --trace`.
pub fn trace(catalogue: &Catalogue, options: &RunOptions, out: &Path, control: &Control) -> Result<Run> {
    let job = catalogue.traced_job(options, control)?;
    options.check_outputs([&out.to_owned()], None)?;
    let mut file = std::fs::File::create(out).map_err(Error::unwritable(out))?;
    job.run(job.seed(), Keep::Particles, Some(&mut file), control).map(Run::from)
}

/// The spec that has the same keys and values as the object `json`.
pub fn spec(name: &str, json: &str) -> Result<Spec> {
    let table: toml::Table = serde_json::from_str(json).map_err(|cause| Error::invalid(cause).at("the spec"))?;
    Spec::parse(name, &table.to_string())
}

/// The options of a report: those of the first folder's spec, with those of the object `json` in their place.
pub fn report_options(results: &[Results], json: &str) -> Result<amoebot_report::Options> {
    let mut table =
        results.first().and_then(|first| first.manifest().spec["report"].as_object().cloned()).unwrap_or_default();
    table.extend(serde_json::from_str::<serde_json::Map<_, _>>(json).map_err(Error::invalid)?);
    serde_json::from_value(table.into()).map_err(Error::invalid)
}

/// That of `results`, as JSON.
pub fn manifest(results: &Results) -> String {
    serde_json::json!(results.manifest()).to_string()
}

/// A value of `--dpi`.
pub fn dpi(text: &str) -> Result<u16> {
    within(text, DPI).map_err(|error| error.at("dpi"))
}

/// Tells that so many of `total` stages are `done`, and says whether the work is cancelled.
pub fn tell_stages(control: &Control, done: u64, total: u64) -> bool {
    control.tell(Progress::new("stages", done, Some(total).filter(|&total| total < u64::MAX)));
    control.is_cancelled()
}

/// For the parts of some work: they stop with it, and tell nothing of their own.
pub fn quiet(control: &Control) -> Control<'static> {
    control.quiet()
}

/// Has `warn` told of input that is valid but probably not what was meant, and each thread of a sweep work `within`.
pub fn hooked(mut control: Control<'_>, warn: fn(&str), within: Within) -> Control<'_> {
    control.within = Some(within);
    control.on_warning(warn)
}
