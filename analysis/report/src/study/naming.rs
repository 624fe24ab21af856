//! Gives each run its setting, and rids the settings of what tells nothing.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use amoebot_tables::Run;

use super::{Cell, Dimension, Name, Setting, dimensions, grouped, values};

/// The options that are often set to suit n or the scheduler, rather than to be compared.
pub(super) const INCIDENTAL: [Dimension; 3] = [Dimension::ENGINE, Dimension::MAX_STAGES, Dimension::DURATION];

/// The straightening of all older rows, which do not name it.
pub(super) const SERIAL: &str = "serial";

pub(super) fn setting(run: &Run, folder: Option<Name>) -> Setting {
    let number = |number: u64| Name::from(number.to_string());
    let forms_lines = ["line-formation", "shape-formation"].contains(&run.protocol.as_str());
    let common = [
        (Dimension::PROTOCOL, Some(Name::from(&run.protocol))),
        (Dimension::SHAPE, run.shape.as_ref().map(Name::from)),
        (Dimension::MACHINE, run.machine.as_ref().map(Name::from)),
        (Dimension::DISMANTLE, run.dismantle.as_ref().map(Name::from)),
        (Dimension::STRAIGHTENING, run.straightening.as_deref().or(forms_lines.then_some(SERIAL)).map(Name::from)),
        (Dimension::START, Some(Name::from(&run.start))),
        (Dimension::PORTS, Some(Name::from(&run.ports))),
        (Dimension::ENGINE, Some(Name::from(&run.engine))),
        (Dimension::MAX_STAGES, run.max_stages.map(number)),
        (Dimension::FOLDER, folder),
        (Dimension::SCHEDULER, Some(Name::from(&run.scheduler))),
        (Dimension::N, Some(number(run.n))),
    ];
    let own = run.parameters.iter().map(|(name, value)| (Dimension::named(name), value.to_string().into()));
    common.into_iter().filter_map(|(dimension, value)| Some((dimension, value?))).chain(own).collect()
}

/// Adds the parameter that is written after the protocol's name, if `suffixes` knows what it is called.
pub(super) fn with_suffix(setting: Setting, suffixes: &HashMap<String, Dimension>) -> Setting {
    let parts = setting.get(Dimension::PROTOCOL).map(Name::parts);
    match parts.and_then(|(stem, number)| Some((*suffixes.get(stem)?, number?))) {
        Some((suffix, number)) => setting.with(suffix, number.to_string()),
        None => setting,
    }
}

/// An engine or a length that only follows from n or the scheduler must not cut a curve in two.
pub(super) fn forget_unless_compared(cells: BTreeMap<Setting, Cell>, dimension: Dimension) -> BTreeMap<Setting, Cell> {
    // Runs of different lengths are told apart even if they are in different folders.
    let ignored =
        Vec::from_iter(INCIDENTAL.into_iter().chain((dimension == Dimension::DURATION).then_some(Dimension::FOLDER)));
    let family = |setting: &Setting| setting.experiment().without(&ignored);
    let alike = grouped(cells.keys(), |setting| setting.without(&ignored));
    let differing =
        alike.values().filter(|alike| alike.iter().any(|other| other.get(dimension) != alike[0].get(dimension)));
    let compared: BTreeSet<_> = differing.map(|alike| family(alike[0])).collect();
    let forget =
        |setting: Setting| if compared.contains(&family(&setting)) { setting } else { setting.without(&[dimension]) };
    cells.into_iter().map(|(setting, cell)| (forget(setting), cell)).collect()
}

pub(super) fn tied(cells: &BTreeMap<Setting, Cell>) -> Vec<Dimension> {
    let folders = grouped(cells.keys(), |setting| setting.get(Dimension::FOLDER));
    let is_tied = |&dimension: &Dimension| {
        let is_even = |settings: &[&Setting]| settings.iter().all(|s| s.get(dimension) == settings[0].get(dimension));
        folders.values().all(|settings| is_even(settings)) && !is_even(&Vec::from_iter(cells.keys()))
    };
    dimensions(cells.keys())
        .into_iter()
        .filter(|d| ![Dimension::FOLDER, Dimension::N].contains(d) && is_tied(d))
        .collect()
}

/// Calls a user's file by its name alone, unless another file has that name too.
pub(super) fn shorten_paths(cells: BTreeMap<Setting, Cell>, dimension: Dimension) -> BTreeMap<Setting, Cell> {
    let file_name = |path: &Name| Name::from(path.as_str().rsplit(std::path::is_separator).next().unwrap_or_default());
    let namesakes = grouped(values(cells.keys(), dimension).into_iter().cloned(), file_name);
    let shorten = |setting: Setting| match setting.get(dimension).map(file_name) {
        Some(name) if namesakes[&name].len() == 1 => setting.with(dimension, name),
        _ => setting,
    };
    cells.into_iter().map(|(setting, cell)| (shorten(setting), cell)).collect()
}
