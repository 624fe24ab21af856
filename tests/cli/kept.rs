//! Work that is kept when a project moves, a limit changes, a run fails or a file system lacks something.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};

use amoebot::{Actions, Catalogue, Control, Experiment, Mail, Outcome, Protocol, Spec, SweepOptions, View};
use amoebot_tables::Results;

use crate::support::Desk;
use crate::sweep::{SPEC, sweep};

/// The id and the seconds of each run, which no run that is made again has both of.
fn marks(desk: &Desk, folder: &str) -> Vec<(u64, f64)> {
    let runs = Results::open(&desk.path(folder)).unwrap().runs().unwrap().map(Result::unwrap);
    runs.map(|run| (run.run_id, run.seconds)).collect()
}

#[test]
fn a_moved_project_is_the_same_experiment_and_its_folder_is_whole_alone() {
    let desk = Desk::with_fixture("released", "study");
    let spec = |sizes: &str| {
        format!(
            "[[block]]\nshape = 'rhombus.shape'\nmachine = 'unary'\nn = [{sizes}]\n\
             [[block]]\nprotocol = 'erosion'\nstart = 'five.csv'\n[[block]]\ncase = 'case.json'"
        )
    };
    desk.write("study/spec.toml", spec("25"));
    desk.ok("sweep study/spec.toml --out study/out --no-report");
    fs::rename(desk.path("study"), desk.path("moved")).unwrap();
    desk.write("moved/spec.toml", spec("25, 36"));
    desk.write("moved/five.csv", format!("# saved again\n{}", desk.read("moved/five.csv")));
    assert!(desk.ok("sweep moved/spec.toml --out moved/out --no-report").stdout.contains("1 new, 3 kept"));
    desk.ok("sweep moved/spec.toml --out part0 --shard 0/2");
    desk.ok("sweep moved/spec.toml --out part1 --shard 1/2");
    desk.ok("merge part0 part1 --out merged --no-report");
    assert_eq!(desk.records("merged"), desk.records("moved/out"));

    let colleague = Desk::new();
    colleague.copy(&desk.path("merged"), &colleague.path("sent"));
    drop(desk);
    for run in colleague.records("sent").into_iter().map(|record| record.run) {
        let command = format!("{} --json", &run.command["amoebot ".len()..]);
        assert_eq!(colleague.ok(&command).json()["moves_exact"], run.counters.moves.to_string());
        let inside = colleague.command(&command).current_dir(colleague.path("sent")).output().unwrap();
        assert!(inside.status.success(), "{inside:?}");
        Desk::new().refuses(&command, &["a sweep keeps it in its results folder"]);
    }
    colleague.ok("report sent");
    assert!(colleague.read("sent/report.html").contains("What was formed"));
}

#[test]
fn raising_a_stage_limit_redoes_only_the_runs_that_hit_it() {
    let desk = Desk::new();
    let spec = |limit: &str| format!("protocol = 'line-formation'\nn = [5, 40]\nrepeats = 4\n{limit}");
    assert!(sweep(&desk, &spec("max-stages = 400"), "--out out").starts_with("8 runs: 4 done, 4 limit"));
    let before = marks(&desk, "out");
    let told = sweep(&desk, &spec("max-stages = 1e6"), "--out out --dry-run");
    assert!(told.contains("4 are in out already, and 4 more would be made again"), "{told}");
    for (limit, counts) in [
        ("max-stages = 400\nmax-seconds = 900", "0 new, 8 kept"),
        ("max-stages = 401", "4 new, 4 kept"),
        ("max-stages = 1e6", "4 new, 4 kept"),
        ("", "0 new, 8 kept"),
        ("max-stages = 1e5", "0 new, 8 kept"),
    ] {
        assert!(sweep(&desk, &spec(limit), "--out out").contains(counts), "{limit}");
        sweep(&desk, &spec(limit), "--out fresh");
        assert_eq!((desk.records("out"), &marks(&desk, "out")[..4]), (desk.records("fresh"), &before[..4]));
        fs::remove_dir_all(desk.path("fresh")).unwrap();
    }
    desk.write("spec.toml", spec("max-stages = 400"));
    desk.refuses("sweep spec.toml --out out", &["max-stages: 100000.0, and now 400", "went further"]);
}

#[test]
fn raising_a_time_limit_redoes_only_the_runs_that_hit_it_in_every_shard() {
    let desk = Desk::new();
    // The first block always runs out of time at first, and the second never does.
    let spec = |seconds: f64| {
        format!(
            "repeats = 3\n[[block]]\nprotocol = 'compression'\nn = 9\nstages = 3e5\nmax-seconds = {seconds}\n\
             [[block]]\nprotocol = 'erosion'\nn = 5\nmax-seconds = {}",
            seconds + 500.0
        )
    };
    let shards = |seconds| {
        (0..2).for_each(|index| drop(sweep(&desk, &spec(seconds), &format!("--out part{index} --shard {index}/2"))));
        desk.ok("merge part0 part1 --out out --no-report").stdout
    };
    assert!(shards(1e-6).starts_with("6 runs: 3 done, 3 limit"));
    let before = marks(&desk, "out");
    assert!(shards(600.0).starts_with("6 runs: 6 done"));
    sweep(&desk, &spec(600.0), "--out fresh");
    assert_eq!((desk.records("out"), &marks(&desk, "out")[3..]), (desk.records("fresh"), &before[3..]));
}

