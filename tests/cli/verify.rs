//! `amoebot verify`.

use serde_json::json;

use crate::support::Desk;

#[test]
fn the_exhaustive_check_counts_starts_states_and_violations() {
    let desk = Desk::new();
    let check = desk.ok("verify --protocol line-formation --n 2 --json").json();
    let counts = ["outcome", "labellings", "starts", "labelled", "states", "violations"].map(|key| &check[key]);
    assert_eq!(json!(counts), json!(["holds", "all", 3, 432, 3360, 0]));

    let unreduced = desk.ok("verify --protocol line-formation --n 2 --no-reductions --threads 1 --json").json();
    assert_eq!((&unreduced["outcome"], &unreduced["searches"]), (&json!("holds"), &json!(432)));
    let text = desk.ok("verify --protocol leader-election --n 3 --labellings handedness").stdout;
    assert!(text.starts_with("holds: leader-election, n = 3, labellings handedness\n"), "{text}");
}

#[test]
fn the_memory_cap_is_no_success() {
    let output = Desk::new().ends(1, "verify --protocol leader-election --n 7 --memory 1 --json");
    assert_eq!((&output.json()["outcome"], &output.json()["complete"]), (&json!("incomplete"), &json!(false)));
    assert!(output.stderr.contains("--memory"));
}

#[test]
fn bad_input_is_refused() {
    let desk = Desk::new();
    desk.refuses("verify --n 3", &["--protocol"]);
    desk.refuses("verify --protocol line-formaton --n 3", &["line-formation"]);
    desk.refuses("verify --protocol line-formation --n 0", &["1 to 10"]);
    desk.refuses("verify --protocol line-formation --n 1000", &["1 to 10"]);
    desk.refuses("verify --protocol line-formation --n 3 --labellings some", &["handedness"]);
    desk.refuses("verify --protocol line-formation --n 5 --labellings symmetric", &["no start"]);
    desk.refuses("verify --protocol compression:4 --n 3", &["deterministic"]);
    desk.refuses("verify --protocol shape-formation --shape dashes --n 3", &["4"]);
    desk.refuses("verify --wide --n 3", &["--wide"]);
    desk.refuses("verify --protocol line-formation --n 3 --runs 5", &["--runs"]);
}

#[test]
fn a_sample_of_the_wide_check_holds() {
    let check = Desk::new().ok("verify --wide --up-to 6 --runs 200 --json").json();
    let count = |key: &str| check[key].as_u64().unwrap();
    assert_eq!((count("starts"), count("violations")), (1058, 0));
    assert_eq!(count("done") + count("unformable") + count("refused"), 2 * 1058 + 200);
    assert!(count("shape_runs") > 0 && count("several_leaders") > 0, "{check}");
}
