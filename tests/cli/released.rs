//! What the first release promised: its commands, flags, JSON keys and stored files. The fixtures were made by that
//! release, and are never made again.

use std::collections::BTreeSet;

use amoebot_tables::Record;
use serde_json::json;

use crate::support::Desk;

fn desk() -> Desk {
    Desk::with_fixture("released", "")
}

fn ids(desk: &Desk, folder: &str) -> BTreeSet<u64> {
    desk.records(folder).iter().map(|record| record.run.run_id).collect()
}

/// The records of a folder with short ids, and without what that release did not measure or name.
fn comparable(desk: &Desk, folder: &str) -> Vec<Record> {
    let mut records = desk.records(folder);
    for Record { run, phases, .. } in &mut records {
        run.run_id = run.combination() + run.repeat;
        (run.counters.work, run.time, run.straightening) = (None, None, None);
        phases.iter_mut().for_each(|phase| phase.counters.work = None);
    }
    records
}

#[test]
fn its_commands_keep_their_exit_statuses() {
    let desk = desk();
    for line in desk.read("commands.txt").lines().skip(1) {
        let (status, command) = line.split_once(' ').unwrap();
        desk.ends(status.parse().unwrap(), command);
    }
}

#[test]
fn every_command_keeps_its_flags() {
    let desk = desk();
    for (command, flags) in desk.read("flags.txt").lines().map(|line| line.split_once(':').unwrap()) {
        let help = desk.ok(&format!("help {command}")).stdout;
        let offered: Vec<_> = help.lines().filter_map(|line| line.split_whitespace().next()).collect();
        assert_eq!(flags.split_whitespace().find(|flag| !offered.contains(flag)), None, "{command}");
    }
}

#[test]
fn json_keeps_its_keys() {
    let run = "protocol shape machine dismantle start ports scheduler n seed engine max_stages outcome reason leaders \
        stages stages_exact stages_log10 rounds rounds_exact rounds_log10 moves moves_exact moves_log10 messages \
        messages_exact messages_log10 counts relative_error steps seconds command measures";
    let verify = "protocol n labellings outcome complete starts labelled searches states transitions violations \
        reason stages case";
    let wide = "outcome starts random_runs shape_runs several_leaders done unformable violations";
    let worst = "protocol n measure worst typical outcome reason leaders scheduler runs too_long seed case command";
    let ram = "steps ones ram_steps ram_steps_exact jumps jumps_exact machine engine stages stages_exact moves \
        moves_exact messages messages_exact registers";
    let desk = desk();
    for (command, keys) in [
        ("run --protocol compression:4 --n 9", run),
        ("verify --protocol erosion --n 2", verify),
        ("verify --wide --up-to 2 --runs 1", wide),
        ("worst-case --n 4 --runs 9", worst),
        ("ram 1RB1LB_1LA1RZ --machine unary", ram),
    ] {
        let object = desk.ok(&format!("{command} --json")).json();
        assert_eq!(keys.split(' ').find(|key| object.get(key).is_none()), None, "{command}");
    }
    let run = desk.ok("run --protocol compression:4 --n 9 --json").json();
    let command = "amoebot run --protocol compression:4 --n 9 --start blob --ports random --scheduler uniform \
        --engine stepped --seed 1";
    assert_eq!(
        json!([run["protocol"], run["moves"], run["measures"], run["command"]]),
        json!(["compression:4", 5782, {"perimeter": 9.0}, command])
    );
}

#[test]
fn its_case_plays_the_same_run() {
    let run = desk().ok("run --case case.json --json").json();
    let fields = ["start", "ports", "scheduler", "n", "engine", "rounds", "moves", "messages", "command"];
    let command = "amoebot run --protocol line-formation --case case.json --seed 1";
    assert_eq!(
        json!(fields.map(|field| &run[field])),
        json!(["case.json", "case", "case", 6, "reference", 105, 72, 94, command])
    );
}

#[test]
fn its_folder_is_resumed_and_extended() {
    let desk = desk();
    let before = ids(&desk, "lines");
    assert!(desk.ok("sweep lines.toml --out lines --no-report").stdout.contains("0 new, 14 kept"));
    desk.write("lines.toml", desk.read("lines.toml").replace("repeats = 2", "repeats = 3"));
    assert!(desk.ok("sweep lines.toml --out lines --no-report").stdout.contains("7 new, 14 kept"));
    assert!(before.is_subset(&ids(&desk, "lines")));
    desk.ok("sweep lines.toml --out fresh --no-report");
    assert_eq!(comparable(&desk, "lines"), comparable(&desk, "fresh"));
}

#[test]
fn its_runs_keep_their_ids_under_other_limits() {
    let desk = desk();
    let (before, spec) = (ids(&desk, "lines"), desk.read("lines.toml"));
    for seconds in [500, 900, 900] {
        desk.write("lines.toml", format!("max-seconds = {seconds}\n{spec}"));
        assert!(desk.ok("sweep lines.toml --out lines --no-report").stdout.contains("0 new, 14 kept"));
        assert_eq!(ids(&desk, "lines"), before);
    }
}

#[test]
fn in_its_folder_auto_goes_on_stepping_long_lines() {
    let desk = desk();
    desk.write("lines.toml", desk.read("lines.toml") + "[[block]]\nprotocol = 'line-formation'\nn = 50000");
    assert!(desk.ok("sweep lines.toml --dry-run").stdout.contains("fast-forward"));
    assert!(!desk.ok("sweep lines.toml --dry-run --out lines").stdout.contains("fast-forward"));
}

#[test]
fn its_folder_merges_with_a_new_shard_and_doubles_no_run() {
    let desk = desk();
    desk.ok("sweep lines.toml --out part --shard 0/2");
    assert!(desk.ok("merge lines part --out merged --no-report").stdout.contains("(7 duplicates dropped)"));
    assert!(desk.ok("sweep lines.toml --out merged --no-report").stdout.contains("0 new, 14 kept"));
    assert_eq!(ids(&desk, "merged"), ids(&desk, "lines"));
    let even = comparable(&desk, "merged").into_iter().filter(|record| record.run.run_id % 2 == 0);
    assert!(even.eq(comparable(&desk, "part")));
}

#[test]
fn its_shapes_are_outdated_and_only_they_are_redone() {
    let desk = desk();
    let (before, all_ids) = (comparable(&desk, "shapes"), ids(&desk, "shapes"));
    desk.ok("merge shapes --out merged");
    assert_eq!(desk.records("merged"), desk.records("shapes"));
    let listed = ["3 of shape-formation on godel", "4 of shape-formation on unary", "--redo-outdated"];
    desk.refuses("sweep shapes.toml --out shapes", &listed);
    assert!(desk.ok("sweep shapes.toml --out shapes --dry-run").stdout.contains(listed[0]));
    assert!(desk.ok("sweep shapes.toml --out shapes --redo-outdated --no-report").stdout.contains("7 new, 1 kept"));
    assert_eq!([&comparable(&desk, "shapes")[..1], &comparable(&desk, "shapes/outdated-1")].concat(), before);
    assert!(all_ids.contains(&desk.records("shapes")[0].run.run_id));
}
