//! The circuit model, as the catalogue offers it.

use amoebot::{Catalogue, Control, Counter, ErrorKind, Outcome, RunOptions};
use serde_json::json;

use crate::support::Desk;

const PROTOCOLS: [&str; 5] = ["beep-election", "orientation", "pasc", "boundary", "shortest-paths"];

#[test]
fn each_is_done_and_the_same_on_either_engine_and_in_a_simulation() {
    let desk = Desk::new();
    for protocol in PROTOCOLS {
        let [tuned, plain] = ["stepped", "reference"].map(|engine| {
            let run = desk.ok(&format!("run --protocol {protocol} --n 25 --engine {engine} --json")).json();
            json!(["rounds", "stages", "messages", "work", "moves", "leaders", "measures"].map(|key| &run[key]))
        });
        assert!(tuned == plain && tuned[0] == tuned[1] && tuned[4] == 0, "{tuned} and {plain}");

        let mut simulation = Catalogue::built_in().simulation(&RunOptions::new().protocol(protocol).n(25)).unwrap();
        assert_eq!(simulation.step(4), None);
        assert_eq!(simulation.activate(0).unwrap_err().kind(), ErrorKind::Impossible);
        let mut copy = simulation.clone();
        assert_eq!(copy.step(u64::MAX), Some(Outcome::Done));
        assert_eq!(json!([copy.count(Counter::Rounds), copy.count(Counter::Messages)]), json!([tuned[0], tuned[2]]));
    }
}

#[test]
fn what_the_model_lacks_is_refused_with_the_reason() {
    let desk = Desk::new();
    for scheduler in ["uniform", "bernoulli:0.5", "laggard:2", "unfair:first"] {
        desk.refuses(
            &format!("run --protocol pasc --scheduler {scheduler}"),
            &[scheduler, "all particles act in every round"],
        );
    }
    desk.ok("worst-case --protocol leader-election --n 3 --runs 2 --save case.json");
    for (command, cause) in [
        ("run --protocol pasc --crash 1", "--beep-failure"),
        ("run --protocol pasc --beep-failure 1.5", "from 0 to 1"),
        ("run --protocol pasc --case case.json", "no schedule"),
        ("run --protocol pasc --trace run.jsonl", "replay"),
        ("run --protocol pasc --start scattered", "not connected"),
        ("run --protocol shortest-paths --start porous", "holes"),
        ("verify --protocol pasc --n 3", "only one"),
        ("worst-case --protocol pasc --n 3", "no schedule"),
    ] {
        desk.refuses(command, &[cause]);
    }
    assert!(desk.ok("run --protocol hexagon --n 7 --beep-failure 0.1").stderr.contains("has no effect"));
}

#[test]
fn a_start_file_may_have_holes_and_name_the_source_and_the_destinations() {
    let desk = Desk::new();
    desk.write("ring.csv", "1,0\n0,1\n-1,1\n-1,0\n0,-1\n1,-1\n");
    let run = desk.ok("run --protocol boundary --set kappa=9 --start ring.csv --json").json();
    assert_eq!(run["measures"], json!({"outer": 6.0, "inner": 6.0}));
    desk.refuses("run --protocol shortest-paths --start ring.csv", &["hole"]);

    desk.write("row.csv", "x,y,class\n0,0,0\n1,0,2\n2,0,0\n3,0,0\n4,0,1\n5,0,0\n");
    assert_eq!(desk.ok("run --protocol shortest-paths --start row.csv --json").json()["measures"]["edges"], 3.0);
    desk.refuses("run --protocol pasc --start row.csv", &["line 3", "from 0 to 1"]);
}

#[test]
fn several_leaders_and_bad_luck_are_counted_and_are_no_faults() {
    let desk = Desk::new();
    let spec = "n = 2\nrepeats = 200\n[[block]]\nprotocol = ['beep-election', 'boundary']\nset = { kappa = 0 }\n\
                [[block]]\nprotocol = 'pasc'\nn = 10\nrepeats = 20\nbeep-failure = [0, 0.2]";
    desk.write("spec.toml", spec);
    desk.ok("sweep spec.toml --out out --no-report");
    let records = desk.records("out");
    let count = |protocol: &str, test: &dyn Fn(&amoebot_tables::Record) -> bool| {
        records.iter().filter(|record| record.run.protocol == protocol && test(record)).count()
    };
    // Two particles throw alike with probability 1/2.
    assert_eq!(count("beep-election", &|it| it.run.outcome == Outcome::Done), 200);
    assert!((75..125).contains(&count("beep-election", &|it| it.run.leaders == Some(2))));
    assert!(count("boundary", &|it| it.run.outcome == Outcome::Unlucky && it.run.leaders == Some(2)) > 30);
    let has_lost = |record: &amoebot_tables::Record| record.messages.iter().any(|row| row.lost != 0.into());
    assert_eq!(count("pasc", &|it| it.run.outcome == Outcome::Done && !has_lost(it)), 20);
    assert_eq!(count("pasc", &|it| it.run.outcome == Outcome::Unlucky && has_lost(it)), 20);
    assert!(records.iter().all(|record| !record.run.is_fault()));

    let unlucky = &records.iter().find(|it| it.run.protocol == "pasc" && has_lost(it)).unwrap().run;
    let again = desk.ends(1, &format!("{} --json", unlucky.command.trim_start_matches("amoebot "))).json();
    assert_eq!(json!([again["reason"], again["max_stages"]]), json!([unlucky.reason, 10_000]));
}

#[test]
fn the_preset_reaches_a_million_and_a_report_recognises_the_logarithm() {
    let desk = Desk::new();
    let plan = desk.ok("sweep circuits --out big --dry-run").stdout;
    assert_eq!(plan.matches("10 to 1000000").count(), PROTOCOLS.len(), "{plan}");

    desk.write("spec.toml", "protocol = 'beep-election'\nn = { from = 10, to = 2560, factor = 2 }\nrepeats = 30");
    let findings = desk.ok("sweep spec.toml --out out").stdout;
    let law = findings.lines().find_map(|line| line.trim().strip_prefix("Stages under synchronous: ")).unwrap();
    let (factor, _) = law.split_once(" log n").unwrap();
    assert!((13.0..15.0).contains(&factor.parse::<f64>().unwrap()), "{law}");
    assert!(desk.path("out/figures/series-candidates.svg").exists());
}

#[test]
fn a_picture_draws_the_circuits_and_which_of_them_beep() {
    const BEEP: &str = "stroke=\"#d6104f\"";
    let desk = Desk::new();
    let [before, lanes] = [0, 1].map(|stage| {
        desk.ok(&format!("render --protocol pasc --n 5 --at {stage} --out it.svg"));
        desk.read("it.svg")
    });
    // Four edges have two ends and two lanes each, and the key has a line of each kind.
    let silent = |svg: &str| svg.matches("stroke=\"#5f6b76\"").count();
    assert_eq!((silent(&before), before.matches(BEEP).count()), (16 + 1, 0));
    assert_eq!((silent(&lanes), lanes.matches(BEEP).count()), (8 + 1, 8 + 1));

    let run = Catalogue::built_in().run(&RunOptions::new().protocol("pasc").n(5), &Control::new()).unwrap();
    assert!(silent(&run.svg().unwrap()) > 8);
}

#[test]
fn the_guide_shows_the_whole_example() {
    let example = include_str!("../../examples/rook.rs");
    assert!(include_str!("../../docs/guides/circuits.md").contains(&example[example.find("use ").unwrap()..]));
}
