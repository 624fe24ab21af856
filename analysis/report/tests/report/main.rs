//! Whole reports of made-up runs, whose right answers are known.

mod clocks;
mod crashes;
mod figures;
mod folders;
mod hooks;
mod laws;
mod parameters;

use std::collections::BTreeMap;
use std::fs;

use amoebot_report::{Options, Written, report};
use amoebot_tables::{Count, Counters, Counts, Folder, Manifest, Outcome, Phase, Record, Run, Traffic};
use serde_json::json;
use tempfile::TempDir;

/// A finished run that takes `stages`, three quarters of them in its second phase.
fn record(scheduler: &str, n: u64, repeat: u64, stages: u64) -> Record {
    let counters = |stages: u64| Counters {
        stages: stages.into(),
        rounds: n.into(),
        moves: 0.into(),
        messages: (5 * n).into(),
        work: None,
    };
    let phase = |phase: &str, stages| Phase { phase: phase.into(), counters: counters(stages) };
    let run = Run {
        protocol: "line-formation".into(),
        start: "blob".into(),
        ports: "random".into(),
        scheduler: scheduler.into(),
        engine: "stepped".into(),
        n,
        seed: (n << 32 | repeat).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 1,
        repeat,
        outcome: Outcome::Done,
        leaders: Some(1),
        counters: counters(stages),
        ..Run::default()
    };
    let traffic = Traffic {
        phase: "early".into(),
        kind: "token".into(),
        sent: (5 * n).into(),
        overwritten: 0.into(),
        lost: 2.into(),
    };
    Record {
        run,
        phases: vec![phase("early", stages / 4), phase("late", stages - stages / 4)],
        messages: vec![traffic],
        series: Vec::new(),
    }
}

/// Three runs at each of six sizes, with nothing but their counters.
fn curve(scheduler: &str, stages: impl Fn(u64, u64) -> u64) -> Vec<Record> {
    let runs = [16, 32, 64, 128, 256, 512].into_iter().flat_map(|n| (0..3).map(move |repeat| (n, repeat)));
    runs.map(|(n, repeat)| Record { run: record(scheduler, n, repeat, stages(n, repeat)).run, ..Record::default() })
        .collect()
}

/// Stages are n^2 times 4, 8 or 12 under `synchronous`, and n times as many under `uniform`.
fn two_schedulers() -> Vec<Record> {
    let runs =
        [10, 20, 40, 80].into_iter().flat_map(|n| (0..3).map(move |repeat| (n, repeat, 4 * (repeat + 1) * n * n)));
    runs.flat_map(|(n, repeat, stages)| {
        [record("synchronous", n, repeat, stages), record("uniform", n, repeat, stages * n)]
    })
    .collect()
}

fn store(folder: &TempDir, records: Vec<Record>) {
    let store = Folder::lock(folder.path()).unwrap();
    store
        .set_manifest(&Manifest {
            format_version: Manifest::FORMAT_VERSION,
            name: "test".into(),
            ..Manifest::default()
        })
        .unwrap();
    store
        .store((1..).zip(records).map(|(run_id, record)| Ok(Record { run: Run { run_id, ..record.run }, ..record })))
        .unwrap();
}

struct Report {
    folder: TempDir,
    written: Written,
}

impl Report {
    fn of(records: Vec<Record>) -> Self {
        Self::with(records, json!({})).unwrap()
    }

    fn with(records: Vec<Record>, options: serde_json::Value) -> Result<Self, String> {
        let folder = TempDir::new().unwrap();
        store(&folder, records);
        let options: Options = serde_json::from_value(options).map_err(|error| error.to_string())?;
        let written = report(folder.path(), &options).map_err(|error| error.to_string())?;
        written.figures.iter().for_each(|figure| assert_fits(&fs::read_to_string(figure).unwrap()));
        Ok(Self { folder, written })
    }

    fn text(&self, file: &str) -> String {
        fs::read_to_string(self.folder.path().join(file)).unwrap_or_else(|error| panic!("{file}: {error}"))
    }

    /// The values of one column of a CSV file, joined by spaces.
    fn column(&self, file: &str, name: &str) -> String {
        let text = self.text(file);
        let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize::<BTreeMap<String, String>>();
        rows.map(|row| row.unwrap()[name].clone()).collect::<Vec<_>>().join(" ")
    }

    fn numbers(&self, file: &str, name: &str) -> Vec<f64> {
        self.column(file, name).split(' ').map(|number| number.parse().unwrap()).collect()
    }

