//! The peak memory of a sweep, of resuming it and of its report, at 10^5 and at 10^6 runs. It needs Linux.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

/// The peak resident memory of one command in MiB, and its seconds.
fn peak(folder: &Path, arguments: &str) -> (f64, f64) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_amoebot"));
    command.args(arguments.split(' ')).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    let (began, mut child, mut kibibytes) = (Instant::now(), command.spawn().unwrap(), 0.0);
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mark =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok());
        kibibytes = mark.unwrap_or(kibibytes);
        thread::sleep(Duration::from_millis(5));
    }
    assert!(child.wait().unwrap().success());
    (kibibytes / 1024.0, began.elapsed().as_secs_f64())
}

fn main() {
    for runs in [100_000, 1_000_000] {
        let folder = tempfile::tempdir().unwrap();
        let spec = format!("protocol = 'line-formation'\nn = [5, 6, 7, 8]\nrepeats = {}", runs / 4);
        fs::write(folder.path().join("spec.toml"), spec).unwrap();
        let sweep = "sweep spec.toml --out out --no-report";
        for (name, arguments) in [("sweep", sweep), ("resume", sweep), ("report", "report out")] {
            let (mebibytes, seconds) = peak(folder.path(), arguments);
            println!("{runs:>9} runs, {name:<6} {mebibytes:>6.1} MiB {seconds:>6.1} s");
        }
    }
}
