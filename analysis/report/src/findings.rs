//! What the numbers say, in sentences.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use amoebot_print::{Text, with_commas};
use amoebot_tables::Outcome;

use crate::Limits;
use crate::sources::Source;
use crate::study::{Comparison, Datum, Dimension, Setting, Study, curves, grouped, growth, is_measure};
use crate::value::Value;

/// Beyond this many experiments, or schedulers in one, the tables have to speak.
const MOST: usize = 10;

/// Sentences under a heading. Those about the whole study have none.
pub struct Finding {
    pub heading: Text,
    pub sentences: Vec<Text>,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.heading.is_empty() { "\n" } else { "\n  " };
        let lines = [&self.heading].into_iter().filter(|heading| !heading.is_empty()).chain(&self.sentences);
        f.write_str(&lines.map(Text::to_string).collect::<Vec<_>>().join(separator))
    }
}

/// The first is about the whole study.
pub fn findings(study: &Study, sources: &[Source], comparisons: &[Comparison; 2], fit: Limits) -> Vec<Finding> {
    let planned = sources.iter().map(|source| source.results.manifest().planned_runs).fold(0, u64::saturating_add);
    let mut overall = overall(study, planned);
    if sources.len() > 1 && comparisons[0].rivals().next().is_none() {
        overall.push(
            format!("No setting of {} has finished runs in another folder, so there are no ratios.", sources[0].name)
                .into(),
        );
    }
    overall.extend(
        study.quantities().into_iter().filter(|name| is_measure(name)).filter_map(|name| extremes(study, name)),
    );
    // A protocol that is run for a set time is judged by its measures, and its stages are no finding.
    let finished = study.means("stages").into_iter().filter(|datum| datum.estimate.is_some() && !datum.is_given);
    let experiments = grouped(finished, |datum| datum.setting.experiment());
    let rest = (experiments.len() > MOST).then(|| Finding {
        heading: format!("{} more experiments", experiments.len() - MOST).into(),
        sentences: vec!["They are in the tables.".into()],
    });
    let describe = |(experiment, stages): (&Setting, &Vec<Datum>)| {
        let relative = comparisons.iter().filter_map(|comparison| relative(comparison, experiment));
        let sentences = largest(study, stages).into_iter().chain(laws(stages, fit)).chain(relative);
        Finding { heading: study.title(experiment), sentences: sentences.collect() }
    };
    let overall = Finding { heading: Text::default(), sentences: overall };
    [overall].into_iter().chain(experiments.iter().take(MOST).map(describe)).chain(rest).collect()
}

fn overall(study: &Study, planned: u64) -> Vec<Text> {
    let (mut outcomes, mut kinds) = (BTreeMap::<_, u64>::new(), BTreeSet::new());
    for cell in study.cells.values() {
        cell.outcomes.iter().for_each(|(&outcome, ended)| *outcomes.entry(outcome).or_default() += ended.runs as u64);
        kinds.extend((!cell.columns.is_empty()).then(|| cell.counts.name()));
    }
    let (runs, done) = (study.runs() as u64, outcomes.remove(&Outcome::Done).unwrap_or(0));
    let others: Vec<_> = outcomes.iter().map(|(outcome, &runs)| format!("{} {outcome}", with_commas(runs))).collect();
    let mut sentences = vec![match (runs, done) {
        (0, _) => "The folder holds no runs.".to_owned(),
        (1, 1) => "The one run reached its goal.".to_owned(),
        _ if done == runs => format!("All {} runs reached their goal.", with_commas(runs)),
        _ => format!(
            "{} of {} runs reached their goal. The others ({}) are in no mean of a counter.",
            with_commas(done),
            with_commas(runs),
            others.join(", ")
        ),
    }];
    if runs < planned {
        sentences.push(format!("This is only a part of the plan, which has {} runs.", with_commas(planned)));
    }
    match Vec::from_iter(kinds)[..] {
        [] => {}
        [kind] => sentences.push(format!("The counts are {kind}.")),
        ref kinds => {
            sentences.push(format!("Some counts are {}; every mark and row says which.", kinds.join(" and some ")))
        }
    }
    sentences.into_iter().map(Text::from).collect()
}

fn extremes(study: &Study, measure: &str) -> Option<Text> {
    let mut means: Vec<_> =
        study.means(measure).into_iter().filter_map(|datum| Some((datum.estimate?.value, datum.setting))).collect();
    means.sort_by(|a, b| a.0.compare(&b.0));
    let describe = |(mean, setting): &(Value, Setting)| mean.text(3) + " (" + study.title(setting) + ")";
    let range = match &means[..] {
        [] => return None,
        [only] => Text::from("is ") + describe(only),
        [first, .., last] => Text::from("ranges from ") + describe(first) + " to " + describe(last),
    };
    Some(Text::from(format!("The mean final {measure} ")) + range + ".")
}

/// The share of one of several parts, which is never all.
fn percent(share: f64) -> String {
    if share >= 0.995 { "over 99%".into() } else { format!("{:.0}%", 100.0 * share) }
}

/// The stages at the largest n under the first scheduler, and the phase that takes most of them.
fn largest(study: &Study, stages: &[Datum]) -> Option<Text> {
    let last = *curves(stages).into_values().next()?.last()?;
    let cell = &study.cells[&last.setting];
    let longest = cell.phase_shares().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| cell.phase_shares().count() > 1);
    let phase =
        longest.map_or(String::new(), |(phase, share)| format!(", {} of them in the phase {phase}", percent(share)));
    let setting = last.setting.only(&[Dimension::SCHEDULER, Dimension::N]).text();
    Some(
        Text::from("Under ")
            + setting
            + ", a run takes "
            + last.estimate?.value.text(3)
            + format!(" stages on average ({}){phase}.", last.counts),
    )
}

fn laws(stages: &[Datum], fit: Limits) -> Vec<Text> {
    let law = |(setting, curve): (Setting, Vec<&Datum>)| {
        Some(
            Text::from(format!("Stages under {}: ", setting.word(Dimension::SCHEDULER)))
                + growth(&curve, fit)?.sentence()
                + ".",
        )
    };
    curves(stages).into_iter().filter_map(law).take(MOST).collect()
}

/// The ratios of the stages in `experiment`, at the largest n.
fn relative(comparison: &Comparison, experiment: &Setting) -> Option<Text> {
    let rivals = comparison.rivals().filter(|ratio| ratio.setting.experiment() == *experiment);
    let (n, rivals) = grouped(rivals, |ratio| ratio.setting.only(&[Dimension::N])).pop_last()?;
    let factors = rivals
        .iter()
        .filter_map(|ratio| Some(ratio.estimate?.value.text(3) + " under " + ratio.setting.word(Dimension::SCHEDULER)));
    let start = if rivals.iter().all(|ratio| ratio.pairs != Some(0)) { "From the same starts at " } else { "At " };
    Some(
        Text::from(start)
            + n.text()
            + format!(", the stages of {} are multiplied by ", comparison.baseline)
            + listed(factors)?,
    )
}

/// The end of a sentence that lists `items`, if there are any.
fn listed(items: impl Iterator<Item = Text>) -> Option<Text> {
    let items: Vec<_> = items.collect();
    let end = if items.len() > MOST { ", and more in the tables." } else { "." };
    (!items.is_empty()).then(|| Text::join(items.into_iter().take(MOST), ", ") + end)
}