    /// The texts of a figure as they are set.
    fn words(&self, figure: &str) -> Vec<String> {
        let boxes = amoebot_print::text_boxes(&self.text(&format!("figures/{figure}.svg"))).unwrap();
        boxes.into_iter().map(|(text, _)| text).collect()
    }

    fn figures(&self) -> String {
        self.written
            .figures
            .iter()
            .map(|path| path.file_stem().unwrap().to_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    }
}

fn assert_fits(svg: &str) {
    let view = svg.split("viewBox=\"0 0 ").nth(1).unwrap().split('"').next().unwrap();
    let size: Vec<f32> = view.split(' ').map(|side| side.parse().unwrap()).collect();
    assert!(size[1] <= 612.0, "a figure is {} pt tall", size[1]);
    let boxes = amoebot_print::text_boxes(svg).unwrap();
    assert!(boxes.len() > 4);
    for (index, (text, a)) in boxes.iter().enumerate() {
        assert!(a[0] >= 0.0 && a[1] >= 0.0 && a[2] <= size[0] && a[3] <= size[1], "{text} leaves the page");
        for (other, b) in &boxes[..index] {
            assert!(a[0] >= b[2] || b[0] >= a[2] || a[1] >= b[3] || b[1] >= a[3], "{text} overlaps {other}");
        }
    }
}

#[test]
fn means_slopes_ratios_and_shares_are_the_known_ones() {
    let report = Report::of(two_schedulers());
    assert_eq!(
        report.figures(),
        "stages scheduler-costs scheduler-rounds schedulers rounds moves messages phase-growth phases message-kinds"
    );
    assert_eq!(report.column("figures/stages.csv", "value"), "800 3200 12800 51200 8000 64000 512000 4096000");
    // Three runs that differ threefold support no law, although their means lie on one.
    assert_eq!(report.column("statistics/summary.csv", "verdict"), "noisy noisy");
    assert_eq!(report.column("statistics/growth.csv", "power_slope"), "2 1 1 3 1 1");
    // Only pairing by start leaves the ratios without spread.
    assert_eq!(report.column("statistics/schedulers.csv", "stages"), "10 20 40 80");
    assert_eq!(report.column("figures/phases.csv", "share"), "0.25 0.75 0.25 0.75");
    assert_eq!(report.column("figures/message-kinds.csv", "value"), "400 2");
    assert!(report.written.findings.contains("51,200 stages on average (exact), 75% of them in the phase late"));
    assert!(report.text("figures/stages.svg").contains("exact counts"));
    assert!(report.text("statistics/summary.tex").contains("\\toprule"));
}

#[test]
fn unfinished_runs_are_shown_and_in_no_mean_or_fit() {
    let mut records = two_schedulers();
    records.retain(|record| record.run.scheduler == "synchronous");
    records[11].run =
        Run { outcome: Outcome::Limit, reason: Some("too long".into()), ..record("synchronous", 80, 2, 7).run };
    let report = Report::of(records);
    assert_eq!(report.column("figures/stages.csv", "value"), "800 3200 12800 38400");
    assert_eq!(report.column("figures/stages.csv", "unfinished"), "0 0 0 1");
    assert_eq!(report.column("statistics/slopes.csv", "n_to"), "20 40 20 40 20 40");
    assert_eq!(report.column("statistics/summary.csv", "finished"), "11");
    assert_eq!(report.column("statistics/unfinished.csv", "reason"), "too long");
    assert!(report.written.findings.starts_with("11 of 12 runs reached their goal. The others (1 limit)"));
    assert!(report.text("figures/stages.svg").contains("unfinished runs left out"));
}

#[test]
fn no_run_one_run_and_only_failures_still_give_a_report() {
    assert_eq!(Report::of(Vec::new()).written.findings, "The folder holds no runs.");
    let mut only = record("uniform", 5, 0, 40);
    let report = Report::of(vec![only.clone()]);
    assert_eq!(
        [report.column("figures/stages.csv", "value"), report.column("figures/stages.csv", "value_low")],
        ["40", ""]
    );
    only.run.outcome = Outcome::Failed;
    assert_eq!(Report::of(vec![only]).figures(), "outcomes");
}

#[test]
fn counts_of_fifty_thousand_digits_stand_beside_small_ones() {
    let mut records = Vec::new();
    for (machine, n) in
        ["godel", "unary"].into_iter().flat_map(|machine| [50, 500, 1250, 2500, 5000].map(|n| (machine, n)))
    {
        let Record { mut run, .. } = record("uniform", n, 0, n.pow(4));
        (run.shape, run.machine) = (Some("disc".into()), Some(machine.into()));
        if machine == "godel" {
            run.counters.stages = format!("3{}", "0".repeat(10 * n as usize)).parse::<Count>().unwrap();
            (run.counts, run.relative_error) = (Counts::Estimated, Some(0.1));
        }
        records.push(Record { run, ..Record::default() });
    }
    let report = Report::of(records);
    assert_eq!(report.column("statistics/summary.csv", "law"), "exponential power");
    let exponents = report.numbers("statistics/summary.csv", "exponent");
    assert!((exponents[0] - 10.0).abs() < 0.01 && exponents[1] == 4.0, "{exponents:?}");
    assert_eq!(report.column("statistics/summary.csv", "stages_high"), "3.588e50000 ");
    assert_eq!(report.column("statistics/summary.csv", "counts"), "estimated exact");
    let figure = report.text("figures/machines.svg");
    assert!(!figure.contains("double-log"));
    assert!(["digits of stages", "estimated counts", "exact counts"].iter().all(|words| figure.contains(words)));
}

#[test]
fn leaders_are_counted_by_labelling() {
    let elect = |(repeat, (ports, leaders)): (u64, (&str, u64))| Record {
        run: Run { ports: ports.into(), leaders: Some(leaders), ..record("symmetric", 9, repeat, 8).run },
        ..Record::default()
    };
    let report = Report::of((0..).zip([("random", 1), ("random", 3), ("symmetric", 3)]).map(elect).collect());
    assert_eq!(report.column("figures/leaders.csv", "share"), "0.5 0.5 0 1");
    let report = Report::of((0..).zip([1, 6, 7, 900].map(|leaders| ("random", leaders))).map(elect).collect());
    assert_eq!(report.column("figures/leaders.csv", "share"), "0.25 0.75");
}

#[test]
fn names_stay_text_and_long_ones_overlap_nothing() {
    let name = format!("=1+1<b>$x^2$\\input{{y}}{}.txt", "W".repeat(90));
    let mut records = two_schedulers();
    records.iter_mut().for_each(|record| record.run.start = format!("/data/{name}"));
    let report = Report::of(records);
    assert!(!report.text("report.html").contains("1<b>"));
    assert!(report.text("figures/stages.svg").contains("=1+1&lt;b&gt;$x^2$"));
    assert!(report.text("statistics/summary.tex").contains(r"$\$$x\textasciicircum{}2$\$$\textbackslash{}input"));
    assert_eq!(report.column("statistics/summary.csv", "start"), format!("'{name} '{name}"));
}

#[test]
fn a_spec_chooses_axes_and_runs_and_is_refused_with_the_cause() {
    let figure = |figure| Report::with(two_schedulers(), json!({ "figure": [figure] }));
    let report =
        figure(json!({"name": "mine", "x": "scheduler", "y": "rounds", "group": "n", "only": {"n": [10, 80]}}))
            .unwrap();
    assert_eq!(report.column("figures/mine.csv", "value"), "10 80 10 80");
    for (wrong, cause) in [
        (json!({"name": "../up"}), "is a file's name"),
        (json!({"y": "speed"}), "have no `speed`"),
        (json!({"x": "size"}), "unknown parameter `size`"),
        (json!({"x": "n", "facet": "n"}), "`n` twice"),
        (json!({"only": {"start": "comb"}}), "These runs have blob"),
        (json!({"phase": "middle"}), "no phase `middle`. They have early, late"),
        (json!({"phase": "late", "y": "seconds"}), "are split by phase"),
        (json!({"divide": "n +"}), "`n +` is no law"),
        (json!({"reference": 2, "x": "scheduler"}), "only beside curves against n"),
        (json!({"heat_map": "n", "group": "scheduler"}), "no curves to group"),
        (json!({"fit": "9"}), "`9` is no range"),
        (json!({"x_limits": [9, 3]}), "must end above its start"),
        (json!({"x_limits": "100.."}), "no run has its n within the limits"),
        (json!({"y_limits": "0..", "y_scale": "log"}), "must be above 0"),
        (json!({"y_limits": "1e9.."}), "no mean lies within the limits"),
    ] {
        let error = figure(wrong).err().unwrap();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_later_report_removes_only_its_own_stale_figures() {
    let first = Report::with(two_schedulers(), json!({"figure": [{"name": "stage"}]})).unwrap();
    let folder = first.folder.path();
    fs::write(folder.join("figures/notes.txt"), "mine").unwrap();
    store(&first.folder, Vec::new());
    report(folder, &Options::default()).unwrap();
    assert!(!folder.join("figures/stages.pdf").exists());
    assert!(folder.join("figures/stage.pdf").exists());
    assert_eq!(first.text("figures/notes.txt"), "mine");
}
