//! `run`, `list` and `completions`.

use serde_json::{Value, json};

use crate::support::Desk;

const PARAMETERS: [&str; 9] = ["protocol", "shape", "machine", "start", "ports", "scheduler", "n", "seed", "engine"];

fn timeless(mut run: Value) -> Value {
    run["seconds"].take().as_f64().unwrap();
    run
}

#[test]
fn without_options_the_papers_machine_forms_a_shape() {
    let run = Desk::new().ok("run --json").json();
    let defaults =
        json!(["shape-formation", "sierpinski", "godel", "blob", "random", "synchronous", 81, 1, "fast-forward"]);
    assert_eq!(json!(PARAMETERS.map(|field| &run[field])), defaults);
    assert_eq!(
        json!([run["outcome"], run["counts"], run["leaders"], run["stages"]]),
        json!(["done", "exact", 1, null])
    );
    assert_eq!(run["stages_exact"].as_str().unwrap().len(), run["stages_log10"].as_f64().unwrap() as usize + 1);
}

#[test]
fn the_fields_of_a_run_repeat_it_and_so_does_its_command() {
    let desk = Desk::new();
    desk.write("-it's here.csv", "0,0\n1,0\n0,1\n1,1\n2,0");
    for options in [
        "--protocol line-formation --n 30 --scheduler bernoulli:0.30 --seed 18446744073709551615",
        "--protocol leader-election \"--start=-it's here.csv\" --scheduler permutation --engine reference",
        "--shape dashes --machine unary --n 12 --scheduler uniform --start tree",
        "--shape dashes --n 40 --scheduler uniform",
        "--protocol compression:4.0 --n 10 --start line",
        "--protocol hexagon --n 40 --start porous",
    ] {
        let run = timeless(desk.ok(&format!("run {options} --json")).json());
        let option = |field: &&str| {
            let value = run[field].as_str().map_or(run[field].to_string(), str::to_owned);
            shlex::try_quote(&format!("--{field}={value}")).unwrap().into_owned()
        };
        let fields: Vec<_> = PARAMETERS.iter().filter(|field| !run[field].is_null()).map(option).collect();
        assert_eq!(timeless(desk.ok(&format!("run {} --json", fields.join(" "))).json()), run);
        let command = run["command"].as_str().unwrap().strip_prefix("amoebot ").unwrap();
        assert_eq!(timeless(desk.ok(&format!("{command} --json")).json()), run);
    }
}

#[test]
fn json_final_and_trace_are_written_at_a_limit() {
    let desk = Desk::new();
    let options = "--protocol line-formation --n 60 --max-stages 500 --json --final end.csv --trace run.jsonl";
    let run = desk.ends(1, &format!("run {options}")).json();
    assert_eq!(json!([run["outcome"], run["stages"]]), json!(["limit", 500]));
    assert_eq!(desk.read("end.csv").lines().count(), 60);
    let end: Value = serde_json::from_str(desk.read("run.jsonl").lines().last().unwrap()).unwrap();
    assert_eq!(end, json!({"end": "limit", "stages": 500, "moves": run["moves"], "messages": run["messages"]}));
    let late =
        desk.ends(1, "run --shape dashes --n 50 --engine stepped --max-seconds 0.05 --json --final end.csv").json();
    assert_eq!(late["reason"], "it reached its time limit");
    assert_eq!(desk.read("end.csv").lines().count(), 50);
}

#[test]
fn auto_chooses_by_the_parameters() {
    let desk = Desk::new();
    for (options, engine, counts) in [
        ("--n 50", "fast-forward", "exact"),
        ("--n 50 --scheduler round-robin", "fast-forward", "exact"),
        ("--n 5 --scheduler uniform", "stepped", "exact"),
        ("--n 5 --trace run.jsonl", "stepped", "exact"),
        ("--n 50 --max-stages 10000", "stepped", "exact"),
        ("--n 12 --machine unary --max-stages 1e15", "fast-forward", "exact"),
    ] {
        let run = desk.run(&format!("run --shape dashes {options} --json")).json();
        assert_eq!(json!([run["engine"], run["counts"]]), json!([engine, counts]), "{options}");
    }
    assert_ne!(desk.ok("run --shape dashes --n 50 --scheduler uniform --json").json()["counts"], "exact");
    assert!(desk.ok("run --shape dashes --n 50").stdout.contains("e+3"), "a large count is printed briefly");
}

#[test]
fn a_stage_limit_inside_a_jump_is_reached_by_stepping() {
    let desk = Desk::new();
    let options = "run --shape dashes --machine unary --n 12 --scheduler round-robin --json";
    let limit = desk.ok(options).json()["stages"].as_u64().unwrap() - 1;
    let run = desk.ends(1, &format!("{options} --max-stages {limit}")).json();
    assert_eq!(json!([run["outcome"], run["engine"], run["stages"]]), json!(["limit", "stepped", limit]));
}

