//! Schedulers on the fair clocks, work per round, and the spread of running times.

use amoebot_tables::{Sample, Time};

use super::*;

/// A run of `rounds` in which each particle is activated `time` times, and `busy` particles work in a round of its
/// late phase. Its early phase is one round in which all do.
fn clocked(scheduler: &str, n: u64, repeat: u64, [time, rounds, busy]: [u64; 3]) -> Record {
    let mut record = record(scheduler, n, repeat, if scheduler == "synchronous" { time } else { time * n });
    let parts = [(1, n), (rounds - 1, (rounds - 1) * busy)];
    let all = record.phases.iter_mut().map(|phase| &mut phase.counters).chain([&mut record.run.counters]);
    for (counters, (rounds, work)) in all.zip(parts.into_iter().chain([(rounds, n + parts[1].1)])) {
        (counters.rounds, counters.work) = (rounds.into(), Some(work.into()));
    }
    record.run.time = Some(Time::of(&time.into(), 1.0));
    record
}

/// At each of four sizes and from each of three starts, `factors` times the time and the rounds of that start.
fn under(protocol: &str, scheduler: &str, factors: [u64; 2]) -> Vec<Record> {
    let runs = [10, 20, 40, 80].into_iter().flat_map(|n| (1..=3).map(move |repeat| (n, repeat)));
    let runs =
        runs.map(|(n, repeat)| clocked(scheduler, n, repeat, [factors[0] * n * repeat, factors[1] * n * repeat, n]));
    runs.map(|record| Record { run: Run { protocol: protocol.into(), ..record.run }, ..record }).collect()
}

fn opens_with(report: &Report) -> [String; 2] {
    let page = report.text("report.html");
    ["<figure id=\"figure-", "<div id=\"table-"]
        .map(|tag| page.split(tag).nth(1).unwrap().split('"').next().unwrap().into())
}

#[test]
fn schedulers_are_compared_in_time_and_rounds_without_the_factor_n() {
    let report = Report::of([under("a", "synchronous", [4, 4]), under("a", "uniform", [6, 1])].concat());
    let column = |name| report.column("statistics/schedulers.csv", name);
    assert_eq!(["time", "rounds", "stages"].map(column), ["1.5 1.5 1.5 1.5", "0.25 0.25 0.25 0.25", "15 30 60 120"]);
    assert_eq!(report.column("figures/scheduler-time.csv", "value"), "1 1 1 1 1.5 1.5 1.5 1.5");
    assert_eq!(report.column("figures/scheduler-costs.csv", "value"), "1 1.5 1 0.25");
    assert_eq!(report.column("figures/scheduler-costs.csv", "mean"), "640 960 640 160");
    assert_eq!(opens_with(&report), ["time", "times"]);
    let findings = &report.written.findings;
    assert!(findings.contains("n = 80, the time per particle of synchronous is multiplied by 1.5 under uniform."));
    assert!(findings.contains("the rounds of synchronous are multiplied by 0.25 under uniform."));
    assert!(findings.contains("Time per particle under uniform") && !findings.contains("Stages under uniform"));
}

#[test]
fn an_experiment_without_the_baseline_has_its_own_and_says_so() {
    let records = [
        under("a", "synchronous", [1, 1]),
        under("a", "uniform", [6, 1]),
        under("b", "uniform", [2, 1]),
        under("b", "unfair:last", [1, 1]),
    ];
    let report = Report::of(records.concat());
    assert_eq!(opens_with(&report), ["scheduler-costs", "times"]);
    assert_eq!(report.column("figures/scheduler-costs.csv", "baseline").split(' ').take(4).last(), Some("uniform"));
    assert!(report.column("statistics/schedulers.csv", "time").ends_with("6 6 0.5 0.5 0.5 0.5"));
    assert!(report.words("scheduler-time").iter().any(|text| text.ends_with("relative to uniform")));
    assert!(report.written.findings.contains("of uniform is multiplied by 0.5 under unfair:last"));
    for file in
        ["figures/scheduler-costs.svg", "figures/scheduler-time.svg", "figures/time.svg", "statistics/times.tex"]
    {
        assert!(report.text(file).contains("its time is just work / n"), "{file}");
    }
    assert!(!report.text("figures/moves.svg").contains("work / n"));

    let report = Report::with(records.concat(), json!({"baseline": "uniform"})).unwrap();
    assert!(report.words("scheduler-costs").contains(&"(a) time per particle relative to uniform".into()));
}

/// [`Report`] checks that nothing overlaps.
#[test]
fn many_schedulers_and_experiments_fill_several_pages_of_costs() {
    let run = |protocol: u64, delay: u64| {
        let Record { run, .. } = clocked(&format!("starve:{}:{delay}", "W".repeat(40)), 9, 0, [delay, delay, 1]);
        Record { run: Run { protocol: format!("{protocol}{}", " long".repeat(30)), ..run }, ..Record::default() }
    };
    let report = Report::of((0..6).flat_map(|protocol| (1..=17).map(move |delay| run(protocol, delay))).collect());
    let rows = |name| report.numbers(&format!("figures/scheduler-costs{name}.csv"), "value").len();
    assert_eq!(["", "-2", "-3", "-4"].map(rows).iter().sum::<usize>(), 6 * 17 * 2);
}

