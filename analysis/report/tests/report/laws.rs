//! What the tables say about growth.

use super::*;

#[test]
fn a_lower_order_term_does_not_pass_for_a_better_exponent() {
    let starved = curve("starve:leader:10", |n, repeat| 3 * n * n + (69 + repeat) * n);
    let report = Report::of([curve("synchronous", |n, _| 3 * n * n), starved].concat());
    let column = |name| report.column("statistics/summary.csv", name);
    assert_eq!(column("exponent"), "2 2");
    assert_eq!(column("formula"), "3 n^2 3 n^2 + 70 n");
    assert_eq!(column("predicted_n"), "1024 1024");
    assert_eq!(column("predicted"), "3145728 3217408");
    // Only the second has noise.
    let ends =
        ["exponent_low", "exponent_high"].map(|name| column(name).strip_prefix(' ').unwrap().parse::<f64>().unwrap());
    assert!(ends[0] < 2.0 && 2.0 < ends[1], "{ends:?}");
    assert!(report.written.findings.contains("3 n^2, within 0% for n = 16–512; predicts 3.15×10^6 ± 3% at n = 1,024."));
}

#[test]
fn a_bending_curve_has_slopes_and_no_exponent_unless_the_range_is_cut() {
    let records = curve("synchronous", |n, _| n * n * (n / 128).max(1));
    let report = Report::of(records.clone());
    let column = |name| report.column("statistics/summary.csv", name);
    assert_eq!([column("verdict"), column("exponent"), column("predicted")], ["bending", "", ""]);
    assert!(report.written.findings.contains("still bending: local exponent 2.00 to 3.00; no law, and no prediction"));
    assert!(["bending", "slope"].iter().all(|word| report.words("stages").iter().any(|text| text == word)));
    let slopes = |name| report.column("statistics/slopes.csv", name);
    assert_eq!(slopes("slope"), "2 2 2 3 3 1 1 1 1 1 1 1 1 1 1");
    assert!(slopes("n_from").starts_with("16 32 64 128 256 16") && slopes("n_to").starts_with("32 64 128 256 512 32"));
    assert!(slopes("counter").contains("stages rounds") && slopes("slope_low").trim().is_empty());

    let report = Report::with(records, json!({"fit": "..128"})).unwrap();
    assert_eq!(report.column("statistics/summary.csv", "formula"), "n^2");
    assert!(report.words("stages").contains(&"n2".into()));
}

#[test]
fn the_released_columns_are_still_there() {
    let report = Report::of(two_schedulers());
    let of_law = "law exponent exponent_low exponent_high counts";
    let of_lines = "power_slope power_slope_low power_slope_high power_intercept power_r_squared exponential_slope \
                    exponential_slope_low exponential_slope_high exponential_intercept exponential_r_squared \
                    log_power_slope log_power_slope_low log_power_slope_high";
    for (table, columns) in [
        ("summary", format!("n runs finished stages stages_low stages_high_log10 {of_law}")),
        ("growth", format!("scheduler quantity sizes n_first n_last delta_aic {of_law} {of_lines}")),
        ("schedulers", "baseline pairs unfinished counts stages rounds_low moves_high messages_log10".into()),
        ("means", "runs finished stages_mean stages_median_low messages_mean_high_log10 counts".into()),
    ] {
        let text = report.text(&format!("statistics/{table}.csv"));
        let header: Vec<_> = text.lines().next().unwrap().split(',').collect();
        assert!(columns.split(' ').all(|column| header.contains(&column)), "{table}: {header:?}");
    }
}