#[test]
fn a_level_without_the_leaders_symmetry_is_unformable_on_every_engine() {
    let desk = Desk::new();
    for engine in ["stepped", "reference", "fast-forward"] {
        let options = "--shape sierpinski --n 81 --start symmetric3 --ports symmetric --json --final end.csv";
        let run = desk.ends(1, &format!("run {options} --engine {engine}")).json();
        assert_eq!(json!([run["outcome"], run["leaders"]]), json!(["unformable", 3]), "{engine}");
        assert!(run["reason"].as_str().unwrap().contains("Proposition 1"));
        assert_eq!(desk.read("end.csv").lines().count(), 81);
    }
}

#[test]
fn a_machine_that_vanishes_leaves_n_particles() {
    let desk = Desk::new();
    desk.ok("run --shape disc --n 37 --machine unary --dismantle vanish --final end.csv");
    assert_eq!(desk.read("end.csv").lines().count(), 37);
}

#[test]
fn bad_options_are_refused_with_their_cause() {
    let desk = Desk::new();
    desk.write("two.csv", "0,0\n1,0\n");
    for (options, cause) in [
        ("--protocol line-formaton", "did you mean `line-formation`"),
        ("--protocol compression:much", "compression:LAMBDA"),
        ("--protocol compression:-1", "above 0"),
        ("--protocol hexagon:3", "no parameter"),
        ("--protocol hexagon --scheduler synchronous", "sequential model"),
        ("--protocol hexagon --trace run.jsonl", "sequential"),
        ("--protocol erosion --start porous", "holes"),
        ("--protocol leader-election --engine fast-forward", "has neither"),
        ("--protocol line-formation --n 2e7 --engine stepped", "never finish"),
        ("--protocol line-formation --start two.csv --n 3", "has 2 particles"),
        ("--protocol line-formation --start two.csv --final two.csv", "would be overwritten"),
        ("--protocol line-formation --final absent/end.csv", "cannot write"),
        ("--shape sierpinsky", "did you mean `sierpinski`"),
        ("--shape dashes --n 3", "4"),
        ("--shape dashes --n 9 --start symmetric3 --ports symmetric", "12"),
        ("--shape dashes --n 50 --engine stepped", "never finish"),
        ("--shape dashes --n 50 --trace run.jsonl", "never finish"),
        ("--shape dashes --n 50 --engine fast-forward --max-stages 10", "cannot stop"),
        ("--scheduler bernoulli:2", "probability"),
        ("--engine steped", "did you mean `stepped`"),
        ("--n 0", "at least one"),
        ("--n -1", "whole number"),
        ("--n 1e12", "limit"),
    ] {
        desk.refuses(&format!("run {options}"), &[cause]);
    }
    assert_eq!(desk.read("two.csv"), "0,0\n1,0\n");
}

#[test]
fn everything_listed_is_described_and_every_preset_has_a_plan() {
    let desk = Desk::new();
    let list = desk.ok("list").stdout;
    let items =
        |text: &str| -> Vec<String> { text.lines().filter(|line| line.starts_with("  ")).map(str::to_owned).collect() };
    assert_eq!(items(&list).iter().find(|item| item.split_whitespace().count() < 2), None);
    for item in items(list.split_once("Presets").unwrap().1) {
        desk.ok(&format!("sweep {} --dry-run", item.split_whitespace().next().unwrap()));
    }
    assert!(desk.ok("list schedulers").stdout.contains("rates:10"));
    let completions = desk.ok("completions bash").stdout;
    assert!(["--max-stages", "round-robin", "line-formation"].iter().all(|word| completions.contains(word)));
}

#[test]
fn a_sequential_run_goes_on_from_its_final_file() {
    let desk = Desk::new();
    let first = desk.ok("run --protocol compression:1 --start line --n 40 --stages 2e4 --final half.csv --json").json();
    assert!(desk.read("half.csv").lines().any(|line| line.split(',').count() == 4), "nobody is expanded");
    let resumed = desk.ok("run --protocol compression:6 --start half.csv --stages 0 --final same.csv --json").json();
    assert_eq!((desk.read("same.csv"), &resumed["measures"]), (desk.read("half.csv"), &first["measures"]));
    let last = desk.ok("run --protocol compression:6 --start half.csv --stages 2e6 --json").json();
    assert!(last["measures"]["perimeter"].as_f64().unwrap() < 0.6 * first["measures"]["perimeter"].as_f64().unwrap());
    for protocol in ["line-formation", "hexagon", "erosion", "coating"] {
        desk.refuses(&format!("run --protocol {protocol} --start half.csv"), &["half.csv: line", "expanded"]);
    }
    desk.write("overlap.csv", "0,0\n1,0,0,0");
    desk.refuses("run --protocol compression --start overlap.csv", &["line 2", "which line 1 gave already"]);
}

