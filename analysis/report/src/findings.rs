//! What the numbers say, in sentences.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use amoebot_print::{Text, with_commas};
use amoebot_tables::Outcome;

use crate::Limits;
use crate::sources::Source;
use crate::study::quantity::{CLOCKS, PARALLELISM, TIME, label};
use crate::study::{
    Cell, Comparison, Datum, Dimension, Parallelism, Setting, Spread, Study, clock_remark, curves, grouped, growth,
    successes,
};
use crate::value::Value;

/// Beyond this many experiments, or schedulers in one, the tables have to speak.
const MOST: usize = 12;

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
    if sources.len() > 1 && comparisons[0].rivals("stages").next().is_none() {
        overall.push(
            format!("No setting of {} has finished runs in another folder, so there are no ratios.", sources[0].name)
                .into(),
        );
    }
    let mut measures = Vec::from_iter(study.measures().filter_map(|name| extremes(study, name)));
    if study.is_timed() {
        overall.append(&mut measures);
    }
    let measures = (!measures.is_empty()).then(|| Finding { heading: "Measures".into(), sentences: measures });
    let crashes = successes(study).into_iter().map(|(setting, curve)| Finding {
        heading: study.title(&setting) + ", with crashes",
        sentences: crashes(&curve),
    });
    // A protocol that is run for a set time is judged by its measures, and its stages are no finding.
    let is_timing = |datum: &Datum| datum.estimate.is_some() && !datum.is_given && !datum.is_of_survivors;
    let experiments = grouped(study.means("stages").into_iter().filter(is_timing), |datum| datum.setting.experiment());
    let (times, parallelism) = (study.means(study.clock()), Parallelism::all(study));
    let describe = |(experiment, stages): (&Setting, &Vec<Datum>)| {
        let is_its = |setting: &Setting| setting.experiment() == *experiment;
        let by_scheduler = Vec::from_iter(curves(stages).into_values());
        let mut sentences = Vec::from_iter(largest(study, &by_scheduler[0]));
        sentences.extend(law("stages", &by_scheduler[0], fit));
        sentences.extend(by_scheduler[0].last().and_then(|last| spread(study, &last.setting)));
        sentences.extend(parallelism.iter().find(|one| is_its(&one.setting())).and_then(work_per_round));
        sentences.extend(comparisons.iter().flat_map(|comparison| relative(comparison, experiment)));
        // The other schedulers' stages would differ by the particles in a stage, which tells nothing.
        let first = by_scheduler[0][0].setting.without(&[Dimension::N]);
        let others = curves(&times).into_iter().filter(|(setting, _)| is_its(setting) && *setting != first);
        sentences.extend(others.filter_map(|(_, curve)| law(study.clock(), &curve, fit)).take(MOST));
        let schedulers = by_scheduler.iter().map(|curve| curve[0].setting.word(Dimension::SCHEDULER));
        sentences.extend(clock_remark(schedulers).map(|remark| format!("The scheduler {remark}.").into()));
        Finding { heading: study.title(experiment), sentences }
    };
    let count = crashes.len() + experiments.len();
    let rest = (count > MOST).then(|| Finding {
        heading: format!("{} more experiments", count - MOST).into(),
        sentences: vec!["They are in the tables.".into()],
    });
    let overall = Finding { heading: Text::default(), sentences: overall };
    [overall]
        .into_iter()
        .chain(crashes.chain(experiments.iter().map(describe)).take(MOST))
        .chain(rest)
        .chain(measures)
        .collect()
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
    let excused: usize = study.cells.values().map(|cell| cell.stuck_after_crash).sum();
    if excused > 0 {
        let runs =
            if excused == 1 { "one run was".into() } else { format!("{} runs were", with_commas(excused as u64)) };
        sentences.push(format!("To be stuck after a crash, as {runs}, is no fault of a protocol."));
    }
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
    let whole = study.means(measure).into_iter().filter(|datum| !study.cells[&datum.setting].has_only_survivors());
    let mut means: Vec<_> = whole.filter_map(|datum| Some((datum.estimate?.value, datum.setting))).collect();
    means.sort_by(|a, b| a.0.compare(&b.0));
    let describe = |(mean, setting): &(Value, Setting)| mean.text(3) + " (" + study.title(setting) + ")";
    let range = match &means[..] {
        [] => return None,
        [only] => Text::from("is ") + describe(only),
        [first, .., last] if first.0.compare(&last.0).is_eq() => {
            Text::from("is ") + first.0.text(3) + " in every setting"
        }
        [first, .., last] => Text::from("ranges from ") + describe(first) + " to " + describe(last),
    };
    Some(Text::from(format!("The mean final {measure} ")) + range + ".")
}

/// The share of one of several parts, which is never all.
fn percent(share: f64) -> String {
    if share >= 0.995 { "over 99%".into() } else { format!("{:.0}%", 100.0 * share) }
}

fn capital(words: &str) -> String {
    words[..1].to_uppercase() + &words[1..]
}

