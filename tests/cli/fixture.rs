//! What later versions owe to the results of this one.

use std::collections::BTreeMap;

use amoebot_tables::Outcome;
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

/// For each protocol and machine: its results version, and a digest of what the runs of `small.toml` give.
const PINNED: &str = "\
basic-shape 1 bf07e22c1210fc93
beep-election 1 fd9858b03ab1a610
boundary 1 49a662eebbbfd6b5
coating 1 436d904c53e6f0ae
compression:4 1 4b1126d190588127
energy-hexagon 1 77d609f95b23ae59
energy-sharing 1 d463a54bf4828466
erosion 1 49f889d8d195c5d3
godel 2 f899020d7f23c0a7
hexagon 1 d06f543421ecaac2
leader-election 1 ba315cbb49150e69
line-formation 1 4458a3fe81a273a9
orientation 1 e49bf1e6c8b2a7df
pasc 1 8b53ba9e0506692c
powered-erosion 1 f80fd124d7c20d27
powered-hexagon 1 3685f1ded9d64a71
random-election 1 da92c062c52b020d
shortest-paths 1 4aa599bbc7036120
unary 2 6b6501127c7b419a
";

#[test]
fn numbers_change_only_with_the_results_version() {
    let desk = Desk::new();
    let compiled = "[[block]]\nshape = ['disc', 'gosper']\nmachine = ['godel', 'unary']\nn = 36\nrepeats = 1";
    let later = "[[block]]\nprotocol = ['basic-shape', 'random-election', 'energy-sharing', 'energy-hexagon', \
                 'powered-hexagon', 'powered-erosion']\nn = 10\n[[block]]\nprotocol = ['beep-election', 'orientation', \
                 'pasc', 'boundary', 'shortest-paths']\nn = 30\nscheduler = 'synchronous'\nbeep-failure = [0, 0.001]";
    desk.write("small.toml", format!("{}\n{compiled}\n{later}", include_str!("../fixtures/small.toml")));
    desk.ok("sweep small.toml --out out --no-report");
    let mut rows = BTreeMap::<_, String>::new();
    for amoebot_tables::Record { run, .. } in desk.records("out") {
        let amoebot_tables::Counters { stages, rounds, moves, messages, .. } = run.counters;
        *rows.entry((run.machine.unwrap_or(run.protocol), run.results_version)).or_default() +=
            &format!("{} {} {} {stages} {rounds} {moves} {messages}\n", run.run_id, run.seed, run.outcome);
    }
    let pin = |((name, version), rows): ((String, u64), String)| {
        format!("{name} {version} {:016x}\n", xxh3_64(rows.as_bytes()))
    };
    assert_eq!(
        String::from_iter(rows.into_iter().map(pin)),
        PINNED,
        "some seed gives other numbers now: raise that results version in experiments/catalogue/, and pin both here"
    );
}