#[test]
fn messages_name_the_real_cause_and_an_option_without_effect() {
    let desk = Desk::new();
    let case = json!({"format": "amoebot-case", "version": 1, "protocol": "line-formation", "stages": [{"active": [0]}],
        "particles": [{"x": 0, "y": 0, "port0": 0, "clockwise": false}, {"x": 1, "y": 0, "port0": 0, "clockwise": false}]});
    desk.write("case.json", case.to_string());
    let reason = |limit| desk.ends(1, &format!("run --case case.json --json {limit}")).json()["reason"].take();
    assert_eq!(reason("--max-stages 9"), "its case has no more stages, and work is left");
    assert_eq!(reason("--max-stages 0"), "it reached its stage limit");
    for (command, flag) in [
        ("run --protocol erosion --n 5 --straightening parallel", "straightening"),
        ("run --case case.json --engine stepped", "engine"),
        ("replay --protocol erosion --n 5 --machine unary", "machine"),
        ("render --protocol erosion --n 5 --stages 9 --out a.svg", "stages"),
        ("render --protocol erosion --n 5 --frames 1e2 --out a.svg", "frames"),
        ("render --level --shape dashes --n 9 --dpi 1e2 --out a.svg", "dpi"),
        ("render --level --shape dashes --n 9 --scheduler uniform --out a.svg", "scheduler"),
        ("verify --protocol erosion --n 2 --dismantle vanish", "dismantle"),
        ("worst-case --n 3 --runs 9 --shape disc", "shape"),
    ] {
        let said = desk.run(command).stderr;
        assert!(
            said.contains(&format!("warning: --{flag} has no effect")) && !said.contains("error"),
            "{command}: {said}"
        );
    }
    desk.refuses("render --frames 1e9 --out a.gif", &["from 2 to 2000"]);
    desk.ok("verify --protocol erosion --n 2 --memory 1e3 --threads 1e0");
}

#[test]
fn line_formation_can_be_fast_forwarded_digit_for_digit() {
    let desk = Desk::new();
    let counts = |run: Value| {
        ["outcome", "leaders", "stages", "rounds", "moves", "messages", "work", "time"].map(|key| run[key].clone())
    };
    for options in [
        "",
        "--scheduler laggard:2",
        "--scheduler uniform",
        "--start symmetric3 --ports symmetric",
        "--max-stages 5000",
    ] {
        let [jumped, stepped] = ["fast-forward", "stepped"].map(|engine| {
            let run = desk.run(&format!(
                "run --protocol line-formation --n 90 {options} --engine {engine} --json --final {engine}"
            ));
            (counts(run.json()), desk.read(engine))
        });
        assert_eq!(jumped, stepped, "{options}");
    }
    let large = desk.ok("run --protocol line-formation --n 2e4 --json").json();
    assert!(
        large["engine"] == "fast-forward" && large["steps"].as_u64().unwrap() < large["work"].as_u64().unwrap() / 100
    );
}

#[test]
fn the_logarithmic_engine_fills_only_the_logarithms_and_keeps_to_its_bound() {
    let desk = Desk::new();
    for options in ["--n 243", "--n 81 --machine unary --scheduler round-robin", "--protocol line-formation"] {
        let [exact, rough] =
            ["fast-forward", "logarithmic"].map(|it| desk.ok(&format!("run {options} --engine {it} --json")).json());
        let bound = rough["relative_error"].as_f64().unwrap();
        assert!(rough["counts"] == "estimated" && bound < 1e-6, "{rough}");
        for counter in ["stages", "rounds", "moves", "messages", "work"] {
            let [exact_log, rough_log] = [&exact, &rough].map(|run| run[format!("{counter}_log10")].as_f64().unwrap());
            assert!((exact_log - rough_log).abs() <= bound / 2.3 + 1e-15 * exact_log, "{options}: {counter}");
            assert!(rough[counter].is_null() && rough[format!("{counter}_exact")].is_null());
        }
    }
    desk.write("spec.toml", "n = [27, 81]\nengine = 'logarithmic'");
    desk.ok("sweep spec.toml --out out");
    assert!(desk.ok("sweep spec.toml --out out --no-report").stdout.contains("0 new, 2 kept"));
    assert!(desk.records("out").iter().all(|record| !record.run.counters.stages.has_digits()));
}
