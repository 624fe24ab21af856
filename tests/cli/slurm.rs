//! The script that submits a sweep, against stand-ins for Slurm's commands. `.ci/slurm` gives it to a real one.

use std::process::Command;

use crate::support::{Desk, Output};
use crate::sweep::SPEC;

/// `sbatch` notes its arguments, runs each task at once, and answers between a site's own lines. It refuses a job whose
/// arguments have `$refuse` in them, and tells no id if `$mute` is set.
const SLURM: &str = r#"
scontrol() { printf 'MaxArraySize            = 4\nSchedulerParameters     = a=1,max_array_tasks=3\n'; }
sbatch() {
    case "$*" in *${refuse:-nothing}*) echo 'sbatch: error: over the limit' >&2; return 1 ;; esac
    printf '%s\n' "$*" | tr -d '\n' >> calls && echo >> calls
    printf '%s\n' "$@" >> arguments
    last=0
    for word; do case $word in --array=0-*) last=${word#*0-} ;; esac; done
    for task in $(seq 0 "${last%\%*}"); do SLURM_ARRAY_TASK_ID=$task sh -c "${word#--wrap=}" > /dev/null 2>&1; done
    printf 'Welcome! 12 nodes are down\n%s\n3 days of quota are left\n' "${mute:-$(grep -c . calls);cluster}"
}"#;

/// Runs the script of `arguments` after the shell's `settings`, and gives the calls of `sbatch` as well.
fn submit(desk: &Desk, arguments: &str, settings: &str) -> (Output, Vec<String>) {
    desk.write("calls", "");
    let script = desk.ok(&format!("sweep {arguments} --no-report --print-script")).stdout;
    let ran =
        Command::new("sh").args(["-c", &format!("{settings}{SLURM}\n{script}")]).current_dir(desk.path("")).output();
    let (ran, text) = (ran.unwrap(), |bytes| String::from_utf8(bytes).unwrap());
    let output = Output { status: ran.status.code().unwrap(), stdout: text(ran.stdout), stderr: text(ran.stderr) };
    (output, desk.read("calls").lines().map(str::to_owned).collect())
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("spec.toml", SPEC);
    desk
}

#[test]
fn users_text_stays_text() {
    let desk = Desk::new();
    let (spec, out, option) = ("it's $(touch x).toml", "a b\n`touch x`;\"%j", "--comment=$HOME; touch x");
    desk.write(spec, SPEC);
    let words = shlex::try_join([spec, "--out", out, "--sbatch", option]).unwrap();
    desk.ok(&format!("sweep {words} --slurm 2 --print-script"));
    assert!(!desk.path(out).exists());
    let (output, _) = submit(&desk, &format!("{words} --slurm 2 --sbatch=--quiet"), "");
    assert_eq!((output.status, &*output.stdout), (0, "submitted job array 1 (2 tasks) and merge job 2\n"));
    assert_eq!(desk.records(out).len(), 20);
    let arguments = desk.read("arguments");
    let times = |word| arguments.lines().filter(|line| *line == word).count();
    assert_eq!([option, "--array=0-1", "--dependency=afterany:1", "--quiet"].map(times), [2, 1, 1, 0]);
    assert!(!desk.path("x").exists());
}

#[test]
fn many_shards_take_several_arrays_which_share_one_throttle() {
    let desk = desk();
    for throttle in ["--throttle 2", "--sbatch=--array=0-6%2", "--sbatch=-a --sbatch=%2"] {
        let (output, calls) = submit(&desk, &format!("spec.toml --out out --slurm 7 {throttle}"), "");
        assert_eq!(output.stdout, "submitted job array 1:2:3 (7 tasks) and merge job 4\n");
        let wanted = [
            "%a.log --array=0-2%2 ",
            "%a.log --dependency=afterany:1 --array=0-2%2 ",
            "%a.log --dependency=afterany:2 --array=0-0%2 ",
            "%j.log --dependency=afterany:1:2:3 --wrap",
        ];
        assert!(calls.len() == 4 && calls.iter().zip(wanted).all(|(call, words)| call.contains(words)), "{calls:#?}");
        assert_eq!(desk.records("out").len(), 20);
    }
    desk.refuses("sweep spec.toml --out other --slurm 7 --sbatch=--array=2,3", &["makes the array 0-6"]);
    assert!(!desk.path("other").exists());
}

#[test]
fn what_is_queued_is_told_truthfully() {
    let desk = desk();
    for (settings, status, queued, cause) in [
        ("refuse=--array", 2, "", "nothing is queued"),
        ("refuse=amoebot-merge", 1, "submitted job array 1:2 (4 tasks), but no merge job\n", "shards-4/* --out"),
        ("refuse=--array=0-0", 1, "submitted job array 1 (3 tasks) and merge job 2\n", "the shards from 3 on"),
    ] {
        let (output, _) = submit(&desk, "spec.toml --out out --slurm 4", settings);
        assert_eq!((output.status, &*output.stdout), (status, queued));
        assert!(output.stderr.contains(cause), "{output:?}");
    }
}

#[test]
fn without_ids_the_merge_waits_for_the_jobs_of_its_name() {
    let (output, calls) = submit(&desk(), "spec.toml --out out --slurm 2", "mute=.");
    assert_eq!(output.status, 0);
    assert!(calls[1].contains("--job-name=amoebot ") && calls[1].contains("--dependency=singleton"), "{calls:#?}");
}
