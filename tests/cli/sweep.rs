//! `sweep`, `merge` and `export`: what is planned, and that nothing is lost or mixed.

use std::collections::HashSet;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use amoebot_tables::{Count, Counters, Outcome, Record};

use crate::support::Desk;

pub const SPEC: &str =
    "protocol = 'line-formation'\nn = [8, 12]\nscheduler = ['synchronous', 'uniform']\nrepeats = 5\n";

pub fn sweep(desk: &Desk, spec: &str, options: &str) -> String {
    desk.write("spec.toml", spec);
    desk.ok(&format!("sweep spec.toml --no-report {options}")).stdout
}

#[test]
fn a_row_is_what_its_command_gives_and_its_phases_add_up() {
    let desk = Desk::new();
    let spec =
        format!("{SPEC}[[block]]\n[[block]]\nprotocol = 'shape-formation'\nshape = 'dashes'\nn = 40\nrepeats = 1");
    sweep(&desk, &spec, "--out out");
    let records = desk.records("out");
    assert_eq!(records.len(), 22);
    for Record { run, phases, messages, .. } in records {
        let again = desk.ok(&format!("{} --json", run.command.strip_prefix("amoebot ").unwrap())).json();
        assert_eq!(again["stages_exact"], run.counters.stages.to_string());
        assert_eq!(again["messages_exact"], run.counters.messages.to_string());
        let big = |count: &Count| count.to_string().parse::<num_bigint::BigUint>().unwrap();
        let total = |part: fn(&Counters) -> &Count| phases.iter().map(|phase| big(part(&phase.counters))).sum();
        assert_eq!(big(&run.counters.stages), total(|counters| &counters.stages));
        assert_eq!(big(&run.counters.moves), total(|counters| &counters.moves));
        assert_eq!(big(&run.counters.messages), messages.iter().map(|row| big(&row.sent)).sum());
    }
}

#[test]
fn seeds_follow_the_parameters_and_pair_the_schedulers() {
    let desk = Desk::new();
    sweep(&desk, SPEC, "--out a --threads 1");
    sweep(
        &desk,
        "repeats = 5\nscheduler = ['uniform', 'synchronous']\nn = [12, 8, 12]\nprotocol = 'line-formation'",
        "--out b --threads 3",
    );
    sweep(&desk, &format!("{SPEC}seed = 2"), "--out c");
    assert_eq!(desk.records("a"), desk.records("b"));
    let seeds = |folder, scheduler: &str| -> Vec<u64> {
        desk.records(folder).iter().filter(|r| r.run.scheduler == scheduler).map(|r| r.run.seed).collect()
    };
    assert_eq!(seeds("a", "synchronous"), seeds("a", "uniform"));
    assert_eq!([seeds("a", "uniform"), seeds("c", "uniform")].concat().iter().collect::<HashSet<_>>().len(), 20);
}

#[test]
fn ranges_blocks_and_files_beside_the_spec_expand_as_documented() {
    let desk = Desk::new();
    desk.write("study/starts/three.csv", "0,0\n1,0\n0,1");
    let spec = "protocol = 'leader-election'\nmachine = ['godel', 'unary']\n\
        [[block]]\nn = [{ from = 4, to = 10, step = 3 }, { from = 10, to = 40, factor = 1.5 }]\n\
        [[block]]\nn = [5, 6]\nstart = 'starts/three.csv'\nmax_stages = 2\nrepeats = 2";
    desk.write("study/spec.toml", spec);
    let output = desk.ok("sweep study/spec.toml --out out --no-report").stdout;
    assert!(output.contains("8 runs: 6 done, 2 limit") && output.contains("--max-stages 2"), "{output}");
    let records = desk.records("out");
    assert_eq!(records.iter().map(|record| record.run.n).collect::<Vec<_>>(), [4, 7, 10, 15, 23, 34, 3, 3]);
    assert_eq!(
        desk.ends(1, &records[7].run.command["amoebot ".len()..]).stdout.lines().next(),
        Some("limit: leader-election, n = 3")
    );
    fs::rename(desk.path("study"), desk.path("moved")).unwrap();
    assert!(desk.ok("sweep moved/spec.toml --out out --no-report").stdout.contains("0 new, 8 kept"));
    desk.write("moved/starts/three.csv", "0,0\n1,0\n2,0");
    desk.refuses(
        "sweep moved/spec.toml --out out",
        &["another experiment", "the contents of", "moved/starts/three.csv"],
    );
    desk.write("huge.toml", "protocol = 'line-formation'\nn = { from = 1, to = 1000 }\nrepeats = 1_000_000");
    assert!(desk.ok("sweep huge.toml --dry-run").stdout.starts_with("1000000000 runs"));
}