#[test]
fn a_protocols_own_work_or_time_keeps_its_name() {
    let mut records = under("a", "synchronous", [1, 1]);
    records.iter_mut().for_each(|record| record.series = vec![Sample { stage: 1, measure: "work".into(), value: 7.0 }]);
    let figures = json!([{"y": "work"}, {"y": "run.work"}, {"y": "time"}, {"y": "work", "phase": "early"}]);
    let report = Report::with(records, json!({ "figure": figures })).unwrap();
    let values = [1, 2, 3, 4].map(|number| report.column(&format!("figures/custom-{number}.csv"), "value"));
    assert_eq!(values, ["7 7 7 7", "200 800 3200 12800", "20 40 80 160", "10 20 40 80"]);
    let means = ["work_mean", "run.work_mean", "time_mean"].map(|name| report.column("statistics/means.csv", name));
    assert_eq!(means, values[..3]);
    assert_eq!(report.column("figures/final-work.csv", "value"), values[0]);
}

#[test]
fn older_rows_join_the_serial_ones_and_are_not_taken_for_unfinished() {
    let newer = |repeat, rule: &str| {
        let record = clocked("synchronous", 10, repeat, [20, 20, 10]);
        Record { run: Run { straightening: Some(rule.into()), ..record.run }, ..record }
    };
    let mut records = vec![record("synchronous", 10, 0, 40), record("synchronous", 20, 0, 80), newer(1, "serial")];
    records.push(Record { run: Run { protocol: "other".into(), ..records[0].run.clone() }, ..Record::default() });
    let figures = json!([{"y": "work", "phase": "early"}, {"x": "n", "group": "protocol"}]);
    let report = Report::with(records.clone(), json!({ "figure": figures })).unwrap();
    assert_eq!(report.column("statistics/means.csv", "stages_mean"), "30 80 40");
    assert_eq!(["value", "runs", "unfinished"].map(|name| report.column("figures/time.csv", name)), ["20", "1", "0"]);
    assert_eq!(report.column("figures/custom-1.csv", "value"), "10");
    assert!(!report.text("report.html").contains("serial") && !report.text("figures/custom-2.svg").contains("(b)"));

    records.push(newer(1, "parallel"));
    let findings = Report::of(records).written.findings;
    assert!(findings.contains(", serial straightening") && findings.contains(", parallel straightening"));
    assert!(Report::of(vec![newer(1, "parallel")]).written.findings.contains("parallel straightening"));
    assert!(
        Report::with(two_schedulers(), json!({"figure": [{"y": "time"}]})).err().unwrap().contains("have no `time`")
    );
}

#[test]
fn only_work_that_is_small_and_level_over_enough_sizes_is_one_chain() {
    let report = |sizes: &[u64], busy: fn(u64) -> u64| {
        Report::of(sizes.iter().map(|&n| clocked("synchronous", n, 0, [n * n, n * n, busy(n)])).collect())
    };
    let chain = report(&[4, 100, 200, 400], |n| if n == 4 { 4 } else { 1 });
    let sentence = "one chain at these sizes: its work per round is 1 to 1.01 under synchronous for n = 100–400";
    assert!(chain.written.findings.contains(sentence) && !chain.figures().contains("parallelism"));
    for other in [report(&[100, 200], |_| 1), report(&[100, 400], |n| 1 + n / 400), report(&[100, 400], |_| 9)] {
        assert!(!other.written.findings.contains("chain") && other.figures().contains("parallelism"));
    }
    let wide = report(&[10, 40], |n| n / 2);
    assert_eq!(wide.column("figures/parallelism.csv", "value"), "5.05 10 5 20.0125 40 20");
    assert_eq!(wide.column("statistics/parallelism.csv", "parallelism"), "5.05 10 5 20.0125 40 20");
}

#[test]
fn counts_that_are_only_logarithms_have_their_work_per_round_and_no_spread() {
    let huge = |(n, repeat): (u64, u64)| {
        let count = |factor: f64| Count::from_log10((n + repeat) as f64 + factor.log10());
        let counters =
            Counters { stages: count(1.0), rounds: count(1.0), work: Some(count(1.25)), ..Counters::default() };
        let (time, run) = (Some(Time::of(&counters.stages, 1.0)), record("synchronous", n, repeat, 1).run);
        Record { run: Run { counters, time, counts: Counts::Estimated, ..run }, ..Record::default() }
    };
    let report = Report::of([(200, 0), (200, 1), (5000, 0), (5000, 1)].map(huge).into());
    assert_eq!(report.column("statistics/parallelism.csv", "parallelism"), "1.25 1.25");
    assert_eq!(
        ["time", "time_slowest"].map(|name| report.column("statistics/times.csv", name)),
        ["5.5e200 5.5e5000", " "]
    );
    assert!(report.written.findings.contains("one chain"));
}

#[test]
fn the_tail_is_the_quantile_that_the_runs_support_and_unfinished_runs_leave_none() {
    let runs = |n, count| (1..=count).map(move |repeat| clocked("uniform", n, repeat, [repeat, 5, 1]));
    let mut records: Vec<_> = runs(5, 12).chain(runs(6, 40)).chain(runs(7, 40)).chain(runs(8, 100)).collect();
    records[60].run.outcome = Outcome::Limit;
    let report = Report::of(records);
    let column = |name| report.column("statistics/times.csv", name);
    assert_eq!(["time_quantile", "time_tail", "time_slowest"].map(column), [" 0.9  0.95", " 36  95", "12 40  100"]);
    assert_eq!(report.column("figures/spread.csv", "value"), "1 50.5 95 100");
    assert!(report.words("spread").contains(&"95% quantile".into()));
    let sentence = "a mean of 50.5, a standard deviation of 57%, a 95% quantile of 95, and 100 in the slowest of 100";
    assert!(report.written.findings.contains(sentence));
}