#[test]
fn runs_that_differ_only_in_their_limits_keep_their_own_ids() {
    let desk = Desk::new();
    let spec = |limits: &str| format!("protocol = 'line-formation'\nn = 40\nrepeats = 2\nmax-stages = [{limits}]");
    sweep(&desk, &spec("50"), "--out out");
    for (limits, counts) in
        [("20, 50", "2 new, 2 kept"), ("20, 50, 90", "2 new, 4 kept"), ("20, 50, 1e6", "2 new, 4 kept")]
    {
        let before = desk.records("out").into_iter().filter(|record| record.run.max_stages < Some(90));
        assert!(sweep(&desk, &spec(limits), "--out out").contains(counts), "{limits}");
        let after = desk.records("out");
        assert!(before.into_iter().all(|record| after.contains(&record)));
    }
}

#[test]
fn a_shape_that_was_stepped_to_its_limit_is_redone_by_jumps_and_a_dropped_series_goes_too() {
    let desk = Desk::new();
    sweep(&desk, "shape = 'dashes'\nn = 40\nmax-stages = 100", "--out shape");
    assert!(sweep(&desk, "shape = 'dashes'\nn = 40", "--out shape").contains("1 run: 1 done"));
    assert_eq!(desk.records("shape")[0].run.engine, "fast-forward");
    sweep(&desk, "protocol = 'compression'\nn = 9\nmax-stages = 100", "--out series");
    sweep(&desk, "protocol = 'compression'\nn = 9\nmax-stages = 200", "--out series");
    assert_eq!(desk.records("series")[0].series.last().unwrap().stage, 200);
}

#[test]
fn a_refusal_names_what_changed() {
    let desk = Desk::new();
    let spec = format!(
        "{SPEC}[[block]]\n[[block]]\nprotocol = 'compression'\nscheduler = 'uniform'\nstages = 9\nset.lambda = 2"
    );
    sweep(&desk, &spec, "--out out");
    for (from, to, told) in [
        ("[8, 12]", "[8, 10]", "since:\n  n: [8,12], and now [8,10]\nRepeat"),
        ("repeats = 5", "repeats = 6\nseed = 2", "since:\n  seed: not set, and now 2\nRepeat"),
        ("repeats = 5", "repeats = 4", "since:\n  repeats: 5, and now 4\nRepeat 4"),
        ("lambda = 2", "lambda = 3", "since:\n  block 2, lambda: 2, and now 3\nRepeat"),
    ] {
        desk.write("other.toml", spec.replace(from, to));
        desk.refuses("sweep other.toml --out out", &[told]);
    }
    desk.ok("sweep other.toml --out other --no-report");
    desk.refuses("merge out other --out both", &["block 2, lambda: 2, against 3"]);
}

static IS_BROKEN: AtomicBool = AtomicBool::new(true);

/// Panics while it is broken, unless it is alone.
struct Fragile;

impl Protocol for Fragile {
    type State = ();
    type Message = ();

    fn initial(&self) {}

    fn activate(&self, _: &mut (), view: View, _: &Mail<()>, _: &mut Actions<()>) {
        assert!(!IS_BROKEN.load(Ordering::Relaxed) || amoebot::Port::ALL.into_iter().all(|port| view.is_empty(port)));
    }
}

#[test]
fn failed_runs_are_kept_until_they_are_retried() {
    let (desk, spec) = (Desk::new(), Spec::parse("spec", "protocol = 'fragile'\nn = [1, 2]\nrepeats = 2").unwrap());
    let catalogue = Catalogue::built_in().with("fragile", "", Experiment::concurrent(Fragile, |_| true));
    let sweep = |folder, retry| {
        let options = SweepOptions::new(desk.path(folder)).retry_failed(retry);
        let swept = catalogue.sweep(&spec, &options, &Control::new()).unwrap();
        [swept.new, swept.kept, swept.summary.ended(Outcome::Failed)]
    };
    assert_eq!([sweep("out", false), sweep("stale", false), sweep("out", true)], [[4, 0, 2], [4, 0, 2], [2, 2, 2]]);
    IS_BROKEN.store(false, Ordering::Relaxed);
    assert_eq!([sweep("out", false), sweep("out", true)], [[0, 4, 2], [2, 2, 0]]);
    assert!(desk.ok("merge stale out --out both --no-report").stdout.starts_with("4 runs: 4 done"));
}
