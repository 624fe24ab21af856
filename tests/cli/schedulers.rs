//! The fair clock, the two straightenings, crashes, and schedulers of one's own.

use std::process::ExitCode;

use amoebot::{Catalogue, Configuration, Control, Counter, Crash, Outcome, Role, RunOptions, Schedule, Scheduler};
use serde_json::{Value, json};

use crate::support::Desk;

fn number(run: &Value, key: &str) -> f64 {
    run[key].as_f64().unwrap_or_else(|| panic!("no {key} in {run}"))
}

#[test]
fn work_is_the_same_on_every_engine_and_is_what_a_trace_holds() {
    let desk = Desk::new();
    for rule in ["serial", "parallel"] {
        let options = format!("run --shape dashes --machine unary --n 12 --straightening {rule} --json");
        desk.ok(&format!("{options} --trace run.jsonl"));
        for engine in ["stepped", "reference", "fast-forward"] {
            let run = desk.ok(&format!("{options} --engine {engine}")).json();
            assert_eq!(
                json!([run["work"], run["straightening"]]),
                json!([desk.read("run.jsonl").lines().count() - 2, rule])
            );
        }
    }
}

#[test]
fn time_is_how_often_a_particle_was_active() {
    let desk = Desk::new();
    let under =
        |scheduler| desk.ok(&format!("run --protocol line-formation --n 40 --scheduler {scheduler} --json")).json();
    for (scheduler, share) in
        [("synchronous", 1.0), ("bernoulli:0.25", 0.25), ("uniform", 0.025), ("rates:5", 0.025), ("bounded:2", 0.025)]
    {
        let run = under(scheduler);
        assert!((number(&run, "time") / number(&run, "stages") / share - 1.0).abs() < 1e-12, "{run}");
        assert!((number(&run, "time").log10() - number(&run, "time_log10")).abs() < 1e-12, "{run}");
    }
    // A crossing reaches everybody once, and those who step east twice.
    let front = under("front");
    assert!((0.99..1.05).contains(&(number(&front, "time") / number(&front, "rounds"))), "{front}");
    let huge = desk.ok("run --shape dashes --n 600 --json").json();
    assert!(huge["time"].is_null() && huge["time_log10"] == huge["stages_log10"], "{huge}");
}

#[test]
fn each_model_takes_its_schedulers_and_says_why_not_the_others() {
    let desk = Desk::new();
    for scheduler in ["rates:10", "bounded:1", "unfair:first", "unfair:last", "unfair:random"] {
        let run = desk.ok(&format!("run --protocol hexagon --n 30 --scheduler {scheduler} --json")).json();
        assert_eq!(run["work"] == run["stages"], scheduler.starts_with("unfair"), "{run}");
    }
    desk.refuses("run --protocol hexagon --scheduler front", &["several particles at once"]);
    desk.refuses("run --protocol line-formation --scheduler unfair:first", &["sequential model"]);
    desk.refuses("run --scheduler unfair:frist", &["`first`"]);
    desk.refuses("run --scheduler rates:0.5", &["from 1 to"]);
    desk.refuses("run --scheduler bounded:0", &["from 1 to"]);
    desk.refuses("run --shape dashes --n 9 --scheduler front --engine fast-forward", &["cannot time"]);
}

#[test]
fn both_straightenings_share_their_starts_and_not_their_rows() {
    let desk = Desk::new();
    desk.write(
        "spec.toml",
        "protocol = ['line-formation', 'leader-election']\nn = 64\nstraightening = ['serial', 'parallel']",
    );
    desk.ok("sweep spec.toml --out out --no-report");
    let records = desk.records("out");
    let with =
        |rule: Option<&str>| &records.iter().find(|record| record.run.straightening.as_deref() == rule).unwrap().run;
    let (serial, parallel) = (with(Some("serial")), with(Some("parallel")));
    assert_eq!((records.len(), serial.seed, with(None).protocol.as_str()), (3, parallel.seed, "leader-election"));
    assert!(parallel.counters.rounds.to_u64().unwrap() * 10 < serial.counters.rounds.to_u64().unwrap());
    assert!(parallel.command.contains("--straightening parallel") && !serial.command.contains("straightening"));
    desk.ok("verify --protocol line-formation --straightening parallel --n 2");
    desk.ok("verify --wide --straightening parallel --up-to 5 --runs 60");
}