#[test]
fn a_grown_spec_runs_only_what_is_new() {
    let desk = Desk::new();
    sweep(&desk, SPEC, "--out out");
    let grown = SPEC.replace("[8, 12]", "[10, 8, 12]").replace("= 5", "= 7");
    assert!(sweep(&desk, &grown, "--out out --dry-run").contains("20 are in out already"));
    assert!(sweep(&desk, &grown, "--out out").contains("22 new, 20 kept"));
    sweep(&desk, &grown, "--out fresh");
    assert_eq!(desk.records("out"), desk.records("fresh"));
}

#[test]
fn nothing_else_is_overwritten_or_mixed_in() {
    let desk = Desk::new();
    sweep(&desk, SPEC, "--out out");
    let (manifest, runs) = (desk.read("out/manifest.json"), fs::read(desk.path("out/runs.parquet")).unwrap());
    for other in
        [format!("{SPEC}seed = 2"), SPEC.replace("[8, 12]", "8"), SPEC.replace("line-formation", "leader-election")]
    {
        desk.write("other.toml", other);
        desk.refuses("sweep other.toml --out out", &["another experiment"]);
    }
    desk.refuses("sweep spec.toml --out out --shard 0/2", &["a whole sweep"]);
    assert_eq!(desk.read("out/manifest.json"), manifest);
    desk.write("out/manifest.json", manifest.replace("\"results_version\": \"", "\"results_version\": \"0."));
    desk.refuses("sweep spec.toml --out out", &["results", "differ"]);
    desk.write("out/manifest.json", manifest.replace("\"format_version\": 2", "\"format_version\": 99"));
    desk.refuses("sweep spec.toml --out out", &["format version 99"]);
    assert_eq!(fs::read(desk.path("out/runs.parquet")).unwrap(), runs);
    desk.write("out/manifest.json", manifest);
    desk.write("out/runs.parquet", &runs[..runs.len() / 2]);
    desk.refuses("sweep spec.toml --out out", &["runs.parquet is damaged"]);
    desk.write("theirs/runs.parquet", "theirs");
    desk.refuses("sweep spec.toml --out theirs", &["not written by amoebot"]);
    assert_eq!(desk.read("theirs/runs.parquet"), "theirs");
}

/// One thread is held for three seconds by the longest run, while the other makes all the rest.
const HELD: &str = "[[block]]\n[[block]]\nprotocol = 'compression:4'\nscheduler = 'uniform'\nn = 9\nrepeats = 1\n\
    max-stages = 1e15\nmax-seconds = 3";

/// Starts that sweep, and waits until the short runs are on the disk.
fn held_sweep(desk: &Desk) -> Child {
    desk.write("held.toml", format!("{SPEC}{HELD}"));
    let mut command = desk.command("sweep held.toml --out out --threads 2 --no-report");
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let began = Instant::now();
    while !desk.path("out/journal.bin").exists() || desk.records("out").len() < 20 {
        assert!(began.elapsed() < Duration::from_secs(60), "the finished runs do not reach the disk");
        thread::sleep(Duration::from_millis(20));
    }
    child
}

#[test]
fn after_a_kill_the_same_command_carries_on() {
    let desk = Desk::new();
    let mut child = held_sweep(&desk);
    desk.refuses("sweep held.toml --out out", &["in use"]);
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(desk.ok("sweep held.toml --out out --no-report").stdout.contains("1 new, 20 kept"));
    sweep(&desk, SPEC, "--out calm");
    let records = desk.records("out");
    assert_eq!((records[0].run.outcome, &records[1..]), (Outcome::Limit, &desk.records("calm")[..]));
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_the_finished_runs_and_not_the_one_that_it_cut_short() {
    let desk = Desk::new();
    let mut child = held_sweep(&desk);
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(!desk.path("out/journal.bin").exists());
    sweep(&desk, SPEC, "--out calm");
    assert_eq!(desk.records("out"), desk.records("calm"));
}

#[cfg(unix)]
#[test]
fn after_a_full_disk_the_same_command_carries_on() {
    let desk = Desk::new();
    sweep(&desk, &SPEC.replace("= 5", "= 100"), "--out calm");
    // A limit on the size of files fails a write half-way, as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" sweep spec.toml --out out --no-report";
    let mut shell = Command::new("sh");
    let full = shell.args(["-c", script, env!("CARGO_BIN_EXE_amoebot")]).current_dir(desk.path("")).output().unwrap();
    assert_eq!(full.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&full.stderr).contains("the same command carries on"));
    assert!((1..400).contains(&desk.records("out").len()));
    desk.ok("sweep spec.toml --out out --no-report");
    assert_eq!(desk.records("out"), desk.records("calm"));
}

#[cfg(target_os = "linux")]
#[test]
fn large_runs_take_turns_in_the_memory_that_there_is() {
    let desk = Desk::new();
    // Each takes over 100 MB.
    desk.write("spec.toml", "protocol = 'leader-election'\nn = 1e6\nstart = 'hexagon'\nmax-stages = 1\nrepeats = 4");
    let under = |limit: &str| {
        let script = format!("ulimit {limit}; exec \"$0\" sweep spec.toml --out 'out{limit}' --no-report --threads 4");
        Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_amoebot")])
            .current_dir(desk.path(""))
            .output()
            .unwrap()
    };
    for limit in ["-d 300000", "-v 500000", "-v 900000"] {
        let output = under(limit);
        assert!(output.stdout.starts_with(b"4 runs: 4 limit"), "{output:?}");
    }
    let refused = under("-d 60000");
    assert!(refused.status.code() == Some(2) && String::from_utf8_lossy(&refused.stderr).contains("MB of memory"));
}

