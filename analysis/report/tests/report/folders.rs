//! Several folders in one report.

use amoebot_report::{Hooks, compare};

use super::*;

/// The same three starts at each size take 1, 2 and 3 times as long.
fn baseline() -> Vec<Record> {
    curve("synchronous", |n, repeat| 4 * n * n * (repeat + 1))
}

fn variant() -> Vec<Record> {
    curve("synchronous", |n, repeat| n * n * (repeat + 1))
}

fn compared(first: Vec<Record>, second: Vec<Record>) -> Report {
    let folders = [("a-", first), ("b-", second)].map(|(prefix, records)| {
        let folder = TempDir::with_prefix(prefix).unwrap();
        store(&folder, records);
        folder
    });
    let folder = TempDir::new().unwrap();
    let written = compare(&folders, folder.path(), &Options::default(), Hooks::default()).unwrap();
    assert!(folders.iter().all(|source| !source.path().join("figures").exists()));
    written.figures.iter().for_each(|figure| assert_fits(&fs::read_to_string(figure).unwrap()));
    Report { folder, written }
}

#[test]
fn runs_of_one_seed_are_compared_in_pairs() {
    let mut variant = variant();
    variant.retain(|record| record.run.repeat > 0);
    let report = compared(baseline(), variant);
    assert!(report.figures().starts_with("comparison comparison-rounds comparison-messages stages"));
    let column = |name| report.column("statistics/comparison.csv", name);
    assert_eq!([column("stages"), column("pairs")], ["0.25 0.25 0.25 0.25 0.25 0.25", "2 2 2 2 2 2"]);
    assert!(column("folder").starts_with("b-") && column("baseline").starts_with("a-"));
    assert_eq!(report.column("statistics/summary.csv", "runs"), "18 12");
    assert!(report.words("stages").contains(&"folder:".into()));
}

/// The interval is from SciPy 1.17.1: `stats.ttest_ind(..., equal_var=False)` of the logarithms.
#[test]
fn a_protocol_of_another_name_and_other_seeds_is_compared_as_a_whole() {
    let mut variant = variant();
    variant.iter_mut().for_each(|Record { run, .. }| (run.protocol, run.seed) = ("mine".into(), run.seed + 1));
    let report = compared(baseline(), variant);
    let first = |name| report.numbers("statistics/comparison.csv", name)[0];
    assert_eq!([first("stages"), first("pairs")], [0.25, 0.0]);
    assert!((first("stages_high") - 0.8808309).abs() < 1e-6, "{}", first("stages_high"));
    assert!(!report.words("stages").iter().any(|text| text.starts_with("(b)")));
}

#[test]
fn folders_with_nothing_in_common_say_so_and_one_is_not_compared_with_itself() {
    let report = compared(baseline(), vec![record("synchronous", 7, 0, 9)]);
    assert!(report.written.findings.contains("so there are no ratios"));
    let folder = TempDir::new().unwrap();
    store(&folder, baseline());
    let twice =
        compare(&[folder.path(), &folder.path().join(".")], folder.path(), &Options::default(), Hooks::default());
    assert!(twice.unwrap_err().to_string().contains("is named twice"));
}