#[test]
fn crashed_particles_are_marked_in_rows_and_pictures() {
    let desk = Desk::new();
    for protocol in ["leader-election", "erosion"] {
        let options = format!("--protocol {protocol} --n 20 --crash 3@2");
        let run = desk.ends(1, &format!("run {options} --json")).json();
        assert_eq!(
            json!([run["outcome"], run["crash"], run["crash_stage"], run["crashed"]]),
            json!(["stuck", 3, 2, 3])
        );
        assert_eq!(run["crashed_particles"].as_str().unwrap().split(' ').count(), 3);
        assert!(run["command"].as_str().unwrap().contains("3@2"));
        desk.ends(1, &format!("render {options} --out end.svg"));
        desk.ends(1, &format!("render {options} --at 0,2 --out strip.svg"));
        // The key has one more.
        assert_eq!(["end.svg", "strip.svg"].map(|file| desk.read(file).matches(">X<").count()), [4, 4]);
    }
    assert_eq!(desk.ok("run --protocol erosion --n 20 --crash 3@1e9 --json").json()["crashed"], 0);
    desk.refuses("run --protocol erosion --n 20 --crash 21", &["21 of 20"]);
    desk.refuses("run --crash 2@soon", &["F@STAGE", "soon"]);
    desk.refuses("run --shape dashes --n 9 --crash 1 --engine fast-forward", &["a crash"]);

    let options = RunOptions::new().protocol("erosion").n(20).crash(Crash { particles: 3, stage: 0 });
    let run = Catalogue::built_in().run(&options, &Control::new()).unwrap();
    let marked = |particles: &[amoebot::Particle<Role>]| {
        Vec::from_iter((0..20).filter(|&at| particles[at as usize].state == Role::Crashed))
    };
    assert_eq!(marked(run.particles()), run.crashed());
    assert_eq!(marked(&Catalogue::built_in().simulation(&options).unwrap().particles()), run.crashed());
}

#[test]
fn a_sweep_of_crashes_is_no_failure_and_plots_the_share_that_succeeds() {
    let desk = Desk::new();
    desk.write("spec.toml", "protocol = 'hexagon'\nn = 12\ncrash = { from = 0, to = 2, step = 1 }\nrepeats = 8");
    desk.ok("sweep spec.toml --out out");
    assert!(desk.records("out").iter().any(|record| record.run.outcome == Outcome::Stuck));
    assert_eq!(desk.read("out/figures/crashes.csv").lines().count(), 4);
}

#[test]
fn the_sequential_algorithms_end_however_the_busy_particles_are_chosen() {
    for protocol in ["hexagon", "erosion", "coating"] {
        let found = Desk::new()
            .ok(&format!("verify --protocol {protocol} --n 3 --labellings random:1 --fairness unfair --json"))
            .json();
        assert_eq!(json!([found["outcome"], found["fairness"]]), json!(["holds", "unfair"]));
    }
}

/// Round-robin, from the particle that the seed gives.
#[derive(Clone)]
struct InTurn(u64);

impl Schedule for InTurn {
    fn active(&mut self, system: &Configuration) -> Vec<usize> {
        self.0 += 1;
        vec![(self.0 - 1) as usize % system.n()]
    }
}

#[test]
fn a_scheduler_of_ones_own_serves_both_models_and_sweeps() {
    let (catalogue, desk) = (Catalogue::built_in().with_scheduler("in-turn", "one after another", InTurn), Desk::new());
    for protocol in ["line-formation", "hexagon"] {
        let [mine, theirs] = [Scheduler::Own("in-turn"), Scheduler::RoundRobin].map(|scheduler| {
            let options = RunOptions::new().protocol(protocol).n(10).seed(20).scheduler(scheduler);
            let run = catalogue.run(&options, &Control::new()).unwrap();
            (
                run.outcome(),
                [Counter::Stages, Counter::Rounds, Counter::Work].map(|it| run.count(it).clone()),
                run.time(),
            )
        });
        assert_eq!((mine.0, &mine), (Outcome::Done, &theirs));
    }
    desk.write("spec.toml", "protocol = 'erosion'\nn = 9\nscheduler = ['uniform', 'in-turn']");
    let [spec, out] = ["spec.toml", "out"].map(|name| desk.path(name).display().to_string());
    assert_eq!(catalogue.execute(["sweep", &spec, "--out", &out, "--no-report"]), ExitCode::SUCCESS);
    assert!(desk.records("out").iter().any(|record| record.run.command.contains("--scheduler in-turn")));
    let error = catalogue.run(&RunOptions::new().scheduler(Scheduler::Own("in-turns")), &Control::new()).unwrap_err();
    assert!(error.to_string().contains("did you mean `in-turn`"), "{error}");
}