#[test]
fn shards_merge_into_the_whole() {
    let desk = Desk::new();
    sweep(&desk, SPEC, "--out whole");
    for shard in 0..3 {
        sweep(&desk, SPEC, &format!("--out part{shard} --shard {shard}/3"));
    }
    assert_eq!((0..3).map(|shard| desk.records(&format!("part{shard}")).len()).sum::<usize>(), 20);
    let partial = desk.ends(1, "merge part0 part2 --out out --no-report").stderr;
    assert!(partial.contains("shard 1/3 is missing") && !partial.contains("0/3"), "{partial}");
    assert!(desk.ok("merge part1 part1 part2 --out out --no-report").stdout.starts_with("20 runs: 20 done"));
    assert_eq!(desk.records("out"), desk.records("whole"));
    assert!(sweep(&desk, SPEC, "--out out").contains("0 new"));
    assert!(desk.ok("merge whole whole --out twice --no-report").stdout.contains("20 duplicates"));

    sweep(&desk, &format!("{SPEC}seed = 2"), "--out other --shard 1/3");
    desk.refuses("merge part0 other --out mixed", &["different experiments"]);
    desk.refuses("merge other --out out", &["another experiment"]);
    desk.refuses("merge part0 absent --out mixed", &["absent", "manifest.json"]);
    desk.refuses("sweep spec.toml --out mixed --shard 3/3", &["counts from 0"]);

    let grown = SPEC.replace("= 5", "= 6");
    for shard in 0..3 {
        sweep(&desk, &grown, &format!("--out part{shard} --shard {shard}/3"));
    }
    assert!(desk.ok("merge part0 part1 part2 --out out --no-report").stdout.starts_with("24 runs"));
}

#[test]
fn an_empty_shard_is_a_shard() {
    let desk = Desk::new();
    for shard in 0..2 {
        sweep(&desk, "protocol = 'leader-election'\nn = 5", &format!("--out part{shard} --shard {shard}/2"));
    }
    desk.ok("merge part0 part1 --out out --no-report");
    assert_eq!(desk.records("out").len(), 1);
}

#[test]
fn ids_and_seeds_keep_their_digits_in_doubles_and_spreadsheets() {
    let desk = Desk::new();
    sweep(&desk, SPEC, "--out out");
    for run in desk.records("out").into_iter().map(|record| record.run) {
        assert!(run.run_id < 10u64.pow(15) && run.seed < 10u64.pow(15), "{run:?}");
    }
    for index in 0..2 {
        sweep(&desk, SPEC, &format!("--out part{index} --shard {index}/37"));
        assert!(desk.records(&format!("part{index}")).iter().all(|record| record.run.run_id % 37 == index));
    }
}

#[test]
fn one_is_singular() {
    let desk = Desk::new();
    let spec = "protocol = 'erosion'\nn = 3";
    sweep(&desk, spec, "--out out");
    assert!(sweep(&desk, spec, "--out out --dry-run").starts_with("1 run in 1 combination of parameters; 1 is in out"));
    assert!(desk.ok("merge out out --out twice --no-report").stdout.contains("(1 duplicate dropped)"));
}

#[test]
fn runs_of_a_given_length_reach_their_goal_and_have_every_figure() {
    let desk = Desk::new();
    desk.write("spec.toml", "protocol = ['compression:2', 'compression:4']\nn = 12\nstages = 3000\nrepeats = 4");
    assert!(desk.ok("sweep spec.toml --out out").stdout.starts_with("8 runs: 8 done"));
    assert!(desk.read("out/report.html").contains("8 runs reached their goal"));
    for figure in ["stages", "rounds", "moves", "final-perimeter", "series-perimeter"] {
        assert!(desk.path(&format!("out/figures/{figure}.svg")).exists(), "{figure}");
    }
}

#[test]
fn a_sweep_ends_with_its_report_and_exports_every_documented_column() {
    let desk = Desk::new();
    desk.write("spec.toml", "protocol = 'compression:4'\nn = 8\nrepeats = 2");
    assert!(desk.ok("sweep spec.toml --out out").stdout.contains("report.html"));
    let manual = include_str!("../../docs/reference/tables.md");
    let files = desk.ok("export out").stdout;
    assert_eq!(files.lines().count(), 4);
    for file in files.lines() {
        for column in desk.read(file).lines().next().unwrap().split(',') {
            let name = column.trim_end_matches("_exact").trim_end_matches("_log10");
            assert!(manual.contains(&format!("`{name}`")), "{column} of {file} is not documented");
        }
    }
}
