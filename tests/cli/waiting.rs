//! Long work tells how far it is, can be stopped anywhere, and is refused if it cannot fit.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::Mutex;

use amoebot::{Cancel, Catalogue, Control, Counter, RunOptions};
use serde_json::json;

use crate::support::Desk;

#[test]
fn a_time_limit_counts_the_set_up() {
    let desk = Desk::new();
    for options in ["--shape dashes", "--protocol leader-election", "--protocol hexagon --start porous"] {
        let run = desk.ends(1, &format!("run {options} --n 5e6 --max-seconds 0.01 --json")).json();
        assert_eq!(json!([run["reason"], run["steps"]]), json!(["it reached its time limit", 0]), "{options}");
    }
}

#[test]
fn the_set_up_tells_its_phase_and_can_be_cancelled_there() {
    for (options, first) in [
        (RunOptions::new().protocol("leader-election").n(5_000_000), "growing the start"),
        (RunOptions::new().protocol("erosion").start("hexagon").n(1_000_000), "making the grid"),
        (RunOptions::new().n(1_000_000), "level"),
    ] {
        let (cancel, heard) = (Cancel::new(), Mutex::new(""));
        let control = Control::new().cancelled_by(&cancel).on_progress(|progress| {
            if progress.phase.contains(first) {
                *heard.lock().unwrap() = first;
                cancel.cancel();
            }
        });
        let run = Catalogue::built_in().run(&options, &control).unwrap();
        assert_eq!((*heard.lock().unwrap(), run.reason()), (first, Some("it was interrupted")));
        assert_eq!(run.count(Counter::Stages).to_u64(), Some(0));
    }
}

/// The first line that a command which would take very long writes to its log.
fn first_line(desk: &Desk, arguments: &str) -> String {
    let mut child = desk.command(arguments).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    line
}

#[test]
fn a_log_hears_of_long_work() {
    let desk = Desk::new();
    let film = first_line(&desk, "replay --shape dashes --n 20");
    assert!(film.contains("activations, and about") && film.contains("estimate"), "{film}");
    let run = first_line(&desk, "run --protocol line-formation --n 2000 --scheduler bounded:2 --max-seconds 50");
    assert!(run.contains(" stages in ") && run.contains(" left (straightening)"), "{run}");
    desk.write("spec.toml", "protocol = 'compression'\nn = 9\nstages = 1e14");
    let sweep = first_line(&desk, "sweep spec.toml --out out");
    assert!(sweep.starts_with("0 of 1 run") && sweep.contains("stage "), "{sweep}");
}

#[test]
#[cfg(target_os = "linux")]
fn what_a_limit_of_the_system_forbids_is_refused_with_its_cause() {
    let desk = Desk::new();
    desk.write("large.toml", "protocol = 'leader-election'\nstart = 'line'\nn = 2e7");
    desk.write("small.toml", "protocol = 'leader-election'\nn = 9");
    for (arguments, cause) in [
        ("run --protocol leader-election --n 2e7 --start line", "GB of memory, and ulimit -v leaves"),
        ("sweep large.toml --out large", "GB of memory, and ulimit -v leaves"),
        ("sweep small.toml --out small --threads 4000", "ulimit -v leaves no room for their stacks"),
    ] {
        let script = format!("ulimit -v 1000000; exec \"$0\" {arguments}");
        let mut shell = Command::new("sh");
        let output =
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_amoebot")]).current_dir(desk.path("")).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(matches!(output.status.code(), Some(1 | 2)) && said.contains(cause), "{arguments}: {said}");
    }
}

#[test]
fn a_dry_run_estimates_what_a_sweep_takes_and_both_warn_of_a_key_without_effect() {
    let desk = Desk::new();
    desk.write(
        "spec.toml",
        "protocol = 'line-formation'\nn = 1e5\nscheduler = 'uniform'\nrepeats = 2000\nmachine = 'unary'",
    );
    let told = desk.ok("sweep spec.toml --dry-run --threads 4");
    for words in ["Rough estimates", " days on 4 threads", " MB for the largest run", " MB at the peak"] {
        assert!(told.stdout.contains(words), "{words}: {}", told.stdout);
    }
    // The repeats of a shape share the jumps over its machine.
    desk.write("shape.toml", "n = 6561\nrepeats = 100");
    assert!(desk.ok("sweep shape.toml --dry-run --threads 1").stdout.contains(" seconds on 1 thread"));
    desk.write("small.toml", "protocol = 'erosion'\nn = 5\nmachine = 'unary'");
    for said in [told.stderr, desk.ok("sweep small.toml --out out --no-report").stderr] {
        assert_eq!(said.trim(), "warning: the key machine has no effect on any run of this spec");
    }
}
