//! Whole reports of made-up runs, whose right answers are known.

use std::collections::BTreeMap;
use std::fs;
use std::sync::Mutex;

use amoebot_report::{Error, Hooks, Options, Progress, Step, Written, report, report_with};
use amoebot_tables::{Count, Counters, Counts, Folder, Manifest, Outcome, Phase, Record, Run, Sample, Traffic, Value};
use serde_json::json;
use tempfile::TempDir;

/// A finished run that takes `stages`, three quarters of them in its second phase.
fn record(scheduler: &str, n: u64, repeat: u64, stages: u64) -> Record {
    let counters =
        |stages: u64| Counters { stages: stages.into(), rounds: n.into(), moves: 0.into(), messages: (5 * n).into() };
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
        written.figures.iter().for_each(|figure| assert_no_text_collides(&fs::read_to_string(figure).unwrap()));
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

    fn figures(&self) -> String {
        self.written
            .figures
            .iter()
            .map(|path| path.file_stem().unwrap().to_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    }
}

fn assert_no_text_collides(svg: &str) {
    let view = svg.split("viewBox=\"0 0 ").nth(1).unwrap().split('"').next().unwrap();
    let size: Vec<f32> = view.split(' ').map(|side| side.parse().unwrap()).collect();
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
fn means_laws_ratios_and_shares_are_the_known_ones() {
    let report = Report::of(two_schedulers());
    assert_eq!(
        report.figures(),
        "stages schedulers scheduler-rounds rounds moves messages phase-growth phases message-kinds"
    );
    assert_eq!(report.column("figures/stages.csv", "value"), "800 3200 12800 51200 8000 64000 512000 4096000");
    assert_eq!(report.column("statistics/summary.csv", "exponent"), "2 3");
    assert_eq!(report.column("statistics/summary.csv", "law"), "power power");
    // Only pairing by start leaves the ratios without spread.
    assert_eq!(report.column("statistics/schedulers.csv", "stages_low"), "10 20 40 80");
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
    assert_eq!(report.column("statistics/summary.csv", "exponent"), "2");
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
    for (machine, n) in ["godel", "unary"].into_iter().flat_map(|machine| [50, 500, 2500, 5000].map(|n| (machine, n))) {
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
    assert_eq!(report.column("statistics/summary.csv", "exponent"), "10 4");
    assert_eq!(report.column("statistics/summary.csv", "stages_high"), "3.588e50000 ");
    assert_eq!(report.column("statistics/summary.csv", "counts"), "estimated exact");
    let figure = report.text("figures/machines.svg");
    assert!(["double-log", "estimated counts", "exact counts"].iter().all(|words| figure.contains(words)));
}

/// A run of a protocol that never ends, whose perimeter falls by the product of its `parameters` in each stage.
fn timed(protocol: &str, parameters: &[(&str, u64)]) -> Record {
    let rate: u64 = parameters.iter().map(|parameter| parameter.1).product();
    let sample = |stage: u64| Sample { stage, measure: "perimeter".into(), value: (3000 - rate * stage) as f64 };
    let parameters = parameters.iter().chain(&[("duration", 200)]);
    let parameters = parameters.map(|&(name, value)| (name.to_owned(), Value::Whole(value))).collect();
    let run = Run { protocol: protocol.into(), parameters, ..record("uniform", 9, 0, 200).run };
    Record { run, series: [0, 100, 200].map(sample).into(), ..Record::default() }
}

/// The same run as an older folder has it: stopped by a limit, and with its parameter only after its name.
fn older(mut record: Record) -> Record {
    record.run = Run { parameters: BTreeMap::new(), outcome: Outcome::Limit, max_stages: Some(200), ..record.run };
    record
}

fn compression(lambda: u64) -> Record {
    timed(&format!("compression:{lambda}"), &[("lambda", lambda)])
}

#[test]
fn a_parameter_after_the_protocols_name_is_a_dimension_in_new_and_in_older_rows() {
    let [new, old] = [[10, 2].map(compression), [10, 2].map(compression).map(older)];
    for records in [new.to_vec(), old.to_vec(), vec![new[0].clone(), old[1].clone()]] {
        let figure = |name, x, only| json!({"name": name, "y": "perimeter", "x": x, "only": only});
        let figures = [
            figure("a", "protocol", json!({"protocol": "compression"})),
            figure("b", "lambda", json!({"protocol": "compression:2"})),
            figure("c", "lambda", json!({"lambda": 10.0})),
            figure("d", "n", json!({"lambda": "compression:2"})),
        ];
        let report = Report::with(records, json!({ "figure": figures })).unwrap();
        let values =
            ["final-perimeter", "a", "b", "c", "d"].map(|name| report.column(&format!("figures/{name}.csv"), "value"));
        assert_eq!(values, ["2600 1000", "2600 1000", "2600", "1000", "2600"]);
        assert_eq!(report.column("figures/series-perimeter.csv", "value"), "3000 2800 2600 3000 2000 1000");
        assert_eq!(report.column("statistics/means.csv", "protocol"), "compression:2 compression:10");
        assert_eq!(report.column("statistics/means.csv", "lambda"), "2 10");
        for name in ["final-perimeter", "a"] {
            assert!(report.text(&format!("figures/{name}.svg")).contains(">λ</tspan></text>"), "{name}");
        }
    }
}

#[test]
fn an_older_family_of_the_users_keeps_its_axis_and_joins_newer_rows() {
    let bloom = |rate: u64| timed(&format!("bloom:{rate}"), &[("rate", rate)]);
    let options = json!({"figure": [{"x": "lambda", "y": "perimeter"}]});
    let report = Report::with(vec![older(bloom(1)), older(bloom(2))], options).unwrap();
    assert!(
        ["custom-1", "final-perimeter"]
            .iter()
            .all(|name| report.text(&format!("figures/{name}.svg")).contains("parameter of bloom"))
    );
    assert_eq!(Report::of(vec![older(bloom(1)), bloom(2)]).column("statistics/means.csv", "rate"), "1 2");
}

#[test]
fn each_named_parameter_is_a_dimension_and_none_is_pooled() {
    let grid = [1, 2].into_iter().flat_map(|lambda| [1, 3, 5].map(|gamma| [("lambda", lambda), ("gamma", gamma)]));
    let mut records: Vec<_> = grid.map(|parameters| timed("separation", &parameters)).collect();
    let report = Report::of(records.clone());
    assert_eq!(report.column("statistics/means.csv", "perimeter_mean"), "2800 2600 2400 1800 2000 1000");
    assert_eq!(report.column("figures/final-perimeter.csv", "gamma"), "1 1 3 3 5 5");
    let figure = report.text("figures/final-perimeter.svg");
    assert!(figure.contains(">γ</tspan></text>") && figure.contains(">λ</tspan> = 2"));

    records.push(records[0].clone());
    records[6].run.parameters.insert("duration".into(), Value::Whole(400));
    let report =
        Report::with(records, json!({"figure": [{"x": "stages", "only": {"lambda": 1, "gamma": 1}}]})).unwrap();
    assert_eq!(report.column("figures/custom-1.csv", "duration"), "200 400");
}

#[test]
fn a_slip_in_a_parameters_name_is_refused_before_any_run() {
    let options: Options = serde_json::from_value(json!({"figure": [{"group": "gama"}]})).unwrap();
    let error = options.check(&["lambda", "gamma"]).unwrap_err().to_string();
    assert!(error.starts_with("unknown parameter `gama`") && error.ends_with("n, gamma, lambda"), "{error}");
    options.check(&["gama"]).unwrap();
}

#[test]
fn a_caller_follows_the_report_in_its_own_pool_and_can_stop_it_anywhere() {
    let folder = TempDir::new().unwrap();
    store(&folder, two_schedulers());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let follow = |stop_after: usize| {
        let seen = Mutex::new(Vec::new());
        let progress = |progress: Progress| {
            assert!(pool.current_thread_index().is_some());
            seen.lock().unwrap().push((progress.step, progress.done));
        };
        let cancelled = || seen.lock().unwrap().len() >= stop_after;
        let mut hooks = Hooks::default();
        (hooks.progress, hooks.cancelled) = (&progress, &cancelled);
        let written = pool.install(|| report_with(folder.path(), &Options::default(), hooks));
        (written, seen.into_inner().unwrap().pop().unwrap())
    };
    assert!(matches!(follow(5), (Err(Error::Cancelled), (Step::Reading, 5))));
    assert!(matches!(follow(26), (Err(Error::Cancelled), (Step::Drawing, 2))));
    assert!(!folder.path().join("figures").exists());
    assert!(matches!(follow(usize::MAX), (Ok(_), (Step::Drawing, 3..))));
}

#[test]
fn leaders_are_counted_by_labelling() {
    let elect = |(repeat, (ports, leaders)): (u64, (&str, u64))| Record {
        run: Run { ports: ports.into(), leaders: Some(leaders), ..record("symmetric", 9, repeat, 8).run },
        ..Record::default()
    };
    let report = Report::of((0..).zip([("random", 1), ("random", 3), ("symmetric", 3)]).map(elect).collect());
    assert_eq!(report.column("figures/leaders.csv", "share"), "0.5 0.5 0 1");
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
    ] {
        let error = figure(wrong).err().unwrap();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_later_report_removes_only_its_own_stale_figures() {
    let first = Report::of(two_schedulers());
    let folder = first.folder.path();
    fs::write(folder.join("figures/notes.txt"), "mine").unwrap();
    store(&first.folder, Vec::new());
    report(folder, &Options::default()).unwrap();
    assert!(!folder.join("figures/stages.pdf").exists());
    assert_eq!(first.text("figures/notes.txt"), "mine");
}