/// The stages at the largest n of `curve`, and the phase that takes most of them.
fn largest(study: &Study, curve: &[&Datum]) -> Option<Text> {
    let last = curve.last()?;
    let cell = &study.cells[&last.setting];
    let longest = cell.phase_shares().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| cell.phase_shares().count() > 1);
    let phase =
        longest.map_or(String::new(), |(phase, share)| format!(", {} of them in the phase {phase}", percent(share)));
    let setting = last.setting.only(&[Dimension::SCHEDULER, Dimension::N]).text();
    Some(
        Text::from("Under ")
            + setting
            + if last.unfinished > 0 { ", a run that finishes takes " } else { ", a run takes " }
            + last.estimate?.value.text(3)
            + format!(" stages on average ({}){phase}.", last.counts),
    )
}

fn law(quantity: &str, curve: &[&Datum], fit: Limits) -> Option<Text> {
    let sentence = growth(curve, fit)?.sentence();
    let scheduler = curve[0].setting.word(Dimension::SCHEDULER);
    Some(Text::from(format!("{} under {scheduler}: ", capital(label(quantity)))) + sentence + ".")
}

/// How far the runs of `setting` lie apart, if they do.
fn spread(study: &Study, setting: &Setting) -> Option<Text> {
    let (cell, clock) = (&study.cells[setting], study.clock());
    let Spread { deviation, slowest, tail, .. } = Spread::of(cell, clock).filter(|spread| spread.deviation > 0.0)?;
    let tail = tail.map(|tail| Text::from(format!(", a {} quantile of ", tail.name())) + tail.estimate.value.text(3));
    Some(
        Text::from(format!("{} under ", capital(label(clock))))
            + setting.only(&[Dimension::SCHEDULER, Dimension::N]).text()
            + ": a mean of "
            + cell.means[clock].value.text(3)
            + ", a standard deviation of "
            + Value::from(100.0 * deviation).text(2)
            + "%"
            + tail.unwrap_or_default()
            + ", and "
            + slowest.text(3)
            + format!(" in the slowest of {} runs.", with_commas(cell.columns[clock].runs as u64)),
    )
}

fn work_per_round(parallelism: &Parallelism) -> Option<Text> {
    if let Some(evidence) = parallelism.chain() {
        return Some(Text::from("It works as one chain at these sizes: ") + evidence + ", and does not grow.");
    }
    let last = parallelism.whole.last()?;
    let setting = last.setting.only(&[Dimension::SCHEDULER, Dimension::N]).text();
    Some(
        Text::from(format!("{} under ", capital(label(PARALLELISM))))
            + setting
            + ": "
            + last.estimate?.value.text(3)
            + ".",
    )
}

/// The ratios in `experiment` at the largest n: of schedulers on the fair clocks, and of folders in stages.
fn relative(comparison: &Comparison, experiment: &Setting) -> Vec<Text> {
    let Some(rivals) = comparison.largest().remove(experiment) else { return Vec::new() };
    let sentence = |&counter: &&str| {
        let ratios = Vec::from_iter(rivals.iter().filter_map(|rival| comparison.find(counter, &rival.setting)));
        let factor =
            |ratio: &&Datum| Some(ratio.estimate?.value.text(3) + " under " + ratio.setting.word(Dimension::SCHEDULER));
        let start =
            if ratios.iter().all(|ratio| ratio.pairs() != Some(0)) { "From the same starts at " } else { "At " };
        let verb = if counter == TIME { "is" } else { "are" };
        Some(
            Text::from(start)
                + rivals[0].setting.only(&[Dimension::N]).text()
                + format!(", the {} of {} {verb} multiplied by ", label(counter), rivals[0].baseline())
                + listed(ratios.iter().filter_map(factor))?,
        )
    };
    let counters: &[_] = if comparison.dimension == Dimension::SCHEDULER { &CLOCKS } else { &["stages"] };
    counters.iter().filter_map(sentence).collect()
}

/// The shares of runs that succeed along one `curve` of crashes.
fn crashes(curve: &[(Datum, &Cell)]) -> Vec<Text> {
    let share = |(datum, cell): &(Datum, &Cell)| {
        let interval = datum.estimate?.percents()?;
        let [done, runs] = [cell.ended(Outcome::Done), datum.runs].map(|runs| with_commas(runs as u64));
        Some(format!("{done} of {runs} ({interval}) with {} crashed", datum.setting.word(Dimension::CRASH)).into())
    };
    let shares = listed(curve.iter().filter_map(share));
    let shares = shares.map(|shares| Text::from("Runs that succeed, with the 95% interval of their share: ") + shares);
    let caveat =
        |runs: usize, words: &str| (runs > 0).then(|| format!("{words}: {}.", with_commas(runs as u64)).into());
    let spared = curve.iter().map(|(_, cell)| cell.spared).sum();
    let stopped = curve.iter().map(|(_, cell)| cell.ended(Outcome::Limit)).sum();
    let caveats = [
        caveat(spared, "Runs that were done before the crash came, and count as successes"),
        caveat(stopped, "Runs that a limit stopped, and that might yet have succeeded"),
    ];
    shares.into_iter().chain(caveats.into_iter().flatten()).collect()
}

/// The end of a sentence that lists `items`, if there are any.
fn listed(items: impl Iterator<Item = Text>) -> Option<Text> {
    let items: Vec<_> = items.collect();
    let end = if items.len() > MOST { ", and more in the tables." } else { "." };
    (!items.is_empty()).then(|| Text::join(items.into_iter().take(MOST), ", ") + end)
}
