//! What later versions owe to the results of this one.

use amoebot_tables::{Outcome, Results};
use xxhash_rust::xxh3::xxh3_64;

use crate::support::Desk;

/// `results-1` is a sweep of format 1 that was killed, so it has both tables and a journal. It is never made again.
#[test]
fn a_folder_of_format_1_opens() {
    let desk = Desk::with_fixture("results-1", "old");
    let records = desk.records("old");
    let rows = |table: fn(&amoebot_tables::Record) -> usize| records.iter().map(table).sum::<usize>();
    let sizes = [records.len(), rows(|r| r.phases.len()), rows(|r| r.messages.len()), rows(|r| r.series.len())];
    assert_eq!(sizes, [30, 150, 323, 497]);
    let longest = records.iter().map(|record| &record.run).find(|run| run.machine.as_deref() == Some("godel")).unwrap();
    assert_eq!((longest.outcome, longest.n, longest.counters.stages.brief().as_str()), (Outcome::Done, 40, "6.2e+24"));
    desk.ok("export old");
    desk.ok("report old");
    desk.ends(1, "merge old --out new --no-report");
    assert_eq!(desk.records("new").len(), records.len());
}

#[test]
fn numbers_change_only_with_the_results_version() {
    let desk = Desk::new();
    desk.write("small.toml", include_str!("../fixtures/small.toml"));
    desk.ok("sweep small.toml --out out --no-report");
    let row = |amoebot_tables::Record { run, .. }| {
        let amoebot_tables::Counters { stages, rounds, moves, messages } = run.counters;
        format!("{} {} {} {stages} {rounds} {moves} {messages}\n", run.run_id, run.seed, run.outcome)
    };
    let digest = xxh3_64(desk.records("out").into_iter().map(row).collect::<String>().as_bytes());
    assert_eq!(
        (
            Results::open(&desk.path("out")).unwrap().manifest().results_version.as_str(),
            format!("{digest:016x}").as_str()
        ),
        ("1", "d6902909d96ac399"),
        "some seed gives other numbers now: raise RESULTS_VERSION in experiments/sweep/resume.rs, and pin both here"
    );
}
