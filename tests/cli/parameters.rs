//! Named parameters, `--stages`, and results versions.

use amoebot::sequential::{Amoebot, Measure, Protocol};
use amoebot::{
    Catalogue, Control, ErrorKind, Experiment, Outcome, Parameter, Results, Run, RunOptions, Spec, SweepOptions, Swept,
};
use serde_json::{Value, json};

use crate::support::Desk;

/// Every particle takes this number as its state.
struct Constant(u64);

impl Protocol for Constant {
    type State = u64;

    const MEASURES: &'static [Measure<u64>] = &[Measure { name: "held", of: |system| system.particle(0).state as f64 }];

    fn initial(&self) -> u64 {
        0
    }

    fn activate(&self, me: &mut impl Amoebot<u64>) {
        me.set_state(self.0);
    }
}

fn catalogue(version: u32) -> Catalogue {
    let parameters = [
        Parameter::real("gamma", 1.0, 0.0..10.0, "a factor"),
        Parameter::whole("seed", 3, 1..=50, "another"),
        Parameter::choice("unit", "one", &["one", "hundred"], "a third"),
    ];
    Catalogue::built_in().with_parameters("constant", "holds a product", parameters, move |set| {
        let unit = if set.choice("unit")? == "hundred" { 100.0 } else { 1.0 };
        let product = (set.real("gamma")? * unit).round() as u64 * set.whole("seed")?;
        Ok(Experiment::sequential(Constant(product)).results_version(version))
    })
}

fn sweep(catalogue: &Catalogue, text: &str, options: SweepOptions) -> amoebot::Result<Swept> {
    catalogue.sweep(&Spec::parse("spec", text)?, &options, &Control::new())
}

fn runs(desk: &Desk, folder: &str) -> Vec<Run> {
    Results::open(desk.path(folder)).unwrap().runs().unwrap().map(Result::unwrap).collect()
}

fn column(runs: &[Run], name: &str) -> Value {
    runs.iter().map(|run| run.row().remove(name).unwrap_or_default()).collect()
}

#[test]
fn a_parameter_by_name_gives_the_run_of_the_short_form() {
    let desk = Desk::new();
    let run = |options: &str| {
        let mut run = desk.ok(&format!("run --n 9 --json --protocol {options}")).json();
        run["seconds"].take();
        run
    };
    let short = run("compression:2.5");
    assert_eq!(json!([short["protocol"], short["lambda"]]), json!(["compression:2.5", 2.5]));
    assert_eq!([run("compression --set lambda=2.50"), run("compression:2.5 --set lambda=2.5")], [short.clone(), short]);
    assert_eq!(run("compression"), run("compression:4"));
    desk.write("short.toml", "protocol = ['compression:0.1', 'compression:0.2', 'compression:0.3', 'erosion']\nn = 9");
    desk.write(
        "named.toml",
        "protocol = ['compression', 'erosion']\nn = 9\nset.lambda = { from = 0.1, to = 0.3, step = 0.1 }",
    );
    desk.ok("sweep short.toml --out short --no-report");
    desk.ok("sweep named.toml --out named --no-report");
    assert_eq!(desk.records("short"), desk.records("named"));
    assert!(desk.ok("list").stdout.contains("a number above 0; 4 by default"));
}

#[test]
fn parameters_reach_the_protocol_the_columns_and_the_command() {
    let (desk, catalogue) = (Desk::new(), catalogue(1));
    let spec = "protocol = 'constant'\nn = 2\nset = { unit = 'hundred', gamma = [0.07, 2] }\n\
        [[block]]\nset.seed = { from = 2, to = 5, factor = 1.5 }\n[[block]]\nset = { gamma = 9.5, unit = 'one' }";
    sweep(&catalogue, spec, SweepOptions::new(desk.path("out"))).unwrap();
    let runs = runs(&desk, "out");
    assert_eq!(column(&runs, "gamma"), json!([0.07, 0.07, 0.07, 2.0, 2.0, 2.0, 9.5]));
    assert_eq!(column(&runs, "set_seed"), json!([2, 3, 5, 2, 3, 5, 3]));
    assert_eq!(Vec::from_iter(runs.iter().map(|run| run.measures()["held"])), [14., 21., 35., 400., 600., 1000., 30.]);
    assert!(runs[6].command().ends_with("--set gamma=9.5 --set seed=3 --set unit=one"), "{}", runs[6].command());

    let mut held = catalogue.simulation(&RunOptions::new().protocol("constant").n(2)).unwrap();
    held.activate(1).unwrap();
    assert_eq!(Vec::from_iter(held.states::<u64>().unwrap().iter().map(|particle| particle.state)), [0, 3]);
    assert!(held.states::<bool>().is_none());
}

