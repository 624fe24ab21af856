//! Sweeps in which particles crash.

use amoebot_tables::Value;

use super::*;

/// Twenty runs with `crash` particles down, of which the first `done` finish and the others end as `otherwise`.
fn crashing(crash: u64, done: u64, otherwise: Outcome) -> Vec<Record> {
    let runs = (0..20).map(|repeat| {
        let mut record = record("uniform", 9, repeat, if crash == 0 { 1000 } else { 100 });
        record.run.outcome = if repeat < done { Outcome::Done } else { otherwise };
        record.run.crashed = (0..crash).collect();
        record.run.parameters.extend((crash > 0).then(|| ("crash".into(), Value::Whole(crash))));
        record
    });
    runs.collect()
}

fn sweep() -> Vec<Record> {
    [crashing(0, 20, Outcome::Stuck), crashing(2, 7, Outcome::Stuck), crashing(10, 0, Outcome::Limit)].concat()
}

#[test]
fn the_page_opens_with_the_share_of_runs_that_succeed() {
    let report = Report::of(sweep());
    assert!(report.text("report.html").split("<figure id=").nth(1).unwrap().starts_with("\"figure-crashes"));
    let column = |name| report.column("figures/crashes.csv", name);
    assert_eq!(["crash", "value", "succeeded"].map(column), ["0 2 10", "1 0.35 0", "20 7 0"]);
    assert!((report.numbers("figures/crashes.csv", "value_high")[2] - 0.16843347).abs() < 1e-8);
    assert_eq!(["stuck", "limit"].map(|name| report.column("statistics/crashes.csv", name)), ["0 13 0", "0 0 20"]);
    for words in [
        "20 of 20 (83–100%) with 0 crashed, 7 of 20 (15–60%) with 2 crashed, 0 of 20 (0–17%) with 10 crashed.",
        "as 13 runs were, is no fault",
        "might yet have succeeded: 20.",
    ] {
        assert!(report.written.findings.contains(words), "{words}");
    }
}

#[test]
fn the_survivors_counts_are_no_running_time() {
    let report = Report::with(sweep(), json!({"figure": [{"x": "crash", "only": {"crash": 2}}]})).unwrap();
    assert_eq!(report.column("figures/stages.csv", "value"), "1000");
    assert!(report.written.findings.contains("1,000 stages") && !report.written.findings.contains("100 stages"));
    assert!(report.text("statistics/summary.tex").contains("100 (survivors)"));
    assert!(report.text("figures/custom-1.svg").contains("survived a crash is no running time"));
}

#[test]
fn a_late_crash_says_how_many_runs_it_missed_and_is_no_parameter_of_the_protocol() {
    let mut records = [crashing(0, 20, Outcome::Stuck), crashing(3, 5, Outcome::Stuck)].concat();
    records[20..]
        .iter_mut()
        .for_each(|record| drop(record.run.parameters.insert("crash_stage".into(), Value::Whole(90))));
    records[20..24].iter_mut().for_each(|record| record.run.crashed.clear());
    records.iter_mut().for_each(|record| record.run.protocol = "compression:4".into());
    let report = Report::of(records);
    let column = |name| report.column("statistics/crashes.csv", name);
    assert_eq!(["lambda", "crash_stage", "share", "spared"].map(column), ["4 4", "90 90", "1 0.25", "0 4"]);
    assert!(report.written.findings.contains("count as successes: 4."));
    assert!(report.text("figures/crashes.svg").contains("by ending before the crash"));
}
