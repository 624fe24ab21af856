//! What figures show, and how they are laid out.

use super::*;

fn with_figures(records: Vec<Record>, figures: serde_json::Value) -> Report {
    Report::with(records, json!({ "figure": figures })).unwrap()
}

#[test]
fn a_user_sets_words_and_limits_and_the_legend_lists_only_what_is_seen() {
    let figure = json!({
        "title": "Mine", "x_label": "size", "y_label": "time", "x_limits": "20..", "y_limits": [1e3, 6e4],
        "reference": ["n^2", "2 n^2"], "slopes": false,
    });
    let report = with_figures(two_schedulers(), json!([figure]));
    let words = report.words("custom-1");
    let has = |word: &str| words.iter().any(|text| text == word);
    assert!(["Mine", "size", "time", "synchronous", "∝ n2", "2 n2"].into_iter().all(has), "{words:?}");
    assert!(!["uniform", "slope", "stages", "10"].into_iter().any(has), "{words:?}");
    assert_eq!(report.column("figures/custom-1.csv", "n"), "20 40 80 20 40 80");
}

#[test]
fn a_count_is_divided_by_a_law_or_narrowed_to_one_phase() {
    let only = json!({"scheduler": "synchronous"});
    let figures = json!([{"divide": "n^2", "only": only}, {"phase": "early", "only": only}, {"phase": "late", "y": "messages", "divide": "n", "only": only}]);
    let report = with_figures(two_schedulers(), figures);
    let values = [1, 2, 3].map(|number| report.column(&format!("figures/custom-{number}.csv"), "value"));
    assert_eq!(values, ["8 8 8 8", "200 800 3200 12800", "5 5 5 5"]);
    assert!(report.words("custom-1").contains(&"stages / n2".into()));
}

#[test]
fn marks_that_coincide_stand_at_their_n_and_every_curve_has_one() {
    let schedulers = ["synchronous", "round-robin", "uniform"];
    let records = schedulers.into_iter().flat_map(|scheduler| [10, 20].map(|n| record(scheduler, n, 0, n)));
    let report = Report::of(records.collect());
    let svg = report.text("figures/stages.svg");
    // The third curve's mark is a triangle. One is in the legend.
    assert_eq!(svg.lines().filter(|line| line.contains("fill=\"#009e73\"")).count(), 2);
    let attribute = |line: &str, name: &str| line.split(name).nth(1)?.split('"').nth(1)?.parse::<f64>().ok();
    let mut circles = svg.lines().filter(|line| line.contains("<circle") && line.contains("#0072b2"));
    let tick = svg.lines().rfind(|line| line.contains("middle") && line.ends_with(">10</text>")).unwrap();
    assert!((attribute(circles.next_back().unwrap(), "cx=").unwrap() - attribute(tick, " x=").unwrap()).abs() < 0.02);
    assert!(!svg.contains("95% interval"));
}

#[test]
fn no_line_crosses_a_zero_on_a_logarithmic_axis() {
    let lines = |at_64| {
        let records = curve("synchronous", |n, _| if n == 64 { at_64 } else { n * n });
        let report = with_figures(records, json!([{"slopes": false, "fit": "..20"}]));
        let svg = report.text("figures/custom-1.svg");
        (svg.matches("stroke=\"#0072b2\"").count(), svg.contains("a mark on the axis is 0"))
    };
    assert_eq!([lines(4096), lines(0)], [(1, false), (2, true)]);
}

/// [`Report`] checks the height of each page.
#[test]
fn many_rows_fill_several_pages_and_a_panel_without_a_mark_is_left_out() {
    let mut record = record("uniform", 9, 0, 80);
    let first = record.messages[0].clone();
    record.messages = (0..70).map(|kind| Traffic { kind: format!("kind{kind}"), ..first.clone() }).collect();
    let failed = Run { start: "comb".into(), outcome: Outcome::Failed, ..record.run.clone() };
    let report =
        with_figures(vec![record, Record { run: failed, ..Record::default() }], json!([{"x": "n", "facet": "start"}]));
    let rows = |name| report.numbers(&format!("figures/{name}.csv"), "value").len();
    assert_eq!(["message-kinds", "message-kinds-2"].map(rows), [70, 70]);
    assert_eq!(report.column("figures/custom-1.csv", "start"), "blob");
}

#[test]
fn the_user_chooses_the_figure_that_the_page_opens_with() {
    let with_main = |main| Report::with(curve("uniform", |n, _| n), json!({ "main": main }));
    let page = with_main("rounds").unwrap().text("report.html");
    let open = page.split("<h2>More").next().unwrap();
    assert!(open.contains("figure-rounds") && !open.contains("figure-stages") && page.contains("figure-stages"));
    assert!(with_main("machines").err().unwrap().contains("`machines` is not drawn. These are: stages, rounds"));
}