#[test]
fn a_bad_parameter_is_refused_with_its_cause() {
    let desk = Desk::new();
    for (options, cause) in [
        ("compression --set lamda=2", "did you mean `lambda`"),
        ("compression --set lambda=0", "lambda must be a number above 0, not `0`"),
        ("compression --set lambda", "NAME=VALUE"),
        ("compression --set lambda=2 --set lambda=3", "twice"),
        ("compression:4 --set lambda=2", "sets lambda already"),
        ("erosion --set lambda=2", "takes no parameter"),
    ] {
        desk.refuses(&format!("run --protocol {options}"), &[cause]);
    }
    for (line, cause) in [
        ("set = { gama = 2 }", "line 2: unknown parameter `gama`; did you mean `gamma`"),
        ("set = { gamma = 10 }", "line 2: gamma must be a number of at least 0 and below 10, not `10`"),
        ("set = { seed = { from = 1, to = 2, step = 0.5 } }", "line 2: seed must be a whole number from 1 to 50"),
        ("set = { unit = 'hundert' }", "did you mean `hundred`"),
        ("set = { gamma = { from = 1, to = 2, step = 0 } }", "above 0"),
        ("set = { gamma = { from = 0, to = 1, step = 1e-300 } }", "15 digits"),
        ("set = 3", "line 2: set takes a table"),
        ("[[report.figure]]\nx = 'gama'", "unknown parameter `gama`"),
    ] {
        let error =
            sweep(&catalogue(1), &format!("protocol = 'constant'\n{line}"), SweepOptions::new(desk.path("out")));
        let error = error.unwrap_err().to_string();
        assert!(error.contains(cause) && !desk.path("out").exists(), "{line}: {error}");
    }
}

#[test]
fn a_run_that_lasts_its_stages_is_done_and_one_that_is_cut_short_is_not() {
    let desk = Desk::new();
    let run = |status, options: &str| {
        let run = desk.ends(status, &format!("run --n 20 --json --protocol {options}")).json();
        json!([run["outcome"], run["stages"], run["duration"]])
    };
    assert_eq!(run(0, "compression --stages 1e6"), json!(["done", 1_000_000, 1_000_000]));
    assert_eq!(run(0, "compression --stages 50 --max-stages 50"), json!(["done", 50, 50]));
    assert_eq!(run(1, "compression --stages 50 --max-stages 49"), json!(["limit", 49, 50]));
    assert_eq!(run(0, "line-formation --stages 5"), run(0, "line-formation"));
    assert!(desk.ok("run --protocol erosion --stages 5").stderr.contains("--stages has no effect on erosion"));
    desk.write("spec.toml", "protocol = 'compression'\nn = 9\nstages = [100, 200]");
    assert!(desk.ok("sweep spec.toml --out out").stdout.starts_with("2 runs: 2 done"));
    let runs = runs(&desk, "out");
    assert_eq!((column(&runs, "duration"), runs[0].seed()), (json!([100, 200]), runs[1].seed()));
}

#[test]
fn only_outdated_runs_are_redone_and_the_old_ones_are_kept() {
    let desk = Desk::new();
    let spec = "protocol = ['constant', 'erosion']\nn = 5\nrepeats = 3";
    let out = |name| SweepOptions::new(desk.path(name));
    sweep(&catalogue(1), spec, out("out")).unwrap();
    let before = runs(&desk, "out");

    let refusal = sweep(&catalogue(2), spec, out("out")).unwrap_err();
    assert_eq!((refusal.kind(), runs(&desk, "out")), (ErrorKind::Outdated, before.clone()));
    assert!(refusal.to_string().contains("3 of constant (results version 1, now 2)"), "{refusal}");
    let swept = sweep(&catalogue(2), spec, out("out").redo_outdated(true)).unwrap();
    assert_eq!((swept.new, swept.kept, swept.summary.ended(Outcome::Done)), (3, 3, 6));
    assert_eq!(swept.set_aside, Some(desk.path("out/outdated-1")));
    let after = runs(&desk, "out");
    assert_eq!(column(&after, "results_version"), json!([2, 2, 2, 1, 1, 1]));
    assert_eq!([&runs(&desk, "out/outdated-1")[..], &after[3..]].concat(), before);

    assert_eq!(
        sweep(&catalogue(1), spec, out("out").redo_outdated(true)).unwrap_err().kind(),
        ErrorKind::OtherExperiment
    );
    sweep(&catalogue(1), spec, out("old").shard(0, 2)).unwrap();
    sweep(&catalogue(2), spec, out("new").shard(1, 2)).unwrap();
    desk.refuses("merge old new --out mixed", &["results of constant differ"]);
}
